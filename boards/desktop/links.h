// The desktop's Ethernet links: a tap device, a raw socket, or UDP on loopback.
#ifndef LINKS_H
#define LINKS_H

// The descriptor to wait on for an interface, or -1.
int link_descriptor(unsigned interface);

// Gives lwIP the frames that are waiting.
void link_receive(unsigned interface);

#endif
