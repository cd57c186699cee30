// The functions that a module calls. None trusts its arguments.

#include <string.h>

#include "mcg_channels.h"
#include "mcg_flows.h"
#include "mcg_groups.h"
#include "mcg_handover.h"
#include "mcg_imports.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_rules.h"

// Type, code and checksum; for UDP, its header.
#define SHORTEST_MESSAGE 4U
#define UDP_HEADER 8U

// A module's timers can outlast an interface. What they then do has no effect.
static bool is_present(uint32_t link) {
  return mcg_interfaces[mcg_interface_of(link)].used;
}

static bool is_own_protocol(uint32_t link, uint32_t protocol) {
  return protocol == (mcg_is_ipv6(link) ? MCG_ICMPV6 : MCG_IGMP);
}

bool mcg_read_address(uint32_t link, uint32_t pointer, struct mcg_address *address) {
  size_t size = mcg_address_size(link);
  const uint8_t *bytes = mcg_module_bytes(pointer, (uint32_t)size);
  *address = mcg_unspecified;
  if (bytes && pointer != 0)
    memcpy(address, bytes, size);
  return bytes != NULL;
}

const uint8_t *mcg_read_packet(uint32_t link, uint32_t pointer, struct mcg_packet *packet) {
  const uint8_t *header = mcg_module_bytes(pointer, sizeof *packet);
  if (!mcg_is_link(link) || !header)
    return NULL;
  memcpy(packet, header, sizeof *packet);
  if (!mcg_is_ipv6(link)) {
    mcg_set_ipv4(&packet->source, packet->source.words[0]);
    mcg_set_ipv4(&packet->destination, packet->destination.words[0]);
  }
  return mcg_module_bytes(pointer + (uint32_t)sizeof *packet, packet->length);
}

bool mcg_import_send(uint32_t link, uint32_t pointer) {
  if (mcg_is_ignored(link))
    return true;
  struct mcg_packet packet;
  const uint8_t *payload = mcg_read_packet(link, pointer, &packet);
  if (!payload || packet.hop_limit > UINT8_MAX ||
      packet.length < (packet.protocol == MCG_UDP ? UDP_HEADER : SHORTEST_MESSAGE) ||
      !(is_own_protocol(link, packet.protocol) || packet.protocol == MCG_UDP ||
        packet.protocol == MCG_ROUTING))
    return false;
  if (is_present(link) && !mcg_port_send(link, &packet, payload))
    mcg_count(link, MCG_DROP_SEND_FAILED);
  return true;
}

bool mcg_import_claim(uint32_t link, uint32_t protocol, uint32_t type) {
  if (mcg_is_ignored(link))
    return true;
  if (!mcg_is_link(link) || type > (is_own_protocol(link, protocol) ? UINT8_MAX : UINT16_MAX))
    return false;
  if (is_own_protocol(link, protocol))
    mcg_interfaces[mcg_interface_of(link)].claims[mcg_is_ipv6(link)][type / 8] |=
        (uint8_t)(1U << (type % 8));
  else if (protocol == MCG_UDP)
    mcg_services_of(link)->udp_port = (uint16_t)type;
  else if (protocol == MCG_TCP)
    mcg_services_of(link)->tcp_port = (uint16_t)type;
  else if (protocol == MCG_ROUTING)
    mcg_services_of(link)->routing = true;
  else
    return false;
  return true;
}

bool mcg_import_subscribe(uint32_t link, uint32_t pointer, uint32_t on) {
  if (mcg_is_ignored(link))
    return true;
  struct mcg_address group;
  return mcg_is_link(link) && mcg_read_address(link, pointer, &group) &&
         mcg_is_multicast(link, &group) &&
         (!is_present(link) || mcg_group_subscribe(link, &group, on != 0));
}

bool mcg_import_event(uint32_t link, uint32_t kind, uint32_t group_pointer,
                      uint32_t address_pointer, uint32_t value) {
  if (mcg_is_ignored(link))
    return true;
  struct mcg_address group, address;
  // The other kinds are the host's own.
  if (!mcg_is_link(link) || kind < MCG_EVENT_GROUP_ADDED || kind > MCG_EVENT_NEIGHBOUR_REMOVED ||
      !mcg_read_address(link, group_pointer, &group) ||
      !mcg_read_address(link, address_pointer, &address))
    return false;
  if (kind == MCG_EVENT_SOURCE_START || kind == MCG_EVENT_SOURCE_STOP)
    mcg_channels_set_started(link, &group, &address, kind == MCG_EVENT_SOURCE_START);
  if (kind == MCG_EVENT_QUERIER_ELECTED) {
    mcg_interfaces[mcg_interface_of(link)].elected[mcg_is_ipv6(link)] = value != 0;
    mcg_interfaces[mcg_interface_of(link)].yielded[mcg_is_ipv6(link)] = value == 0;
  }
  if (is_present(link))
    mcg_port_event(link, (enum mcg_event_kind)kind, group_pointer ? &group : NULL,
                   address_pointer ? &address : NULL, value);
  return true;
}

bool mcg_import_drop(uint32_t link, uint32_t reason) {
  if (mcg_is_ignored(link))
    return true;
  if (!mcg_is_link(link) || reason == MCG_DROP_NONE || reason >= MCG_DROP_COUNT)
    return false;
  mcg_count(link, (enum mcg_drop)reason);
  return true;
}

static bool read_channel(uint32_t link, uint32_t group_pointer, uint32_t source_pointer,
                         struct mcg_address *group, struct mcg_address *source) {
  return mcg_is_link(link) && mcg_read_address(link, group_pointer, group) &&
         mcg_is_multicast(link, group) && mcg_read_address(link, source_pointer, source);
}

// No module can have datagrams cross an interface whose role does not forward.
bool mcg_import_admit(uint32_t link, uint32_t admission) {
  if (mcg_is_ignored(link))
    return true;
  if (!mcg_is_link(link) || admission > MCG_ADMIT_FLOODING)
    return false;
#if MCG_FORWARDING
  if (mcg_role_forwards(mcg_link_role(link)))
    mcg_flows_admit(link, (enum mcg_admission)admission);
#endif
  return true;
}

int32_t mcg_import_forward(uint32_t link, uint32_t group_pointer, uint32_t source_pointer,
                           uint32_t action) {
  if (mcg_is_ignored(link))
    return true;
  struct mcg_address group, source;
  if (!read_channel(link, group_pointer, source_pointer, &group, &source) ||
      action > MCG_ACTION_ACCEPT)
    return MCG_BAD_ARGUMENT;
#if MCG_FORWARDING
  if (mcg_role_forwards(mcg_link_role(link)))
    return mcg_flow_set(link, &group, &source, (enum mcg_action)action);
#endif
  return true;
}

int32_t mcg_import_permits(uint32_t link, uint32_t group_pointer, uint32_t source_pointer) {
  if (mcg_is_ignored(link))
    return MCG_DROP_NONE;
  struct mcg_address group, source;
  if (!read_channel(link, group_pointer, source_pointer, &group, &source))
    return MCG_BAD_ARGUMENT;
  return (int32_t)mcg_rules_check(link, &group, &source);
}

bool mcg_import_sweep(uint32_t link) {
  if (mcg_is_ignored(link))
    return true;
  if (!mcg_is_link(link))
    return false;
  mcg_handover_sweep(link);
  return true;
}
