#include "mcg_limits.h"

#include "mcg_address.h"
#include "mcg_interfaces.h"
#include "mcg_port.h"
#include "mcg_rate.h"

// Every limit lets this many milliseconds' worth through at once.
#define BURST 5000U
// A message counts once more for each of these, as its work grows with its length.
#define BYTES_PER_UNIT 64U
// One sender gets this part of a link's rate.
#define SENDER_PART 4U
#define TRACE_INTERVAL 100U
#define NOTICE_INTERVAL 50U

static bool allows(uint32_t *full_at, uint32_t now, uint32_t cost) {
  return mcg_rate_allows(full_at, now, cost < BURST ? cost : BURST, BURST);
}

// A slot goes to a new sender once its holder has used less than half of its burst.
static bool sender_allows(struct mcg_limits *limits, uint32_t key, uint32_t now, uint32_t cost) {
  unsigned slot = mcg_hash(key, MCG_SENDER_BITS);
  uint32_t *full_at = &limits->senders[slot].full_at;
  if (limits->senders[slot].key != key) {
    if (*full_at - now - BURST / 2 <= BURST / 2)
      return true;
    limits->senders[slot].key = key;
    *full_at = now;
  }
  return allows(full_at, now, cost);
}

bool mcg_limits_admit(unsigned link, enum mcg_work kind, struct mcg_packet *header) {
  struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  struct mcg_limits *limits = &interface->limits[mcg_is_ipv6(link)];
  if (interface->settings.control_rate == 0)
    return true;
  uint32_t cost = 1000 / interface->settings.control_rate * (1 + header->length / BYTES_PER_UNIT);
  uint32_t now = mcg_port_now(), key = mcg_key_of(&header->source);
  bool passes = sender_allows(limits, key, now, SENDER_PART * cost) &&
                allows(&limits->kinds[kind], now, cost);
  if (kind == MCG_WORK_REPORT) {
    header->flags |= interface->has_shed[mcg_is_ipv6(link)] ? MCG_PACKET_FOLLOWS_LOSS : 0U;
    interface->has_shed[mcg_is_ipv6(link)] = !passes;
  }
  return passes;
}

#if MCG_FORWARDING
bool mcg_limits_allow(unsigned link, enum mcg_work kind) {
  return allows(&mcg_interfaces[mcg_interface_of(link)].limits[mcg_is_ipv6(link)].kinds[kind],
                mcg_port_now(), kind == MCG_WORK_TRACE ? TRACE_INTERVAL : NOTICE_INTERVAL);
}
#endif
