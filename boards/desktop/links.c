#include "links.h"

#include <string.h>

#include "lwip/prot/ethernet.h"

#include "ethernet.h"
#include "hosted.h"
#include "sockets.h"
#include "vlan_tags.h"

// So that timers and the other links get their turn under a flood.
#define FRAMES_PER_TURN 64

static struct wire wires[MCG_MAX_INTERFACES];

static err_t transmit(struct netif *netif, struct pbuf *p) {
  static uint8_t frame[UINT16_MAX];
  console_frame(netif, p, true);
  return wire_send(netif->state, frame, pbuf_copy_partial(p, frame, p->tot_len, 0)) ? ERR_OK
                                                                                    : ERR_IF;
}

static err_t receive(struct pbuf *p, struct netif *netif) {
  console_frame(netif, p, false);
  return netif_input(p, netif);
}

const char *board_open(struct netif *netif, const struct console_device *device) {
  netif->state = &wires[netif - console_netifs];
  netif->input = receive;
  ethernet_set_up(netif, transmit);
  return wire_open(netif->state, device->link) ? NULL : strerror(errno);
}

int link_descriptor(unsigned interface) {
  return wires[interface].kind == WIRE_NONE ? -1 : wires[interface].descriptor;
}

void link_receive(unsigned interface) {
  static uint8_t frame[UINT16_MAX];
  struct netif *netif = &console_netifs[interface];
  for (unsigned turn = 0; turn < FRAMES_PER_TURN; turn++) {
    size_t size = wire_receive(&wires[interface], frame, sizeof frame);
    if (size == 0)
      return;
    struct vlan_tags tags = vlan_read_tags(frame, size);
    size -= tags.size;
    if (tags.vlan == 0 && size > SIZEOF_ETH_HDR && ethernet_accepts(netif, frame))
      hosted_input(netif, vlan_remove_tags(frame, tags), size, size);
  }
}
