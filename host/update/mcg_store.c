#include "mcg_store.h"

#include <string.h>

#define LOG_SECTORS 2U
#define LEAST_CONFIGURATION_SLOT 4096U
#define TURNS 3U
// Where a marked sector has its configuration and its log.
#define MARKED_SLOT 64U
#define MARKED_LOG (MARKED_SLOT + LEAST_CONFIGURATION_SLOT)
#define LEAST_TURNING_SECTOR 8192U

static const char magic[4] = {'M', 'C', 'G', '1'};
// States count only behind this. A module's sector begins with a signed header, and so nobody can
// plant a state in a payload, which is written before it is checked.
static const char mark[MCG_FLASH_UNIT] = "MCG3";

_Static_assert(sizeof(struct mcg_state) == 64, "a state is two flash units");

struct mcg_state mcg_state;

static struct mcg_flash flash;
static struct mcg_flash_care care;
// The sector that has the newest state.
static uint32_t log_start;
// Whether the layout is that of three sectors.
static bool takes_turns;
// Whether the spare is still the one whose first unit was written.
static bool is_spare_open;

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
  if (takes_turns)
    return kind == MCG_IMAGE_MODULE ? sector : LEAST_CONFIGURATION_SLOT;
  uint32_t configuration = (LEAST_CONFIGURATION_SLOT + sector - 1) / sector;
  uint32_t module = (flash.size / sector - LOG_SECTORS) / 2 - configuration;
  return sector * (kind == MCG_IMAGE_MODULE ? module : configuration);
}

static uint32_t slot_offset(enum mcg_image_kind kind, unsigned slot) {
  if (takes_turns)
    return slot * flash.sector_size + (kind == MCG_IMAGE_MODULE ? 0 : MARKED_SLOT);
  uint32_t before = kind == MCG_IMAGE_MODULE ? 2 * mcg_slot_size(MCG_IMAGE_CONFIGURATION) : 0;
  return LOG_SECTORS * flash.sector_size + before + slot * mcg_slot_size(kind);
}

static unsigned slot_of(const struct mcg_state *state, enum mcg_image_kind kind) {
  return state->confirmed[kind].slot % (takes_turns ? TURNS : 2);
}

static bool begins_with(uint32_t sector, const char *text, size_t size) {
  const uint8_t *start = flash.bytes + sector;
  return mcg_store_is_readable(start, size) && memcmp(start, text, size) == 0;
}

static bool is_marked(uint32_t sector) {
  return begins_with(sector, mark, sizeof mark);
}

// To read one layout as the other would lose the counters, and let old images back in.
static bool has_other_layout(void) {
  for (uint32_t sector = 0; sector < TURNS * flash.sector_size; sector += flash.sector_size) {
    if (takes_turns ? begins_with(sector, magic, sizeof magic) : is_marked(sector))
      return true;
  }
  return false;
}

static uint32_t first_state_in(uint32_t sector) {
  return sector + (takes_turns ? MARKED_LOG : 0);
}

