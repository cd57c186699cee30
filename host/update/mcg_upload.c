// Takes an image in. Nothing is erased before its header is verified, and only the spare slot is.

#include "mcg_updater.h"

#include <string.h>

#include "mcg_port.h"

// Unpacked, wasm3's code takes about four times the module's size. Half of that surely does not
// fit.
#define LEAST_EXPANSION (MCG_PACKED ? 0U : 2U)

static struct {
  enum { CLOSED, HEADER, PAYLOAD } stage;
  struct mcg_image header;
  uint32_t taken;
  uint8_t unit[MCG_FLASH_UNIT];
} upload;

_Static_assert(sizeof upload.header % MCG_FLASH_UNIT == 0, "the payload begins a unit");

static enum mcg_update_reason refuse(enum mcg_update_reason reason) {
  mcg_image_verify_reset();
  if (upload.stage == HEADER)
    mcg_offer = (struct mcg_update_state){0};
  upload.stage = CLOSED;
  mcg_offer.phase = MCG_PHASE_REFUSED;
  mcg_offer.reason = reason;
  mcg_port_event(MCG_NO_LINK, MCG_EVENT_UPDATE_REFUSED, NULL, NULL, reason);
  return reason;
}

enum mcg_update_reason mcg_update_begin(void) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!mcg_updater.flash.bytes)
    return MCG_UPDATE_OFF;
  if (mcg_offer.phase == MCG_PHASE_TRIAL)
    return MCG_UPDATE_IN_TRIAL;
  mcg_image_verify_reset();
  upload.stage = HEADER;
  upload.taken = 0;
  return MCG_UPDATE_OK;
}

static enum mcg_update_reason judge(const struct mcg_image *header) {
  if (header->kind >= MCG_IMAGE_KIND_COUNT || header->reserved != 0)
    return MCG_UPDATE_NEWER_FORMAT;
  if (strncmp(header->device_class, mcg_management.device_class, MCG_CLASS_SIZE) != 0)
    return MCG_UPDATE_WRONG_CLASS;
  if (header->counter <= mcg_state.confirmed[header->kind].counter)
    return MCG_UPDATE_OLD_COUNTER;
  if (header->abi > MCG_ABI_VERSION)
    return MCG_UPDATE_NEWER_ABI;
  if (header->size > mcg_slot_size((enum mcg_image_kind)header->kind) - sizeof *header)
    return MCG_UPDATE_TOO_LARGE;
  if (MCG_FIXED_MODULE && header->kind == MCG_IMAGE_MODULE)
    return MCG_UPDATE_BAD_MODULE;
  uint64_t least = header->memory + (uint64_t)LEAST_EXPANSION * header->size;
  return header->kind == MCG_IMAGE_MODULE && least > mcg_started_with()->arena_size
             ? MCG_UPDATE_NO_MEMORY
             : MCG_UPDATE_OK;
}

static enum mcg_update_reason accept_header(void) {
  enum mcg_update_reason reason = mcg_image_verify(&upload.header, mcg_management.keys);
  if (!reason)
    reason = judge(&upload.header);
  if (reason)
    return reason;
  mcg_update_make_room();
  upload.stage = PAYLOAD;
  mcg_offer = (struct mcg_update_state){.phase = MCG_PHASE_RECEIVING,
                                        .kind = (enum mcg_image_kind)upload.header.kind,
                                        .counter = upload.header.counter};
  for (uint32_t offset = 0; offset < sizeof upload.header; offset += MCG_FLASH_UNIT) {
    if (!mcg_spare_write(mcg_offer.kind, offset, (const uint8_t *)&upload.header + offset))
      return MCG_UPDATE_FLASH_FAILED;
  }
  return MCG_UPDATE_OK;
}

static uint32_t whole_size(void) {
  return (uint32_t)sizeof upload.header + upload.header.size;
}

static enum mcg_update_reason take_payload(uint8_t byte) {
  if (upload.taken == whole_size())
    return MCG_UPDATE_TOO_LARGE;
  uint32_t within = upload.taken++ % MCG_FLASH_UNIT;
  if (within == 0)
    memset(upload.unit, 0xff, sizeof upload.unit);
  upload.unit[within] = byte;
  bool is_due = within == MCG_FLASH_UNIT - 1 || upload.taken == whole_size();
  return !is_due || mcg_spare_write(mcg_offer.kind, upload.taken - within - 1, upload.unit)
             ? MCG_UPDATE_OK
             : MCG_UPDATE_FLASH_FAILED;
}

enum mcg_update_reason mcg_update_write(uint32_t offset, const void *bytes, size_t size) {
  LWIP_ASSERT_CORE_LOCKED();
  if (upload.stage == CLOSED || offset > upload.taken)
    return MCG_UPDATE_OUT_OF_ORDER;
  const uint8_t *piece = bytes;
  while (upload.taken - offset < size && upload.taken < sizeof upload.header) {
    ((uint8_t *)&upload.header)[upload.taken] = piece[upload.taken - offset];
    upload.taken++;
  }
  enum mcg_update_reason reason = MCG_UPDATE_OK;
  if (upload.stage == HEADER && upload.taken == sizeof upload.header)
    reason = accept_header();
  while (!reason && upload.taken - offset < size)
    reason = take_payload(piece[upload.taken - offset]);
  return reason == MCG_UPDATE_OK || reason == MCG_UPDATE_AGAIN ? reason : refuse(reason);
}

enum mcg_update_reason mcg_update_finish(void) {
  LWIP_ASSERT_CORE_LOCKED();
  if (upload.stage == CLOSED)
    return MCG_UPDATE_OUT_OF_ORDER;
  if (upload.stage == HEADER || upload.taken < whole_size())
    return refuse(MCG_UPDATE_TRUNCATED);
  // It is what the flash holds that counts.
  const struct mcg_image *image = mcg_spare_image(mcg_offer.kind);
  if (!mcg_store_is_readable(image, whole_size()) ||
      memcmp(image, &upload.header, sizeof *image) != 0 || !mcg_image_is_whole(image))
    return refuse(MCG_UPDATE_BAD_DIGEST);
  if (mcg_offer.kind == MCG_IMAGE_CONFIGURATION &&
      !mcg_configuration_is_sound(
          (struct mcg_configuration){(const uint8_t *)(image + 1), image->size}))
    return refuse(MCG_UPDATE_BAD_CONFIGURATION);
  upload.stage = CLOSED;
  mcg_trial_request();
  return MCG_UPDATE_OK;
}
