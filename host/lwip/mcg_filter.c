#include "mcgate_filter.h"

#include <string.h>

#include "mcg_interfaces.h"
#include "mcg_lwip.h"
#include "mcg_mac.h"

#define MAC_SIZE 6
#define CRC_POLYNOMIAL 0x04c11db7U

static struct mcg_mac_filter *filters[MCG_MAX_INTERFACES];

unsigned mcg_mac_crc_index(const uint8_t *mac) {
  uint32_t crc = ~0U;
  // Each byte goes on the wire with its lowest bit first.
  for (unsigned bit = 0; bit < 8 * MAC_SIZE; bit++)
    crc = crc << 1 ^ ((crc >> 31 ^ (uint32_t)mac[bit / 8] >> bit % 8) & 1 ? CRC_POLYNOMIAL : 0);
  return crc >> 26;
}

static void write_slot(const struct mcg_mac_filter *filter, unsigned slot) {
  if (slot < filter->hardware->slots)
    filter->hardware->set_slot(filter->context, slot,
                               slot < filter->count ? filter->addresses[slot] : NULL);
}

static void write_hash(const struct mcg_mac_filter *filter) {
  const struct mcg_mac_hardware *hardware = filter->hardware;
  uint64_t bits = 0;
  for (unsigned index = hardware->slots; index < filter->count; index++)
    bits |= 1ULL << hardware->hash(filter->addresses[index]);
  if (hardware->set_hash)
    hardware->set_hash(filter->context, bits);
}

void mcg_mac_filter_load(const struct mcg_mac_filter *filter) {
  for (unsigned slot = 0; slot < filter->hardware->slots; slot++)
    write_slot(filter, slot);
  write_hash(filter);
  filter->hardware->set_pass_all(filter->context, filter->passing != 0);
}

bool mcg_mac_filter_add(struct mcg_mac_filter *filter, const uint8_t *mac) {
  if (filter->count == MCG_MAX_MAC_ADDRESSES ||
      (!filter->hardware->hash && filter->count == filter->hardware->slots))
    return false;
  memcpy(filter->addresses[filter->count++], mac, MAC_SIZE);
  write_slot(filter, filter->count - 1U);
  write_hash(filter);
  return true;
}

void mcg_mac_filter_remove(struct mcg_mac_filter *filter, const uint8_t *mac) {
  for (unsigned index = filter->count; index-- > 0;) {
    if (memcmp(filter->addresses[index], mac, MAC_SIZE) != 0)
      continue;
    // The last address fills the gap, and has its new place before it loses the old.
    memmove(filter->addresses[index], filter->addresses[--filter->count], MAC_SIZE);
    write_slot(filter, index);
    write_slot(filter, filter->count);
    write_hash(filter);
    return;
  }
}

static err_t change(const struct netif *netif, bool ipv6, struct mcg_address group,
                    enum netif_mac_filter_action action) {
  // Its addresses were taken out when it lost its interface.
  if (mcg_index_of(netif) == MCG_NO_INTERFACE)
    return action == NETIF_DEL_MAC_FILTER ? ERR_OK : ERR_IF;
  struct mcg_mac_filter *filter = filters[mcg_index_of(netif)];
  uint8_t mac[MAC_SIZE];
  mcg_mac_of(ipv6, &group, mac);
  if (action == NETIF_DEL_MAC_FILTER)
    mcg_mac_filter_remove(filter, mac);
  else if (!mcg_mac_filter_add(filter, mac))
    return ERR_MEM;
  return ERR_OK;
}

#if LWIP_IPV4
static err_t change_ip4(struct netif *netif, const ip4_addr_t *group,
                        enum netif_mac_filter_action action) {
  return change(netif, false, mcg_address_from_ip4(group), action);
}
#endif

#if LWIP_IPV6
static err_t change_ip6(struct netif *netif, const ip6_addr_t *group,
                        enum netif_mac_filter_action action) {
  return change(netif, true, mcg_address_from_ip6(group), action);
}
#endif

static err_t pass_all(struct netif *netif, bool pass) {
  unsigned interface = mcg_index_of(netif);
  struct mcg_mac_filter *filter = filters[interface];
  filter->passing = (filter->passing & ~(1U << interface)) | (uint32_t)pass << interface;
  filter->hardware->set_pass_all(filter->context, filter->passing != 0);
  return ERR_OK;
}

enum mcg_status mcg_use_mac_filter(struct netif *netif, struct mcg_mac_filter *filter) {
  enum mcg_status status =
      filter && filter->hardware ? mcg_set_pass_all(netif, NULL) : MCG_ERR_INVALID;
  if (status != MCG_OK)
    return status;
  unsigned index = mcg_index_of(netif);
  struct mcg_interface *interface = &mcg_interfaces[index];
  bool is_again = interface->has_own_filter;
  if (is_again)
    mcg_mac_withdraw_all(index);
  filters[index] = filter;
  interface->has_slots = interface->has_own_filter = true;
#if LWIP_IPV4
  netif->igmp_mac_filter = change_ip4;
#endif
#if LWIP_IPV6
  netif->mld_mac_filter = change_ip6;
#endif
  status = mcg_set_pass_all(netif, pass_all);
  if (status == MCG_OK && is_again)
    status = mcg_reload_mac_filter(netif);
  // Only now may the hardware stop anything.
  mcg_mac_filter_load(filter);
  return status;
}
