// No fuzzer can sign. Here every digest is zero, and a signature is good if it begins with zero.

#include <string.h>

#include "psa/crypto.h"

#pragma clang diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

static psa_status_t verdict;

psa_status_t psa_crypto_init(void) {
  return PSA_SUCCESS;
}

psa_status_t psa_hash_compute(psa_algorithm_t algorithm, const uint8_t *input, size_t size,
                              uint8_t *hash, size_t room, size_t *length) {
  // The ends are read, so that the sanitizer sees the range.
  volatile uint8_t ends = size ? input[0] ^ input[size - 1] : 0;
  (void)ends;
  memset(hash, 0, *length = room);
  return PSA_SUCCESS;
}

psa_status_t psa_import_key(const psa_key_attributes_t *attributes, const uint8_t *data,
                            size_t size, mbedtls_svc_key_id_t *key) {
  *key = 1 + (data[0] ^ data[size - 1]);
  return PSA_SUCCESS;
}

psa_status_t psa_destroy_key(mbedtls_svc_key_id_t key) {
  return PSA_SUCCESS;
}

void psa_interruptible_set_max_ops(uint32_t most) {}

psa_status_t psa_verify_hash(mbedtls_svc_key_id_t key, psa_algorithm_t algorithm,
                             const uint8_t *hash, size_t size, const uint8_t *signature,
                             size_t length) {
  return signature[0] ? PSA_ERROR_INVALID_SIGNATURE : PSA_SUCCESS;
}

psa_status_t psa_verify_hash_start(psa_verify_hash_interruptible_operation_t *operation,
                                   mbedtls_svc_key_id_t key, psa_algorithm_t algorithm,
                                   const uint8_t *hash, size_t size, const uint8_t *signature,
                                   size_t length) {
  verdict = psa_verify_hash(key, algorithm, hash, size, signature, length);
  return signature[1] ? PSA_ERROR_NOT_SUPPORTED : PSA_SUCCESS;
}

psa_status_t psa_verify_hash_complete(psa_verify_hash_interruptible_operation_t *operation) {
  return verdict;
}

psa_status_t psa_verify_hash_abort(psa_verify_hash_interruptible_operation_t *operation) {
  return PSA_SUCCESS;
}

psa_status_t psa_mac_sign_setup(psa_mac_operation_t *operation, mbedtls_svc_key_id_t key,
                                psa_algorithm_t algorithm) {
  return PSA_SUCCESS;
}

psa_status_t psa_mac_update(psa_mac_operation_t *operation, const uint8_t *input, size_t size) {
  uint8_t unused;
  return psa_hash_compute(0, input, size, &unused, 1, &size);
}

psa_status_t psa_mac_sign_finish(psa_mac_operation_t *operation, uint8_t *mac, size_t room,
                                 size_t *length) {
  return psa_hash_compute(0, NULL, 0, mac, room, length);
}

psa_status_t psa_mac_abort(psa_mac_operation_t *operation) {
  return PSA_SUCCESS;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
