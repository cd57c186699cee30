#include "mcg_forwarding.h"

#if MCG_FORWARDING

#include "mcg_channels.h"
#include "mcg_engine.h"
#include "mcg_interfaces.h"
#include "mcg_loops.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_rules.h"

// For a group beyond link scope.
static enum mcg_drop check(unsigned link, const struct mcg_address *group,
                           const struct mcg_address *source) {
  if (mcg_barred_interfaces >> mcg_interface_of(link) & 1)
    return MCG_DROP_DENIED;
  return mcg_rules_check(link, group, source);
}

enum whereabouts { ON_THE_LINK, MISPLACED_SOURCE, UNKNOWN_PLACE };

// Without routing, a source is out of place if it is ours, or on the prefix of one of the `others`.
// Where prefixes overlap, they say nothing of its place.
static MCG_INLINE enum whereabouts locate(unsigned link, const struct mcg_address *source,
                                          mcg_mask others) {
  bool is_here = mcg_port_is_on_link(link, source);
  if (is_here && mcg_port_is_ours(link, source))
    return MISPLACED_SOURCE;
  for (unsigned left = others; left; left &= left - 1) {
    if (mcg_port_is_on_link(mcg_link_of((unsigned)__builtin_ctz(left), mcg_is_ipv6(link)), source))
      return is_here ? UNKNOWN_PLACE : MISPLACED_SOURCE;
  }
  return is_here ? ON_THE_LINK : UNKNOWN_PLACE;
}

__attribute__((noinline)) static void leave_to_queriers(mcg_mask outputs, bool ipv6,
                                                        const struct mcg_address *group,
                                                        const struct mcg_address *source,
                                                        unsigned hop_limit) {
  for (unsigned left = outputs; left; left &= left - 1)
    mcg_port_witness(mcg_link_of((unsigned)__builtin_ctz(left), ipv6), MCG_DROP_NOT_QUERIER, group,
                     source, hop_limit);
}

// For a datagram from the link itself that goes nowhere. Without floods or a rendezvous point, an
// any-source stream ends here.
__attribute__((noinline)) static void count_treeless(unsigned link, const struct mcg_address *group,
                                                     const struct mcg_address *source,
                                                     unsigned hop_limit) {
  if (hop_limit > 1 && !(mcg_admissions[mcg_is_ipv6(link)].flooding & mcg_bit_of(link)) &&
      !mcg_is_source_specific(link, group) && mcg_is_routable(link, source) &&
      !check(link, group, source))
    mcg_port_witness(link, MCG_DROP_NO_TREE, group, source, hop_limit);
}

static mcg_mask pass_outputs(mcg_mask outputs, unsigned link, const struct mcg_address *group,
                             const struct mcg_address *source, unsigned hop_limit, bool checks) {
  for (unsigned left = outputs; left; left &= left - 1) {
    unsigned out = mcg_link_of((unsigned)__builtin_ctz(left), mcg_is_ipv6(link));
    enum mcg_drop fault = checks ? check(out, group, source) : MCG_DROP_NONE;
    if (!fault && hop_limit <= mcg_interfaces[mcg_interface_of(out)].settings.ttl_threshold)
      fault = MCG_DROP_TTL_EXPIRED;
    if (fault) {
      mcg_port_witness(out, fault, group, source, hop_limit);
      outputs &= (mcg_mask)~mcg_bit_of(out);
    }
  }
  return outputs;
}

static MCG_INLINE mcg_mask pass_checks(mcg_mask outputs, unsigned link,
                                       const struct mcg_address *group,
                                       const struct mcg_address *source, unsigned hop_limit,
                                       bool is_misplaced) {
  // Most nodes have no lists, and IPv4 has no scopes of its own.
  bool checks = mcg_is_ipv6(link) || (mcg_rule_count | mcg_barred_interfaces) != 0;
  enum mcg_drop fault = mcg_is_routable(link, source) ? MCG_DROP_NONE : MCG_DROP_SCOPED;
  if (!fault && checks)
    fault = check(link, group, source);
  if (!fault && is_misplaced)
    fault = MCG_DROP_WRONG_INTERFACE;
  if (!fault)
    return pass_outputs(outputs, link, group, source, hop_limit, checks);
  mcg_count(link, fault);
  return 0;
}

static MCG_INLINE void count_use(struct mcg_entry *entry, uint32_t now) {
  if (entry) {
    entry->packets++;
    entry->last_used = now;
  }
}

static bool takes_notices(unsigned link) {
  return mcg_module_serves(link) && mcg_engine_has(MCG_EXPORT_NOTICE);
}

static void give_notice(unsigned link, const struct mcg_address *group,
                        const struct mcg_address *source, enum mcg_notice notice) {
  int32_t ignored;
  if (!takes_notices(link) ||
      !mcg_limits_allow(link, (enum mcg_work)(MCG_WORK_NO_ENTRY + notice)) || !mcg_enter())
    return;
  *(struct mcg_channel_info *)mcg_module_inbox() = (struct mcg_channel_info){*group, *source};
  mcg_module_call(MCG_EXPORT_NOTICE, link, notice, 0, &ignored);
  mcg_leave();
}

// One clock for the whole table keeps each entry a word shorter.
static void forget_old_notices(void) {
  static uint32_t noticed_in;
  uint32_t second = mcg_port_now() / 1024;
  if (second == noticed_in)
    return;
  noticed_in = second;
  for (struct mcg_entry *entry = mcg_entries; entry < mcg_entries + MCG_MAX_FLOWS; entry++)
    entry->noticed_on = 0;
}

