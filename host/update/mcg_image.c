#include "mcg_image.h"

#include <string.h>

#include "psa/crypto.h"

#define ALGORITHM PSA_ALG_ECDSA(PSA_ALG_SHA_256)

// Elliptic-curve operations for each step. This is the least that Mbed TLS can keep to on P-256.
// With 0 the interruptible calls are not used, for a library that declares them and lacks them.
#ifndef MCG_VERIFY_STEP
#define MCG_VERIFY_STEP 120
#endif

_Static_assert(sizeof(struct mcg_image) == 160, "the header has no padding");

static psa_key_id_t key;
static unsigned tried;

bool mcg_digest(const void *bytes, size_t size, uint8_t *digest, size_t length) {
  uint8_t whole[MCG_DIGEST_SIZE];
  size_t written;
  if (psa_hash_compute(PSA_ALG_SHA_256, bytes, size, whole, sizeof whole, &written) != PSA_SUCCESS)
    return false;
  memcpy(digest, whole, length);
  return true;
}

bool mcg_image_is_whole(const struct mcg_image *image) {
  uint8_t digest[MCG_DIGEST_SIZE];
  return mcg_digest(image + 1, image->size, digest, sizeof digest) &&
         memcmp(digest, image->digest, sizeof digest) == 0;
}

#ifdef MCG_VERIFY_ASIDE
// The port's MCG_VERIFY_ASIDE(work) has another thread call `work` once, or is false, and its
// MCG_AWAIT_ASIDE() comes before each look at the result. That thread has copies, as an upload may
// begin again under it. Only we make and destroy keys, since a PSA library need not lock their
// table.
static struct {
  uint8_t hash[MCG_DIGEST_SIZE], signature[sizeof((struct mcg_image *)0)->signature];
  _Atomic psa_status_t status;
  // Nobody wants the result any more.
  bool is_abandoned;
} aside;

// PSA_OPERATION_INCOMPLETE, which older libraries lack.
#define INCOMPLETE ((psa_status_t)-248)

static void verify_aside(void) {
  aside.status = psa_verify_hash(key, ALGORITHM, aside.hash, sizeof aside.hash, aside.signature,
                                 sizeof aside.signature);
}

static psa_status_t begin_steps(const struct mcg_image *image, const uint8_t *hash) {
  memcpy(aside.hash, hash, sizeof aside.hash);
  memcpy(aside.signature, image->signature, sizeof aside.signature);
  aside.status = INCOMPLETE;
  if (MCG_VERIFY_ASIDE(verify_aside))
    return INCOMPLETE;
  aside.status = PSA_ERROR_INSUFFICIENT_MEMORY;
  return PSA_ERROR_INSUFFICIENT_MEMORY;
}

// After a check that was abandoned, the wanted one begins with the next step.
static psa_status_t take_step(void) {
  MCG_AWAIT_ASIDE();
  if (!aside.is_abandoned)
    return aside.status;
  mcg_image_verify_reset();
  return INCOMPLETE;
}

// False while the other thread still has the key.
static bool end_steps(void) {
  aside.is_abandoned = aside.status == INCOMPLETE;
  return !aside.is_abandoned;
}

#define is_incomplete(status) ((status) == INCOMPLETE)
#elif MCG_VERIFY_STEP && defined(PSA_VERIFY_HASH_INTERRUPTIBLE_OPERATION_INIT)
static psa_verify_hash_interruptible_operation_t operation;

static psa_status_t begin_steps(const struct mcg_image *image, const uint8_t *hash) {
  psa_interruptible_set_max_ops(MCG_VERIFY_STEP);
  psa_status_t status = psa_verify_hash_start(&operation, key, ALGORITHM, hash, MCG_DIGEST_SIZE,
                                              image->signature, sizeof image->signature);
  return status == PSA_SUCCESS ? PSA_OPERATION_INCOMPLETE : status;
}

#define take_step() psa_verify_hash_complete(&operation)
#define end_steps() (psa_verify_hash_abort(&operation), true)
#define is_incomplete(status) ((status) == PSA_OPERATION_INCOMPLETE)
#else
#define begin_steps(image, hash) PSA_ERROR_NOT_SUPPORTED
#define take_step() PSA_ERROR_BAD_STATE
#define end_steps() true
#define is_incomplete(status) false
#endif

static void drop_key(void) {
  if (!end_steps())
    return;
  psa_destroy_key(key);
  key = 0;
}

void mcg_image_verify_reset(void) {
  drop_key();
  tried = 0;
}

static psa_status_t start(const struct mcg_image *image, const uint8_t *point) {
  psa_key_attributes_t attributes = PSA_KEY_ATTRIBUTES_INIT;
  psa_set_key_type(&attributes, PSA_KEY_TYPE_ECC_PUBLIC_KEY(PSA_ECC_FAMILY_SECP_R1));
  psa_set_key_usage_flags(&attributes, PSA_KEY_USAGE_VERIFY_HASH);
  psa_set_key_algorithm(&attributes, ALGORITHM);
  uint8_t hash[MCG_DIGEST_SIZE];
  if (!mcg_digest(image, offsetof(struct mcg_image, signature), hash, sizeof hash))
    return PSA_ERROR_GENERIC_ERROR;
  psa_status_t status = psa_import_key(&attributes, point, MCG_KEY_SIZE, &key);
  if (status != PSA_SUCCESS)
    return status;
  status = begin_steps(image, hash);
  // A library without restartable operations does it all at once.
  if (status != PSA_ERROR_NOT_SUPPORTED)
    return status;
  return psa_verify_hash(key, ALGORITHM, hash, sizeof hash, image->signature,
                         sizeof image->signature);
}

enum mcg_update_reason mcg_image_verify(const struct mcg_image *image,
                                        const uint8_t *const keys[MCG_MAX_KEYS]) {
  if (memcmp(image->magic, "MCGI", sizeof image->magic) != 0)
    return MCG_UPDATE_NOT_AN_IMAGE;
  if (image->format != MCG_IMAGE_FORMAT)
    return MCG_UPDATE_NEWER_FORMAT;
  if (tried == MCG_MAX_KEYS || !keys[tried])
    return MCG_UPDATE_BAD_SIGNATURE;
  psa_status_t status = key ? take_step() : start(image, keys[tried]);
  if (is_incomplete(status))
    return MCG_UPDATE_AGAIN;
  drop_key();
  if (status == PSA_SUCCESS)
    return MCG_UPDATE_OK;
  // A key that is no point on the curve must not hide the other.
  if (status != PSA_ERROR_INVALID_SIGNATURE && status != PSA_ERROR_INVALID_ARGUMENT)
    return MCG_UPDATE_CRYPTO_FAILED;
  tried++;
  return MCG_UPDATE_AGAIN;
}
