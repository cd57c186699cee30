#include "mcg_rules.h"

#if MCG_FORWARDING

#include "mcg_interfaces.h"

#define LIST_BIT(list) (1U << MCG_LIST_##list)

static struct rule {
  mcg_stored_address prefix;
  uint8_t link, list, length;
} rules[MCG_MAX_RULES];
unsigned mcg_rule_count, mcg_barred_interfaces;

static bool is_for_sources(unsigned list) {
  return list == MCG_LIST_ALLOW_SOURCES || list == MCG_LIST_DENY_SOURCES;
}

enum mcg_status mcg_rule_add(unsigned link, enum mcg_rule_list list,
                             const struct mcg_address *prefix, unsigned length) {
  if ((unsigned)list > MCG_LIST_BOUNDARY || length > 8 * mcg_address_size(link) ||
      is_for_sources(list) == mcg_is_multicast(link, prefix))
    return MCG_ERR_INVALID;
  if (mcg_rule_count == MCG_MAX_RULES)
    return MCG_ERR_RULES_FULL;
  rules[mcg_rule_count++] =
      (struct rule){MCG_NARROW(prefix), (uint8_t)link, (uint8_t)list, (uint8_t)length};
  return MCG_OK;
}

enum mcg_status mcg_rule_remove(unsigned link, enum mcg_rule_list list,
                                const struct mcg_address *prefix, unsigned length) {
  for (struct rule *rule = rules; rule < rules + mcg_rule_count; rule++) {
    if (rule->link == link && rule->list == list && rule->length == length &&
        mcg_equal(MCG_WIDEN(rule->prefix), prefix)) {
      *rule = rules[--mcg_rule_count];
      return MCG_OK;
    }
  }
  return MCG_ERR_NOT_FOUND;
}

void mcg_rules_remove_interface(unsigned interface) {
  mcg_barred_interfaces &= ~(1U << interface);
  for (unsigned index = mcg_rule_count; index-- > 0;) {
    if (mcg_interface_of(rules[index].link) == interface)
      rules[index] = rules[--mcg_rule_count];
  }
}

static enum mcg_drop check_lists(unsigned link, const struct mcg_address *group,
                                 const struct mcg_address *source) {
  // A bit for each list. An allow list of one family also shuts out the other.
  unsigned present = 0, matched = 0;
  for (const struct rule *rule = rules; rule < rules + mcg_rule_count; rule++) {
    const struct mcg_address *address = is_for_sources(rule->list) ? source : group;
    if (mcg_interface_of(rule->link) != mcg_interface_of(link) || mcg_is_unspecified(address))
      continue;
    present |= 1U << rule->list;
    if (rule->link == link &&
        mcg_prefix_covers(mcg_bytes(MCG_WIDEN(rule->prefix)), rule->length, address))
      matched |= 1U << rule->list;
  }
  if ((matched & (LIST_BIT(DENY_GROUPS) | LIST_BIT(DENY_SOURCES))) ||
      (present & ~matched & (LIST_BIT(ALLOW_GROUPS) | LIST_BIT(ALLOW_SOURCES))))
    return MCG_DROP_DENIED;
  return matched & LIST_BIT(BOUNDARY) ? MCG_DROP_SCOPED : MCG_DROP_NONE;
}

enum mcg_drop mcg_rules_check(unsigned link, const struct mcg_address *group,
                              const struct mcg_address *source) {
  unsigned scope = mcg_scope_of(link, group);
  // The link's own protocols are no business of the lists.
  if (scope <= MCG_LINK_SCOPE)
    return MCG_DROP_SCOPED;
  enum mcg_drop verdict = mcg_rule_count ? check_lists(link, group, source) : MCG_DROP_NONE;
  if (!verdict && mcg_is_ipv6(link) &&
      scope <= mcg_interfaces[mcg_interface_of(link)].settings.ipv6_scope_boundary)
    return MCG_DROP_SCOPED;
  return verdict;
}

#endif
