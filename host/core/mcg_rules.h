// What may cross an interface, in either direction: its lists of prefixes, and its scope boundary.
#ifndef MCG_RULES_H
#define MCG_RULES_H

#include "mcg_address.h"

#if MCG_FORWARDING

extern unsigned mcg_rule_count;
// A bit for each interface that no datagram may cross, because its rules are not in place.
extern unsigned mcg_barred_interfaces;

// Rules are counted, so each that is added needs its own removal.
enum mcg_status mcg_rule_add(unsigned link, enum mcg_rule_list list,
                             const struct mcg_address *prefix, unsigned length);
enum mcg_status mcg_rule_remove(unsigned link, enum mcg_rule_list list,
                                const struct mcg_address *prefix, unsigned length);
void mcg_rules_remove_interface(unsigned interface);

// None, denied or scoped. With an unspecified source, only the group is judged.
enum mcg_drop mcg_rules_check(unsigned link, const struct mcg_address *group,
                              const struct mcg_address *source);

#else

#define mcg_rules_remove_interface(interface) ((void)0)
#define mcg_rules_check(link, group, source) MCG_DROP_NONE

#endif
#endif
