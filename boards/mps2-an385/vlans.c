#include "vlans.h"

#include "lwip/sys.h"

#include "console.h"
#include "ethernet.h"
#include "lan9118.h"
#include "vlan_tags.h"

// So that timers get their turn under a flood.
#define FRAMES_PER_TURN 8
#define CABLE_INTERVAL 1000U
#define LARGEST_MTU 1500

static err_t transmit(struct netif *netif, struct pbuf *p) {
  ptrdiff_t index = netif - console_netifs;
  console_frame(netif, p, true);
  return lan9118_send(p, (uint16_t)(index ? index + 1 : 0)) ? ERR_OK : ERR_IF;
}

const char *board_open(struct netif *netif, const struct console_device *device) {
  if (netif->mtu > LARGEST_MTU)
    return "this board's MTU is 1500 at most";
  ethernet_set_up(netif, transmit);
  bool has_room = mcg_mac_filter_add(&lan9118_filter, device->mac) &&
                  mcg_use_mac_filter(netif, &lan9118_filter) == MCG_OK;
  return has_room ? NULL : "no room in the MAC filter";
}

// Takes the tags off. NULL for a VLAN that is none of ours, as VLAN 1 is.
static struct netif *untag(struct pbuf *p) {
  struct vlan_tags tags = vlan_read_tags(p->payload, p->len);
  if (tags.vlan == 1 || tags.vlan > MCG_MAX_INTERFACES)
    return NULL;
  vlan_remove_tags(p->payload, tags);
  pbuf_remove_header(p, tags.size);
  return &console_netifs[tags.vlan ? tags.vlan - 1 : 0];
}

static void follow_cable(void) {
  static uint32_t last_look;
  static bool had_link = true;
  if (sys_now() - last_look < CABLE_INTERVAL)
    return;
  last_look = sys_now();
  if (lan9118_has_link() == had_link)
    return;
  had_link = !had_link;
  struct netif *netif;
  NETIF_FOREACH(netif) {
    (had_link ? netif_set_link_up : netif_set_link_down)(netif);
  }
}

void vlans_poll(void) {
  follow_cable();
  for (unsigned turn = 0; turn < FRAMES_PER_TURN && lan9118_has_frame(); turn++) {
    struct pbuf *p = lan9118_receive();
    struct netif *netif = p ? untag(p) : NULL;
    bool is_taken = netif && ethernet_accepts(netif, p->payload);
    if (is_taken)
      console_frame(netif, p, false);
    if (p && !(is_taken && netif->input(p, netif) == ERR_OK))
      pbuf_free(p);
  }
}
