// The imports for routing and tracing. None trusts its arguments.

#include "mcg_routing.h"

#include <string.h>

#include "mcg_flows.h"
#include "mcg_imports.h"
#include "mcg_interfaces.h"
#include "mcg_port.h"
#include "mcg_routes.h"

uint32_t mcg_last_stamp;
void (*mcg_keep_stamp)(uint32_t stamp);
bool (*mcg_authenticate)(unsigned link, const struct mcg_packet *packet, const uint8_t *payload,
                         uint8_t *hmac);

static bool give(uint32_t pointer, const void *result, uint32_t size) {
  uint8_t *place = mcg_module_bytes(pointer, size);
  if (place)
    memcpy(place, result, size);
  return place != NULL;
}

int32_t mcg_import_route(uint32_t link, uint32_t address_pointer, uint32_t index, uint32_t result) {
  if (mcg_is_ignored(link))
    return false;
  struct mcg_address address;
  if (!mcg_is_link(link) || !mcg_read_address(link, address_pointer, &address))
    return MCG_BAD_ARGUMENT;
#if MCG_FORWARDING
  struct mcg_unicast_route route = mcg_own_route(link);
  if (address_pointer == 0 || mcg_route_find(mcg_is_ipv6(link), &address, index, &route)) {
    // Any global address brings out our own global one.
    static const struct mcg_address far_away = {{0x20}};
    struct mcg_route_info info = {.via = *MCG_WIDEN(route.via),
                                  .link = route.link,
                                  .length = route.length,
                                  .preference = route.preference,
                                  .metric = route.metric};
    mcg_port_source(route.link, &far_away, &info.ours);
    if (!mcg_module_serves(route.link))
      return false;
    return give(result, &info, sizeof info) ? true : MCG_BAD_ARGUMENT;
  }
#endif
  (void)index, (void)result;
  return false;
}

bool mcg_import_count(uint32_t link, uint32_t group_pointer, uint32_t source_pointer,
                      uint32_t result) {
  struct mcg_address group, source;
  struct mcg_counts counts = {0};
  if (mcg_is_ignored(link))
    return give(result, &counts, sizeof counts);
  if (!mcg_is_link(link) || !mcg_read_address(link, group_pointer, &group) ||
      !mcg_read_address(link, source_pointer, &source))
    return false;
#if MCG_FORWARDING
  bool ipv6 = mcg_is_ipv6(link);
  const struct mcg_entry *any = mcg_entry_find(ipv6, &group, &mcg_unspecified);
  const struct mcg_entry *channel =
      mcg_is_unspecified(&source) ? NULL : mcg_entry_find(ipv6, &group, &source);
  const struct mcg_entry *entry = channel ? channel : any;
  counts.received = mcg_interfaces[mcg_interface_of(link)].traffic[ipv6].received;
  counts.sent = mcg_interfaces[mcg_interface_of(link)].traffic[ipv6].sent;
  counts.sends = ((mcg_flow_outputs(channel, any) | mcg_admissions[ipv6].upstream) &
                  mcg_admissions[ipv6].open & mcg_bit_of(link)) != 0;
  if (entry) {
    counts.entry = channel ? 2 : 1;
    counts.packets = entry->packets;
    counts.idle = mcg_port_now() - entry->last_used;
  }
#endif
  return give(result, &counts, sizeof counts);
}

int32_t mcg_import_write(uint32_t link, uint32_t packet_pointer, uint32_t step) {
  if (mcg_is_ignored(link))
    return MCG_STREAM_CLOSED;
  struct mcg_packet packet;
  const uint8_t *payload = mcg_read_packet(link, packet_pointer, &packet);
  if (!payload || step > MCG_STREAM_CLOSE)
    return MCG_BAD_ARGUMENT;
#if MCG_FORWARDING
  if (mcg_services_of(link)->tcp_port != 0)
    return (int32_t)mcg_port_stream(link, (enum mcg_stream_step)step, &packet.destination, payload,
                                    packet.length);
#endif
  return MCG_STREAM_CLOSED;
}

int32_t mcg_import_authenticate(uint32_t link, uint32_t packet_pointer, uint32_t result) {
  if (mcg_is_ignored(link))
    return false;
  struct mcg_packet packet;
  uint8_t hmac[MCG_HMAC_SIZE];
  const uint8_t *payload = mcg_read_packet(link, packet_pointer, &packet);
  if (payload && !(mcg_authenticate && mcg_authenticate(link, &packet, payload, hmac)))
    return false;
  return payload && give(result, hmac, sizeof hmac) ? true : MCG_BAD_ARGUMENT;
}

bool mcg_import_stamp(uint32_t result) {
  mcg_last_stamp++;
  if (mcg_keep_stamp)
    mcg_keep_stamp(mcg_last_stamp);
  return give(result, &mcg_last_stamp, sizeof mcg_last_stamp);
}
