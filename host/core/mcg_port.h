// What the core needs from an IP stack. host/lwip supplies it.
#ifndef MCG_PORT_H
#define MCG_PORT_H

#include "mcg_abi.h"

uint32_t mcg_port_now(void);
uint32_t mcg_port_random(void);

// Arms the one timer to call mcg_module_wake, in place of any earlier setting. -1 stops it.
void mcg_port_wake_after(int32_t milliseconds);

// Adds the IP header and the payload's checksum. False if the packet could not be sent.
bool mcg_port_send(unsigned link, const struct mcg_packet *packet, const uint8_t *payload);

// Each is false if the driver refused.
bool mcg_port_filter(unsigned link, const struct mcg_address *group, bool pass);
bool mcg_port_pass_all(unsigned interface, bool pass);

// Whether an address is one of the link's own, and whether it is in the prefix of one.
bool mcg_port_is_ours(unsigned link, const struct mcg_address *address);
bool mcg_port_is_on_link(unsigned link, const struct mcg_address *address);

// The source address of our datagrams to a group: unspecified while there is none.
void mcg_port_source(unsigned link, const struct mcg_address *group, struct mcg_address *source);

// The addresses are NULL where they do not apply. MCG_NO_LINK stands for the whole node.
#define MCG_NO_LINK (~0U)
void mcg_port_event(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                    const struct mcg_address *address, uint32_t value);

#endif
