#include "mcg_forwarding.h"

#if MCG_FORWARDING

#include "mcg_interfaces.h"
#include "mcg_port.h"
#include "mcg_rules.h"

// For a group beyond link scope. Most nodes have no lists, and IPv4 has no scopes of its own.
static MCG_INLINE enum mcg_drop check(unsigned link, const struct mcg_address *group,
                                      const struct mcg_address *source) {
  return mcg_rule_count != 0 || mcg_is_ipv6(link) ? mcg_rules_check(link, group, source)
                                                  : MCG_DROP_NONE;
}

// Without routing, a source is out of place if it is ours, or on the prefix of another open link.
static bool lies_elsewhere(unsigned link, const struct mcg_address *source, mcg_mask others) {
  if (mcg_port_is_on_link(link, source))
    return mcg_port_is_ours(link, source);
  for (unsigned other = mcg_is_ipv6(link); others; other += 2, others >>= 1) {
    if ((others & 1) && mcg_port_is_on_link(other, source))
      return true;
  }
  return false;
}

static mcg_mask pass_outputs(mcg_mask outputs, unsigned link, const struct mcg_address *group,
                             const struct mcg_address *source, unsigned hop_limit) {
  mcg_mask left = outputs;
  for (unsigned out = mcg_is_ipv6(link); left; out += 2, left >>= 1) {
    if (!(left & 1))
      continue;
    enum mcg_drop fault = check(out, group, source);
    if (!fault && hop_limit <= mcg_interfaces[mcg_interface_of(out)].settings.ttl_threshold)
      fault = MCG_DROP_TTL_EXPIRED;
    if (fault) {
      mcg_count(out, fault);
      outputs &= (mcg_mask)~mcg_bit_of(out);
    }
  }
  return outputs;
}

static void count_use(struct mcg_entry *entry) {
  if (entry) {
    entry->packets++;
    entry->last_used = mcg_port_now();
  }
}

mcg_mask mcg_forwarding_outputs(unsigned link, const struct mcg_address *group,
                                const struct mcg_address *source, unsigned hop_limit,
                                bool is_ours) {
  bool ipv6 = mcg_is_ipv6(link);
  const struct mcg_admissions *links = &mcg_admissions[ipv6];
  mcg_mask input = mcg_bit_of(link), others = links->open & (mcg_mask)~input;
  if (!(links->open & input) || mcg_scope_of(link, group) <= MCG_LINK_SCOPE)
    return 0;
  struct mcg_entry *any = mcg_entry_find(ipv6, group, &mcg_unspecified);
  struct mcg_entry *channel =
      mcg_is_unspecified(source) ? NULL : mcg_entry_find(ipv6, group, source);
  mcg_mask outputs = (mcg_flow_outputs(channel, any) | links->upstream) & others;
  if (!outputs)
    return 0;

  enum mcg_drop fault =
      mcg_is_routable(link, source) ? check(link, group, source) : MCG_DROP_SCOPED;
  if (!fault && (links->routed & input ? !channel || !(mcg_flow_input(channel) & input)
                                       : !is_ours && lies_elsewhere(link, source, others)))
    fault = MCG_DROP_WRONG_INTERFACE;
  if (fault) {
    mcg_count(link, fault);
    return 0;
  }
  outputs = pass_outputs(outputs, link, group, source, hop_limit);
  if (outputs) {
    mcg_interfaces[mcg_interface_of(link)].traffic[ipv6].received++;
    count_use(channel);
    count_use(any);
  }
  return outputs;
}

#endif
