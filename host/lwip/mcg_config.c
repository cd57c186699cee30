#include "mcg_config.h"

#include <string.h>

#include "lwip/dhcp.h"

#include "mcg_channels.h"
#include "mcg_module.h"
#include "mcg_requests.h"

// Its address also stands for the configuration as an owner of filters.
static struct mcg_channel channels[MCG_MAX_CONFIGURED_CHANNELS];

static enum mcg_status apply_settings(const struct mcg_record *record, struct netif *netif) {
  // A configuration from an earlier release lacks the newest settings.
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  if (record->size > sizeof settings)
    return MCG_ERR_NEWER_ABI;
  memcpy(&settings, mcg_record_data(record), record->size);
  return mcg_configure(netif, &settings, NULL);
}

static enum mcg_status change_address(const struct mcg_record *record, struct netif *netif,
                                      bool add) {
#if LWIP_IPV4
  if (!mcg_is_ipv6(record->link) && !mcg_is_left_out(record->link) && record->value >= 1 &&
      record->value <= 32) {
    ip4_addr_t address = {record->address.words[0]},
               mask = {lwip_htonl(~0U << (32 - record->value))};
    if (add)
      netif_set_addr(netif, &address, &mask, netif_ip4_gw(netif));
    else if (netif_ip4_addr(netif)->addr == address.addr)
      netif_set_ipaddr(netif, NULL);
    return MCG_OK;
  }
#endif
#if LWIP_IPV6
  if (mcg_is_ipv6(record->link)) {
    ip_addr_t ip;
    mcg_address_to_ip(&ip, &record->address, record->link);
    // RFC 4291 appendix A
    const uint8_t *mac = netif->hwaddr;
    const uint8_t link_local[] = {0xfe, 0x80, [8] = mac[0] ^ 2, mac[1], mac[2],
                                  0xff, 0xfe, mac[3],           mac[4], mac[5]};
    if (mcg_is_unspecified(&record->address))
      memcpy(ip_2_ip6(&ip)->addr, link_local, sizeof link_local);
    ip6_addr_assign_zone(ip_2_ip6(&ip), IP6_UNICAST, netif);
    s8_t slot = netif_get_ip6_addr_match(netif, ip_2_ip6(&ip));
    if (!add && slot >= 0)
      netif_ip6_addr_set_state(netif, slot, IP6_ADDR_INVALID);
    if (!add || slot >= 0)
      return MCG_OK;
    if (netif_add_ip6_address(netif, ip_2_ip6(&ip), &slot) != ERR_OK)
      return MCG_ERR_NO_MEMORY;
    // A link without Neighbor Discovery has no duplicate detection to wait for.
    if (!(netif->flags & NETIF_FLAG_MLD6))
      netif_ip6_addr_set_state(netif, slot, IP6_ADDR_PREFERRED);
    return MCG_OK;
  }
#endif
  return MCG_ERR_INVALID;
}

static enum mcg_status change_dhcp(struct netif *netif, bool add) {
#if LWIP_IPV4 && LWIP_DHCP
  if (add)
    return dhcp_start(netif) == ERR_OK ? MCG_OK : MCG_ERR_NO_MEMORY;
  dhcp_release_and_stop(netif);
  return MCG_OK;
#else
  (void)netif, (void)add;
  return MCG_ERR_UNSUPPORTED;
#endif
}

static enum mcg_status change_join(const struct mcg_record *record, struct netif *netif, bool add) {
  // As on a link that is down, so that one configuration serves builds with and without IPv6.
  if (mcg_is_left_out(record->link))
    return MCG_OK;
  unsigned link;
  enum mcg_status status = mcg_netif_enter(netif, mcg_is_ipv6(record->link), &link);
  if (status != MCG_OK)
    return status;
  if (mcg_is_unspecified(&record->address)) {
    status = (add ? mcg_request_join : mcg_request_leave)(link, &record->group);
  } else {
    struct mcg_draft draft =
        mcg_draft_begin(channels, link, &record->group, false, MCG_DRAFT_AMEND);
    (add ? mcg_draft_add : mcg_draft_remove)(&draft, &record->address);
    status = mcg_draft_commit(&draft);
  }
  mcg_leave();
  return status;
}

