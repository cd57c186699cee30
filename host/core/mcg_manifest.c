#include "mcg_manifest.h"

#include <string.h>

#include "mcg_options.h"
#include "mcg_packed.h"

#define CUSTOM_SECTION 0
// Fields that a later ABI adds are zero for the modules of earlier ones.
#define SHORTEST_MANIFEST (offsetof(struct mcg_manifest, stack) + sizeof(uint32_t))
#define LARGEST_STACK 65536U
#define LARGEST_ARGUMENT \
  (sizeof(struct mcg_filter) + MCG_MAX_FILTER_SOURCES * sizeof(struct mcg_address))

static const uint8_t preamble[] = {0, 'a', 's', 'm', 1, 0, 0, 0};
static const char name[] = MCG_MANIFEST_SECTION;

// A section's size, in LEB128. SIZE_MAX if it is malformed.
static size_t read_size(const uint8_t **cursor, const uint8_t *end) {
  size_t size = 0;
  for (unsigned shift = 0; shift < 32 && *cursor < end; shift += 7) {
    uint8_t byte = *(*cursor)++;
    size |= (size_t)(byte & 0x7f) << shift;
    if (byte < 0x80)
      return size;
  }
  return SIZE_MAX;
}

static enum mcg_status check(const struct mcg_manifest *manifest) {
  if (manifest->abi > MCG_ABI_VERSION)
    return MCG_ERR_NEWER_ABI;
  bool fits = manifest->inbox <= manifest->memory &&
              manifest->inbox_size <= manifest->memory - manifest->inbox;
  bool usable = manifest->inbox % sizeof(uint32_t) == 0 && manifest->inbox_size >= LARGEST_ARGUMENT;
  return fits && usable && manifest->stack <= LARGEST_STACK ? MCG_OK : MCG_ERR_BAD_MODULE;
}

enum mcg_status mcg_manifest_read(const uint8_t *module, size_t size,
                                  struct mcg_manifest *manifest) {
  const struct mcg_packed *packed = MCG_PACKED && module ? mcg_as_packed(module, size) : NULL;
  if (packed) {
    *manifest = packed->manifest;
    return check(manifest);
  }
  if (!module || size < sizeof preamble || memcmp(module, preamble, sizeof preamble) != 0)
    return MCG_ERR_BAD_MODULE;
  const uint8_t *end = module + size;
  for (const uint8_t *cursor = module + sizeof preamble; cursor < end;) {
    uint8_t id = *cursor++;
    size_t length = read_size(&cursor, end);
    if (length > (size_t)(end - cursor))
      break;
    // A name has its length in front, where ours has a terminator behind.
    if (id == CUSTOM_SECTION && length >= sizeof name + SHORTEST_MANIFEST &&
        cursor[0] == sizeof name - 1 && memcmp(cursor + 1, name, sizeof name - 1) == 0) {
      length -= sizeof name;
      *manifest = (struct mcg_manifest){0};
      memcpy(manifest, cursor + sizeof name, length < sizeof *manifest ? length : sizeof *manifest);
      return check(manifest);
    }
    cursor += length;
  }
  return MCG_ERR_BAD_MODULE;
}
