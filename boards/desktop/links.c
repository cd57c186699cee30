#include "links.h"

#include <stdio.h>
#include <string.h>

#include "lwip/prot/ethernet.h"

#include "carrier.h"
#include "ethernet.h"
#include "hosted.h"
#include "vlan_tags.h"

// So that timers and the other links get their turn under a flood.
#define FRAMES_PER_TURN 64

static struct link {
  struct wire wire;
  struct carrier carrier;
  bool is_open;
  // What lwIP was last told.
  bool had_carrier;
} links[MCG_MAX_INTERFACES];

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
  struct link *link = &links[netif - console_netifs];
  netif->state = &link->wire;
  netif->input = receive;
  ethernet_set_up(netif, transmit);
  link->is_open =
      wire_open(&link->wire, device->link) && carrier_watch(&link->carrier, &link->wire);
  link->had_carrier = true;
  return link->is_open ? NULL : strerror(errno);
}

// lwIP hears only of changes, so a `carrier` record holds until the next one.
static void set_carrier(unsigned interface, bool is_present) {
  struct link *link = &links[interface];
  struct netif *netif = &console_netifs[interface];
  bool is_removed = netif_get_by_index(netif_get_index(netif)) != netif;
  if (link->had_carrier == is_present || is_removed)
    return;
  link->had_carrier = is_present;
  (void)fprintf(stderr, "mcgate: %s has %s carrier\n", link->wire.name, is_present ? "a" : "no");
  (is_present ? netif_set_link_up : netif_set_link_down)(netif);
}

static void take_frames(unsigned interface) {
  static uint8_t frame[UINT16_MAX];
  struct netif *netif = &console_netifs[interface];
  for (unsigned turn = 0; turn < FRAMES_PER_TURN; turn++) {
    size_t size = wire_receive(&links[interface].wire, frame, sizeof frame);
    if (size == 0)
      return;
    struct vlan_tags tags = vlan_read_tags(frame, size);
    size -= tags.size;
    if (tags.vlan == 0 && size > SIZEOF_ETH_HDR && ethernet_accepts(netif, frame))
      hosted_input(netif, vlan_remove_tags(frame, tags), size, size);
  }
}

void link_prepare(unsigned interface, struct pollfd waits[LINK_WAITS]) {
  const struct link *link = &links[interface];
  waits[LINK_FRAMES] = (struct pollfd){link->is_open ? link->wire.descriptor : -1, POLLIN, 0};
  waits[LINK_NEWS] = (struct pollfd){link->is_open ? link->carrier.news : -1, POLLIN, 0};
}

void link_serve(unsigned interface, const struct pollfd waits[LINK_WAITS]) {
  struct link *link = &links[interface];
  if (!link->is_open)
    return;
  bool has_news = waits[LINK_NEWS].revents || (waits[LINK_FRAMES].revents & POLLERR);
  // After even a brief loss the cable may be in another network, so lwIP is told of both changes.
  if (has_news && carrier_follow(&link->carrier, &link->wire))
    set_carrier(interface, false);
  set_carrier(interface, link->carrier.is_present);
  if (waits[LINK_FRAMES].revents)
    take_frames(interface);
}
