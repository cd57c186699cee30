// The least of Mbed TLS that checks an image: SHA-256, HMAC, and ECDSA on P-256 in short steps.
#ifndef MBEDTLS_OPTIONS_H
#define MBEDTLS_OPTIONS_H

#define MBEDTLS_PSA_CRYPTO_C
// Verifying needs no random numbers. See crypto.c.
#define MBEDTLS_PSA_CRYPTO_EXTERNAL_RNG
#define MBEDTLS_PSA_ASSUME_EXCLUSIVE_BUFFERS
// One for a signature, and one for each interface that has a secret.
#define MBEDTLS_PSA_KEY_SLOT_COUNT 9

#define MBEDTLS_MD_C
#define MBEDTLS_SHA256_C
#define MBEDTLS_SHA256_SMALLER

#define MBEDTLS_ASN1_PARSE_C
#define MBEDTLS_ASN1_WRITE_C
#define MBEDTLS_BIGNUM_C
#define MBEDTLS_ECDSA_C
#define MBEDTLS_ECP_C
#define MBEDTLS_ECP_DP_SECP256R1_ENABLED
#define MBEDTLS_ECP_FIXED_POINT_OPTIM 0
#define MBEDTLS_ECP_NIST_OPTIM
#define MBEDTLS_ECP_RESTARTABLE
#define MBEDTLS_ECP_WINDOW_SIZE 2
#define MBEDTLS_HAVE_ASM

#endif
