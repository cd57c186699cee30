// The signed image: this header, then the payload. docs/updates.md describes it.
#ifndef MCG_IMAGE_H
#define MCG_IMAGE_H

#include "mcgate_update.h"

#define MCG_IMAGE_FORMAT 1
#define MCG_DIGEST_SIZE 32

struct mcg_image {
  char magic[4];
  uint32_t format, kind, abi, memory, counter, size, reserved;
  char device_class[MCG_CLASS_SIZE];
  uint8_t digest[MCG_DIGEST_SIZE];
  // r and s, over all that comes before.
  uint8_t signature[64];
};

// The first `length` bytes of a SHA-256.
bool mcg_digest(const void *bytes, size_t size, uint8_t *digest, size_t length);

// For a header that is followed by its payload.
bool mcg_image_is_whole(const struct mcg_image *image);

// Checks a header's magic, format and signature, a step for each call, until it is not AGAIN.
enum mcg_update_reason mcg_image_verify(const struct mcg_image *image,
                                        const uint8_t *const keys[MCG_MAX_KEYS]);
// Gives up the check that is under way, if any.
void mcg_image_verify_reset(void);

#endif
