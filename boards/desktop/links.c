#include "links.h"

#include <string.h>

#include "lwip/prot/ethernet.h"

#include "hosted.h"
#include "sockets.h"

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
  hosted_ethernet(netif, transmit);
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
    bool is_for_us = (frame[0] & 1) || memcmp(frame, netif->hwaddr, ETH_HWADDR_LEN) == 0;
    // A switch may flood our own frame back to us.
    bool is_ours = memcmp(frame + ETH_HWADDR_LEN, netif->hwaddr, ETH_HWADDR_LEN) == 0;
    if (size > SIZEOF_ETH_HDR && is_for_us && !is_ours && netif_is_up(netif) &&
        netif_is_link_up(netif))
      hosted_input(netif, frame, size, size);
  }
}
