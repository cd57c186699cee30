#include "mcg_cache.h"

#include "mcg_options.h"
#include "mcg_packed.h"

#if MCG_PACKS

struct seal {
  // The start of the image's digest.
  uint8_t digest[20];
  uint32_t format;
  // Zero if the module did not fit, so that the flash is not worn by trying at every start.
  uint32_t size;
  uint32_t check;
};

_Static_assert(sizeof(struct seal) == MCG_FLASH_UNIT, "one write seals a cache");

static struct {
  const struct mcg_image *image;
  const uint8_t *seal, *end;
  uint32_t size;
  uint8_t unit[MCG_FLASH_UNIT];
} writer;

// Against accidents, at a tenth of the cost of SHA-256. Each round is one to one, so no change
// within one word goes unseen. Whoever can write the flash at will can also forge the log.
static uint32_t checksum(const void *bytes, uint32_t size) {
  uint32_t sum = size;
  for (const uint32_t *word = bytes; size > 0; size -= (uint32_t)sizeof *word) {
    sum = (sum ^ *word++) * 0x9e3779b1U;
    sum ^= sum >> 15;
  }
  return sum;
}

static struct seal seal_for(const struct mcg_image *image, const uint8_t *place, uint32_t size) {
  struct seal seal = {.format = MCG_PACKED_FORMAT, .size = size};
  memcpy(seal.digest, image->digest, sizeof seal.digest);
  seal.check = checksum(place + sizeof seal, size);
  return seal;
}

static bool is_sealed(const struct mcg_image *image, const uint8_t *place, const uint8_t *end) {
  const struct seal *found = (const void *)place;
  if (!mcg_store_is_readable(found, sizeof *found) || found->format != MCG_PACKED_FORMAT ||
      found->size % sizeof(uint32_t) != 0 || found->size > (size_t)(end - place) - sizeof *found ||
      !mcg_store_is_readable(found + 1, found->size))
    return false;
  struct seal expected = seal_for(image, place, found->size);
  return memcmp(found, &expected, sizeof expected) == 0;
}

static bool write_seal(uint32_t size) {
  struct seal seal = seal_for(writer.image, writer.seal, size);
  return mcg_store_write(writer.seal, &seal);
}

// The seal's own sector comes first, though the seal comes last.
static bool write_last_unit(void) {
  uint32_t offset = (writer.size - 1) / MCG_FLASH_UNIT * MCG_FLASH_UNIT;
  const uint8_t *place = writer.seal + sizeof(struct seal) + offset;
  if (offset == 0 && !mcg_store_reach(writer.seal))
    return false;
  if (place == writer.end) {
    write_seal(0);
    return false;
  }
  return mcg_store_reach(place) && mcg_store_write(place, writer.unit);
}

static bool append(const void *bytes, size_t size) {
  for (const uint8_t *byte = bytes; size > 0; size--) {
    writer.unit[writer.size++ % MCG_FLASH_UNIT] = *byte++;
    if (writer.size % MCG_FLASH_UNIT == 0 && !write_last_unit())
      return false;
  }
  return true;
}

static const uint8_t *close_cache(void) {
  size_t used = writer.size % MCG_FLASH_UNIT;
  memset(writer.unit + used, 0xff, MCG_FLASH_UNIT - used);
  bool is_whole = (used == 0 || write_last_unit()) && write_seal(writer.size);
  return is_whole ? writer.seal + sizeof(struct seal) : NULL;
}

struct mcg_load mcg_cached_load(const struct mcg_image *image) {
  static const struct mcg_packed_store store = {append, close_cache};
  struct mcg_load load = {.module = {(const uint8_t *)(image + 1), image->size}};
  const uint8_t *end = (const uint8_t *)image + mcg_slot_size(MCG_IMAGE_MODULE);
  // The image's last sector cannot be erased, and may be the whole slot. So a cache begins after
  // whatever has been written there, and at the latest with the next sector.
  const uint8_t *first = load.module.start + image->size + (0U - image->size) % MCG_FLASH_UNIT;
  const uint8_t *last = mcg_store_next_sector(first), *unused = first;
  for (const uint8_t *place = first; place <= last && place < end; place += MCG_FLASH_UNIT) {
    if (is_sealed(image, place, end)) {
      uint32_t size = ((const struct seal *)(const void *)place)->size;
      if (size > 0)
        load.module = (struct mcg_bytes){place + sizeof(struct seal), size};
      return load;
    }
    if (place < last && !mcg_store_is_erased(place, MCG_FLASH_UNIT))
      unused = place + MCG_FLASH_UNIT;
  }
  writer.image = image;
  writer.seal = unused;
  writer.end = end;
  writer.size = 0;
  load.store = unused < end ? &store : NULL;
  return load;
}

#else

struct mcg_load mcg_cached_load(const struct mcg_image *image) {
  return (struct mcg_load){.module = {(const uint8_t *)(image + 1), image->size}};
}

#endif
