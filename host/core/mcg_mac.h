// Keeps the driver's address filter in step with the groups. The driver hears of each MAC address
// once, however many groups share it, and passes all multicast when it can take no more.
#ifndef MCG_MAC_H
#define MCG_MAC_H

#include "mcg_groups.h"

// If frames for a joined group cannot pass either way, that is counted and an event says so.
void mcg_mac_open(struct mcg_group *group);
// Takes its address from the driver, unless another group shares it. True if a slot came free.
bool mcg_mac_withdraw(struct mcg_group *group);
void mcg_mac_withdraw_all(unsigned interface);
// Takes its address from the driver, and gives it again.
void mcg_mac_renew(struct mcg_group *group);
// The same for a group that has left the table, whose slot others may use.
void mcg_mac_close(struct mcg_group *group);

// For a driver whose filter is empty, as it is new or restarted. `families` has a bit for each.
void mcg_mac_reload(unsigned interface, unsigned families);

// Follows a change of role. False if pass-all is needed and not to be had.
bool mcg_mac_update_pass_all(unsigned interface);

// The IEEE 802 address of a group (RFC 1112 section 6.4, RFC 2464 section 7).
void mcg_mac_of(unsigned link, const struct mcg_address *group, uint8_t mac[6]);

#endif