static bool lacks_entry(unsigned link, const struct mcg_entry *channel,
                        const struct mcg_address *group, const struct mcg_address *source) {
  return (mcg_admissions[mcg_is_ipv6(link)].flooding & mcg_bit_of(link)) &&
         !(channel && channel->live.accept) && mcg_is_routable(link, source) &&
         !check(link, group, source);
}

bool mcg_forwarding_needs_module(unsigned link, const struct mcg_address *group,
                                 const struct mcg_address *source) {
  if (!(mcg_admissions[mcg_is_ipv6(link)].routed & mcg_bit_of(link)) ||
      mcg_scope_of(link, group) <= MCG_LINK_SCOPE || !takes_notices(link))
    return false;
  const struct mcg_entry *channel = mcg_entry_find(mcg_is_ipv6(link), group, source);
  mcg_mask input = channel ? mcg_flow_input(channel) : 0;
  if (lacks_entry(link, channel, group, source))
    return true;
  if (!input || (input & mcg_bit_of(link)))
    return false;
  forget_old_notices();
  return !(channel->noticed_on & mcg_bit_of(link));
}

enum arrival { UNCLAIMED, EXPECTED, MISPLACED };

// On a routed link. What a proxy has left behind names no incoming interface, and is unclaimed.
__attribute__((noinline)) static enum arrival judge_arrival(unsigned link,
                                                            const struct mcg_address *group,
                                                            const struct mcg_address *source,
                                                            bool gives_notice) {
  bool ipv6 = mcg_is_ipv6(link);
  struct mcg_entry *channel = mcg_entry_find(ipv6, group, source);
  if (gives_notice && lacks_entry(link, channel, group, source)) {
    give_notice(link, group, source, MCG_NOTICE_NO_ENTRY);
    channel = mcg_entry_find(ipv6, group, source);
  }
  if (!channel || !mcg_flow_input(channel))
    return UNCLAIMED;
  if (mcg_flow_input(channel) & mcg_bit_of(link)) {
    channel->last_used = mcg_port_now();
    return EXPECTED;
  }
  mcg_count(link, MCG_DROP_WRONG_INTERFACE);
  // Once in each second of the clock for an entry, so that one stream cannot use up the link's
  // notices.
  forget_old_notices();
  if (gives_notice && !(channel->noticed_on & mcg_bit_of(link))) {
    channel->noticed_on |= mcg_bit_of(link) & MCG_ALL_INTERFACES;
    give_notice(link, group, source, MCG_NOTICE_WRONG_INTERFACE);
  }
  return MISPLACED;
}

mcg_mask mcg_forwarding_outputs(unsigned link, const struct mcg_address *group,
                                const struct mcg_address *source, unsigned hop_limit,
                                unsigned origin) {
  bool ipv6 = mcg_is_ipv6(link);
  const struct mcg_admissions *links = &mcg_admissions[ipv6];
  mcg_mask input = mcg_bit_of(link);
  if (!(links->open & input)) {
    if (links->standby & input)
      mcg_port_witness(link, MCG_DROP_NONE, group, source, hop_limit);
    if (!(links->sources & input))
      return 0;
  }
  if (mcg_scope_of(link, group) <= MCG_LINK_SCOPE)
    return 0;
  enum arrival arrival = links->routed & input
                             ? judge_arrival(link, group, source, !(origin & MCG_UNNOTICED))
                             : UNCLAIMED;
  if (arrival == MISPLACED)
    return 0;
  struct mcg_entry *any =
      mcg_entry_counts[true] ? mcg_entry_find(ipv6, group, &mcg_unspecified) : NULL;
  struct mcg_entry *channel = mcg_entry_counts[false] && !mcg_is_unspecified(source)
                                  ? mcg_entry_find(ipv6, group, source)
                                  : NULL;
  mcg_mask wanted = mcg_flow_outputs(channel, any) & (mcg_mask)~input;
  // RFC 4605 section 4.2. Only a link's querier sends upstream from it, or several would.
  if (links->open & input)
    wanted |= links->upstream & (mcg_mask)~input;
  enum whereabouts place = ON_THE_LINK;
  // Ours has been forwarded as it was sent, and may come back through lwIP's loopback.
  if (!(origin & MCG_OURS))
    place = arrival == UNCLAIMED ? locate(link, source, links->sources & (mcg_mask)~input)
            : mcg_port_is_ours(link, source) ? MISPLACED_SOURCE
                                             : ON_THE_LINK;
  // A link's querier has such a datagram from upstream, or sends it there, and so we get it too.
  if (!(links->open & input) && links->upstream && place == UNKNOWN_PLACE)
    return 0;
  mcg_mask outputs = wanted & links->open;
  if (outputs)
    outputs = pass_checks(outputs, link, group, source, hop_limit, place == MISPLACED_SOURCE);
  else if (!channel && (links->routed & input) && place == ON_THE_LINK && !(origin & MCG_OURS))
    count_treeless(link, group, source, hop_limit);

  uint32_t now = mcg_port_now();
  struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  // One that goes nowhere is noted too, as its copy on another link may find members. Not so one
  // that the lists forbid, which must have no effect at all.
  if (place == UNKNOWN_PLACE && interface->settings.loop_guard &&
      (outputs || !check(link, group, source)) &&
      !mcg_loops_admit(
          ipv6, group, source, hop_limit,
          outputs && !(links->upstream & input) ? MCG_SIGHTING_NEEDED : MCG_SIGHTING_USEFUL, now)) {
    if (outputs)
      mcg_count(link, MCG_DROP_LOOPED);
    return 0;
  }
  if ((wanted & links->standby) && place != MISPLACED_SOURCE)
    leave_to_queriers(wanted & links->standby, ipv6, group, source, hop_limit);
  if (outputs) {
    interface->traffic[ipv6].received++;
    count_use(channel, now);
    count_use(any, now);
  }
  return outputs;
}

#endif