static enum mcg_status publish(const struct mcg_record *record, struct netif *netif) {
  ip_addr_t group, source;
  mcg_address_to_ip(&group, &record->group, record->link);
  mcg_address_to_ip(&source, &record->address, record->link);
  for (struct mcg_channel *each = channels; each < channels + MCG_MAX_CONFIGURED_CHANNELS; each++) {
    if (!mcg_channel_is_registered(each))
      return mcg_publish(each, netif, &group, &source, NULL, NULL);
  }
  return MCG_ERR_CHANNELS_FULL;
}

static enum mcg_status unpublish(const struct mcg_record *record, const struct netif *netif) {
  unsigned link = mcg_link_of(mcg_index_of(netif), mcg_is_ipv6(record->link));
  for (struct mcg_channel *each = channels; each < channels + MCG_MAX_CONFIGURED_CHANNELS; each++) {
    const struct mcg_address *source = each->automatic ? &mcg_unspecified : &each->source;
    if (mcg_channel_is_registered(each) && each->link == link &&
        mcg_equal(&each->group, &record->group) && mcg_equal(source, &record->address))
      return mcg_unpublish(each);
  }
  return MCG_ERR_NOT_FOUND;
}

#if MCG_FORWARDING
static enum mcg_status change_forwarding(const struct mcg_record *record, struct netif *netif,
                                         bool add) {
  ip_addr_t group, address;
  mcg_address_to_ip(&group, &record->group, record->link);
  mcg_address_to_ip(&address, &record->address, record->link);
  if (record->kind == MCG_RECORD_MEMBER)
    return (add ? mcg_add_member : mcg_remove_member)(netif, &group, &address);
  if (record->kind == MCG_RECORD_RULE)
    return (add ? mcg_add_rule : mcg_remove_rule)(netif, (enum mcg_rule_list)(record->value / 256),
                                                  &address, record->value % 256);
  struct mcg_cost cost = {0};
  memcpy(&cost, mcg_record_data(record), LWIP_MIN(record->size, sizeof cost));
  return (add ? mcg_add_route : mcg_remove_route)(
      &(struct mcg_route){netif, group, address, record->value, cost.preference, cost.metric});
}
#else
#define change_forwarding(record, netif, add) MCG_ERR_UNSUPPORTED
#endif

static enum mcg_status change(const struct mcg_record *record, struct netif *netif, bool add) {
  if (record->link >= MCG_MAX_LINKS || !netif)
    return MCG_ERR_INVALID;
  switch (record->kind) {
    // The updater reads these four.
  case MCG_RECORD_INTERFACE:
  case MCG_RECORD_MANAGEMENT:
  case MCG_RECORD_KEY:
  case MCG_RECORD_PORT:
    return MCG_OK;
  case MCG_RECORD_SETTINGS:
    return add ? apply_settings(record, netif) : MCG_OK;
  case MCG_RECORD_ADDRESS:
    return change_address(record, netif, add);
  case MCG_RECORD_DHCP:
    return change_dhcp(netif, add);
  case MCG_RECORD_JOIN:
    return change_join(record, netif, add);
  case MCG_RECORD_PUBLISH:
    return add ? publish(record, netif) : unpublish(record, netif);
  case MCG_RECORD_MEMBER:
  case MCG_RECORD_RULE:
  case MCG_RECORD_ROUTE:
    return change_forwarding(record, netif, add);
  default:
    return MCG_ERR_NEWER_ABI;
  }
}

enum mcg_status mcg_record_apply(const struct mcg_record *record, struct netif *netif) {
  return change(record, netif, true);
}

enum mcg_status mcg_record_undo(const struct mcg_record *record, struct netif *netif) {
  return change(record, netif, false);
}
