// What the core needs from an IP stack. host/lwip supplies it.
#ifndef MCG_PORT_H
#define MCG_PORT_H

#include "mcg_abi.h"
#include "mcg_options.h"

enum mcg_protocol { MCG_IGMP = 2, MCG_TCP = 6, MCG_UDP = 17, MCG_ICMPV6 = 58, MCG_ROUTING = 103 };

uint32_t mcg_port_now(void);
uint32_t mcg_port_random(void);

// Arms the one timer to call mcg_module_time_out, in place of any earlier setting. -1 stops it.
void mcg_port_wake_after(int32_t milliseconds);

// Adds the IP header and the payload's checksum. False if the packet could not be sent.
bool mcg_port_send(unsigned link, const struct mcg_packet *packet, const uint8_t *payload);

// Each is false if the driver refused. One without a filter refuses nothing.
bool mcg_port_filter(unsigned link, const struct mcg_address *group, bool pass);
bool mcg_port_pass_all(unsigned interface, bool pass);
bool mcg_port_passes_all(unsigned interface);

// Has the stack's own IGMP or MLD begin to report a group, or end that without a word. True if it
// now does. It takes no part in delivery or in the driver's filter.
bool mcg_port_lend(unsigned link, const struct mcg_address *group, bool lends);

// Whether an address is one of the link's own, and whether it is in the prefix of one.
bool mcg_port_is_ours(unsigned link, const struct mcg_address *address);
bool mcg_port_is_on_link(unsigned link, const struct mcg_address *address);

unsigned mcg_port_prefix_length(unsigned link);

// The source address of our datagrams to a group: unspecified while there is none.
void mcg_port_source(unsigned link, const struct mcg_address *group, struct mcg_address *source);

#if MCG_FORWARDING
// The module's TCP connections, each known by its link and its peer.
enum mcg_stream_result mcg_port_stream(unsigned link, enum mcg_stream_step step,
                                       const struct mcg_address *peer, const uint8_t *bytes,
                                       uint32_t size);
// Listens where the module has claimed a port. Resets the connections where it has not, or all.
void mcg_port_review_streams(bool resets_all);
// Before each poll of the module.
void mcg_port_poll_streams(void);
// Counts a datagram that is kept from a link, and shows it to the status. MCG_DROP_NONE is for one
// that is seen on a link which we leave to its querier.
void mcg_port_witness(unsigned link, enum mcg_drop verdict, const struct mcg_address *group,
                      const struct mcg_address *source, unsigned hop_limit);
#else
#define mcg_port_review_streams(resets_all) ((void)0)
#define mcg_port_poll_streams() ((void)0)
#endif

// The addresses are NULL where they do not apply. MCG_NO_LINK stands for the whole node.
#define MCG_NO_LINK (~0U)
void mcg_port_event(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                    const struct mcg_address *address, uint32_t value);

#endif
