#include "mcg_store.h"

#include <string.h>

#define LOG_SECTORS 2U
#define LEAST_CONFIGURATION_SLOT 4096U

static const char magic[4] = {'M', 'C', 'G', '1'};

_Static_assert(sizeof(struct mcg_state) == 64, "a state is two flash units");

struct mcg_state mcg_state;

static struct mcg_flash flash;
static struct mcg_flash_care care;
// The sector that has the newest state.
static uint32_t log_start;

static uint32_t offset_of(const uint8_t *place) {
  return (uint32_t)(place - flash.bytes);
}

bool mcg_store_is_readable(const void *place, size_t size) {
  return !care.is_readable || size == 0 ||
         care.is_readable(flash.context, offset_of(place), (uint32_t)size);
}

static bool is_sound(const struct mcg_state *state) {
  uint8_t check[sizeof state->check];
  return memcmp(state->magic, magic, sizeof magic) == 0 &&
         mcg_digest(state, offsetof(struct mcg_state, check), check, sizeof check) &&
         memcmp(check, state->check, sizeof check) == 0;
}

bool mcg_store_is_erased(const uint8_t *place, size_t size) {
  if (!mcg_store_is_readable(place, size))
    return false;
  for (size_t i = 0; i < size; i++) {
    if (place[i] != 0xff)
      return false;
  }
  return true;
}

uint32_t mcg_slot_size(enum mcg_image_kind kind) {
  uint32_t sector = flash.sector_size;
  uint32_t configuration = (LEAST_CONFIGURATION_SLOT + sector - 1) / sector;
  uint32_t module = (flash.size / sector - LOG_SECTORS) / 2 - configuration;
  return sector * (kind == MCG_IMAGE_MODULE ? module : configuration);
}

static uint32_t slot_offset(enum mcg_image_kind kind, unsigned slot) {
  uint32_t before = kind == MCG_IMAGE_MODULE ? 2 * mcg_slot_size(MCG_IMAGE_CONFIGURATION) : 0;
  return LOG_SECTORS * flash.sector_size + before + slot * mcg_slot_size(kind);
}

const char *mcg_store_open(const struct mcg_flash *given, const struct mcg_flash_care *given_care) {
  flash = *given;
  care = *given_care;
  if (!flash.bytes || (uintptr_t)flash.bytes % 4 != 0)
    return "flash.bytes must be set, and aligned to 4 bytes";
  if (!flash.erase || !flash.write)
    return "flash.erase and flash.write must be set";
  if (flash.sector_size == 0 || flash.sector_size % sizeof mcg_state != 0)
    return "flash.sector_size must be a multiple of 64";
  if (flash.size < slot_offset(MCG_IMAGE_MODULE, 0) + 2 * flash.sector_size)
    return "flash.size must be at least 4 sectors, and twice 4 KiB in whole sectors";
  mcg_state = (struct mcg_state){0};
  log_start = 0;
  // From the end, so that few of the states need to be hashed.
  for (uint32_t offset = LOG_SECTORS * flash.sector_size; offset > 0;) {
    offset -= (uint32_t)sizeof mcg_state;
    const struct mcg_state *state = (const struct mcg_state *)(flash.bytes + offset);
    if (mcg_store_is_readable(state, sizeof *state) && state->sequence > mcg_state.sequence &&
        is_sound(state)) {
      mcg_state = *state;
      log_start = offset / flash.sector_size * flash.sector_size;
    }
  }
  return NULL;
}

const uint8_t *mcg_store_next_sector(const uint8_t *place) {
  uint32_t within = offset_of(place) % flash.sector_size;
  return within == 0 ? place : place + (flash.sector_size - within);
}

static bool after_change(bool succeeded, const uint8_t *place, uint32_t size) {
  if (care.invalidate)
    care.invalidate(flash.context, offset_of(place), size);
  return succeeded;
}

bool mcg_store_reach(const uint8_t *place) {
  return offset_of(place) % flash.sector_size != 0 ||
         after_change(flash.erase(flash.context, offset_of(place)), place, flash.sector_size);
}

bool mcg_store_write(const uint8_t *place, const void *unit) {
  return after_change(flash.write(flash.context, offset_of(place), unit), place, MCG_FLASH_UNIT) &&
         mcg_store_is_readable(place, MCG_FLASH_UNIT) && memcmp(place, unit, MCG_FLASH_UNIT) == 0;
}

static bool write_unit(uint32_t offset, const void *unit) {
  return mcg_store_reach(flash.bytes + offset) && mcg_store_write(flash.bytes + offset, unit);
}

// Past all that was written, whole or torn. A full sector gives way to the other, which is erased.
static uint32_t next_place(void) {
  uint32_t end = log_start + flash.sector_size, place = end;
  while (place > log_start &&
         mcg_store_is_erased(flash.bytes + place - sizeof mcg_state, sizeof mcg_state))
    place -= (uint32_t)sizeof mcg_state;
  return place == end ? flash.sector_size - log_start : place;
}

bool mcg_store_commit(struct mcg_state next) {
  uint32_t place = next_place();
  memcpy(next.magic, magic, sizeof magic);
  // A write that seemed to fail may yet be read as sound, so its number is not used again.
  next.sequence = ++mcg_state.sequence;
  if (!mcg_digest(&next, offsetof(struct mcg_state, check), next.check, sizeof next.check) ||
      !write_unit(place, &next) ||
      !write_unit(place + MCG_FLASH_UNIT, (const uint8_t *)&next + MCG_FLASH_UNIT))
    return false;
  mcg_state = next;
  log_start = place / flash.sector_size * flash.sector_size;
  return true;
}

static const struct mcg_image *image_in(enum mcg_image_kind kind, unsigned slot) {
  return (const struct mcg_image *)(flash.bytes + slot_offset(kind, slot));
}

const struct mcg_image *mcg_store_confirmed(enum mcg_image_kind kind) {
  const struct mcg_stored_image *stored = &mcg_state.confirmed[kind];
  const struct mcg_image *image = image_in(kind, stored->slot % 2);
  uint8_t id[MCG_IMAGE_ID_SIZE];
  bool is_known = stored->counter != 0 && mcg_store_is_readable(image, sizeof *image) &&
                  mcg_digest(image, sizeof *image, id, sizeof id) &&
                  memcmp(id, stored->id, sizeof id) == 0;
  return is_known && image->size <= mcg_slot_size(kind) - sizeof *image &&
                 mcg_store_is_readable(image + 1, image->size) && mcg_image_is_whole(image)
             ? image
             : NULL;
}

unsigned mcg_spare_slot(enum mcg_image_kind kind) {
  return mcg_state.confirmed[kind].counter != 0 && mcg_state.confirmed[kind].slot % 2 == 0;
}

const struct mcg_image *mcg_spare_image(enum mcg_image_kind kind) {
  return image_in(kind, mcg_spare_slot(kind));
}

bool mcg_spare_write(enum mcg_image_kind kind, uint32_t offset, const void *unit) {
  return offset < mcg_slot_size(kind) &&
         write_unit(slot_offset(kind, mcg_spare_slot(kind)) + offset, unit);
}
