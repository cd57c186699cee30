// The keys of a routing protocol's HMAC. No module ever sees them.

#include "mcg_updater.h"

#include "psa/crypto.h"

#include "mcg_config.h"
#include "mcg_module.h"
#include "mcg_routing.h"

#define ALGORITHM PSA_ALG_HMAC(PSA_ALG_SHA_256)

// By netif, as one that is added again may get another index.
static struct secret {
  const struct netif *netif;
  psa_key_id_t key;
} secrets[MCG_MAX_INTERFACES];

static struct secret *find(const struct netif *netif) {
  for (struct secret *each = secrets; each < secrets + MCG_MAX_INTERFACES; each++) {
    if (each->netif == netif)
      return each;
  }
  return NULL;
}

static bool authenticate(unsigned link, const struct mcg_packet *packet, const uint8_t *payload,
                         uint8_t *hmac) {
  const struct secret *secret = find(mcg_netifs[mcg_interface_of(link)]);
  psa_mac_operation_t operation = PSA_MAC_OPERATION_INIT;
  size_t size = mcg_address_size(link);
  bool is_done = secret && !psa_mac_sign_setup(&operation, secret->key, ALGORITHM) &&
                 !psa_mac_update(&operation, mcg_bytes(&packet->source), size) &&
                 !psa_mac_update(&operation, mcg_bytes(&packet->destination), size) &&
                 !psa_mac_update(&operation, payload, packet->length) &&
                 !psa_mac_sign_finish(&operation, hmac, MCG_HMAC_SIZE, &size);
  psa_mac_abort(&operation);
  return is_done;
}

enum mcg_status mcg_set_secret(struct netif *netif, const void *bytes, size_t size) {
  LWIP_ASSERT_CORE_LOCKED();
  struct secret *secret = find(netif) ? find(netif) : find(NULL);
  if (!netif || !secret)
    return netif ? MCG_ERR_INTERFACES_FULL : MCG_ERR_INVALID;
  psa_key_id_t key = 0;
  psa_key_attributes_t attributes = PSA_KEY_ATTRIBUTES_INIT;
  psa_set_key_type(&attributes, PSA_KEY_TYPE_HMAC);
  // Mbed TLS 3.0 asks for the second where it should ask for the first.
  psa_set_key_usage_flags(&attributes, PSA_KEY_USAGE_SIGN_MESSAGE | PSA_KEY_USAGE_SIGN_HASH);
  psa_set_key_algorithm(&attributes, ALGORITHM);
  if (size != 0 && (psa_crypto_init() || psa_import_key(&attributes, bytes, size, &key)))
    return MCG_ERR_NO_MEMORY;
  psa_destroy_key(secret->key);
  *secret = (struct secret){size ? netif : NULL, key};
  mcg_authenticate = authenticate;
  return MCG_OK;
}

enum mcg_status mcg_managed_record(const struct mcg_record *record, struct netif *netif, bool add) {
  if (record->kind == MCG_RECORD_SECRET)
    return mcg_set_secret(netif, mcg_record_data(record), add ? record->size : 0);
  return (add ? mcg_record_apply : mcg_record_undo)(record, netif);
}
