// The board's links. The first is the Ethernet port untagged, and link n is its VLAN n + 1.
#ifndef VLANS_H
#define VLANS_H

// Gives lwIP the frames that are waiting, and follows the cable.
void vlans_poll(void);

#endif