// From the end, so that few of the states need to be hashed.
static void read_log(uint32_t sector) {
  for (uint32_t offset = sector + flash.sector_size; offset > first_state_in(sector);) {
    offset -= (uint32_t)sizeof mcg_state;
    const struct mcg_state *state = (const struct mcg_state *)(flash.bytes + offset);
    if (mcg_store_is_readable(state, sizeof *state) && state->sequence > mcg_state.sequence &&
        is_sound(state)) {
      mcg_state = *state;
      log_start = sector;
    }
  }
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
  uint32_t sectors = flash.size / flash.sector_size;
  uint32_t for_configuration = (LEAST_CONFIGURATION_SLOT - 1) / flash.sector_size + 1;
  takes_turns = sectors < LOG_SECTORS + 2 * for_configuration + 2;
  if (takes_turns && (sectors < TURNS || flash.sector_size < LEAST_TURNING_SECTOR))
    return "flash.size must be at least 3 sectors of 8 KiB or more, or else 4 sectors and twice "
           "4 KiB in whole sectors";
  if (has_other_layout())
    return "the flash was written with another flash.size: restore that, or erase it";
  mcg_state = (struct mcg_state){0};
  log_start = 0;
  for (unsigned index = takes_turns ? TURNS : LOG_SECTORS; index-- > 0;) {
    if (!takes_turns || is_marked(index * flash.sector_size))
      read_log(index * flash.sector_size);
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

// The bytes of a sector's log that lie past all that was written, whole or torn.
static uint32_t room_in(uint32_t sector) {
  if (takes_turns && !is_marked(sector))
    return 0;
  uint32_t end = sector + flash.sector_size, place = end;
  while (place > first_state_in(sector) &&
         mcg_store_is_erased(flash.bytes + place - sizeof mcg_state, sizeof mcg_state))
    place -= (uint32_t)sizeof mcg_state;
  return end - place;
}

bool mcg_store_commit(struct mcg_state next) {
  uint32_t sector =
      takes_turns ? slot_of(&next, MCG_IMAGE_CONFIGURATION) * flash.sector_size : log_start;
  uint32_t room = room_in(sector);
  if (room == 0 && takes_turns)
    return false;
  // A full sector gives way to the other, which is erased.
  uint32_t place = room == 0 ? flash.sector_size - sector : sector + flash.sector_size - room;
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
  const struct mcg_image *image = image_in(kind, slot_of(&mcg_state, kind));
  uint8_t id[MCG_IMAGE_ID_SIZE];
  bool is_known = stored->counter != 0 && mcg_store_is_readable(image, sizeof *image) &&
                  mcg_digest(image, sizeof *image, id, sizeof id) &&
                  memcmp(id, stored->id, sizeof id) == 0;
  return is_known && image->size <= mcg_slot_size(kind) - sizeof *image &&
                 mcg_store_is_readable(image + 1, image->size) && mcg_image_is_whole(image)
             ? image
             : NULL;
}

static bool is_confirmed_in(enum mcg_image_kind kind, unsigned slot) {
  return mcg_state.confirmed[kind].counter != 0 && slot_of(&mcg_state, kind) == slot;
}

unsigned mcg_spare_slot(enum mcg_image_kind kind) {
  if (!takes_turns)
    return is_confirmed_in(kind, 0);
  unsigned next = (slot_of(&mcg_state, MCG_IMAGE_CONFIGURATION) + 1) % TURNS;
  return (next + is_confirmed_in(MCG_IMAGE_MODULE, next)) % TURNS;
}

const struct mcg_image *mcg_spare_image(enum mcg_image_kind kind) {
  return image_in(kind, mcg_spare_slot(kind));
}

static bool mark_spare(void) {
  return write_unit(mcg_spare_slot(MCG_IMAGE_CONFIGURATION) * flash.sector_size, mark);
}

bool mcg_spare_write(enum mcg_image_kind kind, uint32_t offset, const void *unit) {
  if (offset == 0)
    is_spare_open = !takes_turns || kind == MCG_IMAGE_MODULE || mark_spare();
  return is_spare_open && offset < mcg_slot_size(kind) &&
         write_unit(slot_offset(kind, mcg_spare_slot(kind)) + offset, unit);
}

// Unit by unit and unchecked, so that the copy is no better and no worse than the original.
static bool copy_configuration(const uint8_t *from, const uint8_t *to) {
  for (uint32_t offset = 0; offset < LEAST_CONFIGURATION_SLOT; offset += MCG_FLASH_UNIT) {
    uint32_t unit[MCG_FLASH_UNIT / sizeof(uint32_t)];
    if (!mcg_store_is_readable(from + offset, sizeof unit) ||
        mcg_store_is_erased(from + offset, sizeof unit))
      continue;
    // Some parts cannot read their flash while they write it.
    memcpy(unit, from + offset, sizeof unit);
    if (!mcg_store_write(to + offset, unit))
      return false;
  }
  return true;
}

const struct mcg_image *mcg_store_move_log(unsigned share) {
  const enum mcg_image_kind kind = MCG_IMAGE_CONFIGURATION;
  if (!takes_turns || room_in(log_start) >= (flash.sector_size - MARKED_LOG) / share)
    return NULL;
  const struct mcg_image *from = image_in(kind, slot_of(&mcg_state, kind));
  const struct mcg_image *to = mcg_spare_image(kind);
  struct mcg_state next = mcg_state;
  next.confirmed[kind].slot = mcg_spare_slot(kind);
  is_spare_open = false;
  return mark_spare() &&
                 (next.confirmed[kind].counter == 0 ||
                  copy_configuration((const uint8_t *)from, (const uint8_t *)to)) &&
                 mcg_store_commit(next)
             ? to
             : NULL;
}
