// The SMSC LAN9118 Ethernet controller.
#ifndef LAN9118_H
#define LAN9118_H

#include "lwip/pbuf.h"

#include "mcgate_filter.h"

// It hashes unicast addresses too, so that each VLAN can have its own.
extern struct mcg_mac_filter lan9118_filter;

// False if the controller is not there.
bool lan9118_init(void);
bool lan9118_has_link(void);

bool lan9118_has_frame(void);
// The next frame, or NULL if it was damaged or found no memory.
struct pbuf *lan9118_receive(void);
// Frames that the filter has let through.
uint32_t lan9118_received(void);

// With an 802.1Q tag, unless `vlan` is 0.
bool lan9118_send(const struct pbuf *p, uint16_t vlan);

#endif
