// IEEE 802.1Q's tags. It needs no lwIP, so that the emulator's switch can read them too.
#ifndef VLAN_TAGS_H
#define VLAN_TAGS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

// The tags follow a frame's two addresses.
#define VLAN_TAGS_OFFSET 12U
#define VLAN_TAG_SIZE 4U
#define VLAN_CUSTOMER_TAG 0x8100U
#define VLAN_SERVICE_TAG 0x88a8U
#define VLAN_ID_MASK 0xfffU

struct vlan_tags {
  // 0 for the untagged link.
  unsigned vlan;
  size_t size;
};

// Reads one VLAN's tag, and any with ID 0, which only carry a priority. It stops at a provider's
// VLAN or a second one, and lwIP drops a frame that still has a tag.
static inline struct vlan_tags vlan_read_tags(const uint8_t *frame, size_t size) {
  struct vlan_tags tags = {0};
  for (; VLAN_TAGS_OFFSET + tags.size + VLAN_TAG_SIZE + 2 <= size; tags.size += VLAN_TAG_SIZE) {
    const uint8_t *tag = frame + VLAN_TAGS_OFFSET + tags.size;
    unsigned type = (unsigned)tag[0] << 8 | tag[1];
    unsigned id = ((unsigned)tag[2] << 8 | tag[3]) & VLAN_ID_MASK;
    if (type == VLAN_CUSTOMER_TAG && tags.vlan == 0)
      tags.vlan = id;
    else if (id != 0 || (type != VLAN_CUSTOMER_TAG && type != VLAN_SERVICE_TAG))
      break;
  }
  return tags;
}

// Moves the addresses over the tags. Returns where the frame begins now.
static inline uint8_t *vlan_remove_tags(uint8_t *frame, struct vlan_tags tags) {
  return tags.size ? memmove(frame + tags.size, frame, VLAN_TAGS_OFFSET) : frame;
}

#endif
