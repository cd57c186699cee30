#include "psa/crypto.h"

// These boards only verify. Whatever needed random numbers would fail, as it should.
psa_status_t mbedtls_psa_external_get_random(mbedtls_psa_external_random_context_t *context,
                                             uint8_t *output, size_t output_size,
                                             size_t *output_length) {
  (void)context, (void)output, (void)output_size;
  *output_length = 0;
  return PSA_ERROR_INSUFFICIENT_ENTROPY;
}
