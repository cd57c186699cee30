// Tells the application of events, and writes those that mean a fault to lwIP's debug log.

#include "mcg_lwip.h"

#include <string.h>

#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"

const struct mcg_observer *mcg_observer;

// The log needs no mcg_start, so it also reaches firmware that has forgotten the call.
static void write_to_log(const struct mcg_event *event) {
#ifdef LWIP_DEBUG
  char name[NETIF_NAMESIZE] = "", group[IPADDR_STRLEN_MAX] = "";
  bool is_refusal = event->kind == MCG_EVENT_REQUEST_REFUSED;
  if (!is_refusal && event->kind < MCG_EVENT_NO_MODULE)
    return;
  if (event->netif)
    memcpy(name, event->netif->name, sizeof event->netif->name);
  if (event->group)
    ipaddr_ntoa_r(event->group, group, sizeof group);
  LWIP_DEBUGF(MCG_DEBUG | LWIP_DBG_LEVEL_WARNING,
              ("mcgate: %s %s %s %s\n", mcg_event_name(event->kind), name, group,
               is_refusal ? mcg_status_name((enum mcg_status)event->value) : ""));
#endif
  (void)event;
}

// The handler runs as if inside the core, where it can change nothing under its caller. What its
// own calls of lwIP bring about is only logged, or a refused join could retry for ever.
static void tell(const struct mcg_event *event) {
  static bool is_telling;
  const struct mcg_options *options = mcg_started_with();
  write_to_log(event);
  if (!options->on_event || is_telling)
    return;
  bool has_entered = mcg_enter();
  is_telling = true;
  options->on_event(options->context, event);
  is_telling = false;
  if (has_entered)
    mcg_leave_unchanged();
}

#if MCG_FORWARDING
void mcg_port_witness(unsigned link, enum mcg_drop verdict, const struct mcg_address *group,
                      const struct mcg_address *source, unsigned hop_limit) {
  if (verdict)
    mcg_count(link, verdict);
  if (mcg_observer)
    mcg_observer->datagram(link, verdict, group, source, hop_limit);
}
#endif

void mcg_port_event(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                    const struct mcg_address *address, uint32_t value) {
  struct mcg_event event = {.kind = kind, .value = value};
  ip_addr_t group_ip, address_ip;
  if (mcg_observer)
    mcg_observer->event(link, kind, group, address, value);
  if (link != MCG_NO_LINK) {
    event.netif = mcg_netifs[mcg_interface_of(link)];
    event.ipv6 = mcg_is_ipv6(link);
    if (!event.netif)
      return;
  }
  if (group) {
    mcg_address_to_ip(&group_ip, group, link);
    event.group = &group_ip;
  }
  if (address) {
    mcg_address_to_ip(&address_ip, address, link);
    event.address = &address_ip;
  }
  tell(&event);
}

void mcg_netif_refuse(struct netif *netif) {
  struct mcg_event event = {MCG_EVENT_INTERFACE_REFUSED, netif, .value = MCG_MAX_INTERFACES};
  if (mcg_observer)
    mcg_observer->event(MCG_NO_LINK, event.kind, NULL, NULL, event.value);
  tell(&event);
}
