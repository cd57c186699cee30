// The desktop's Ethernet links: a tap device, a raw socket, or UDP on loopback.
#ifndef LINKS_H
#define LINKS_H

#include <poll.h>

// What poll is to wait for on one interface.
enum { LINK_FRAMES, LINK_NEWS, LINK_WAITS };
void link_prepare(unsigned interface, struct pollfd waits[LINK_WAITS]);

// Gives lwIP the frames that are waiting, and any change of the carrier.
void link_serve(unsigned interface, const struct pollfd waits[LINK_WAITS]);

#endif
