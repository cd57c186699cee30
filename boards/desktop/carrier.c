#include "carrier.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <linux/if_tun.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

// We are a tap's carrier ourselves, so it only has to be up.
static bool shows_carrier(const struct wire *wire, unsigned flags) {
  return flags & (wire->kind == WIRE_TAP ? IFF_UP : IFF_RUNNING);
}

// `otherwise` if there is no such device in our namespace.
static unsigned flags_of(const struct carrier *carrier, unsigned index, unsigned otherwise) {
  struct ifreq request = {0};
  bool is_found =
      if_indextoname(index, request.ifr_name) && ioctl(carrier->news, SIOCGIFFLAGS, &request) == 0;
  return is_found ? (unsigned short)request.ifr_flags : otherwise;
}

// The descriptor is asked, as a new device may have both the name and the index of the old one.
static bool is_attached(const struct wire *wire) {
  if (wire->kind == WIRE_TAP)
    return ioctl(wire->descriptor, TUNGETIFF, &(struct ifreq){0}) == 0;
  struct sockaddr_ll device = {0};
  socklen_t size = sizeof device;
  return getsockname(wire->descriptor, (struct sockaddr *)&device, &size) == 0 &&
         device.sll_ifindex > 0;
}

static bool has_carrier(const struct carrier *carrier, const struct wire *wire) {
  // A tap still works when it has been moved to another namespace, where we cannot see it.
  unsigned unseen = wire->kind == WIRE_TAP ? IFF_UP : 0;
  return wire->descriptor >= 0 && shows_carrier(wire, flags_of(carrier, wire->device, unseen));
}

// Reads all the news. Linux sends each change in a datagram of its own, whose head is enough.
static bool tells_of_loss(const struct carrier *carrier, const struct wire *wire) {
  struct {
    struct nlmsghdr header;
    struct ifinfomsg device;
  } change;
  bool was_lost = false;
  for (;;) {
    ssize_t size = recv(carrier->news, &change, sizeof change, 0);
    // News that overflowed is no reason to restart a link that works.
    if (size < 0 && errno != ENOBUFS)
      return was_lost;
    if (size == sizeof change && (unsigned)change.device.ifi_index == wire->device)
      was_lost = was_lost || !shows_carrier(wire, change.device.ifi_flags);
  }
}

bool carrier_watch(struct carrier *carrier, const struct wire *wire) {
  *carrier = (struct carrier){.news = -1, .is_present = true};
  if (wire->kind == WIRE_UDP)
    return true;
  struct sockaddr_nl links = {.nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK};
  carrier->news = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK, NETLINK_ROUTE);
  if (carrier->news < 0 || bind(carrier->news, (struct sockaddr *)&links, sizeof links) != 0)
    return false;
  carrier->is_present = has_carrier(carrier, wire);
  return true;
}

bool carrier_follow(struct carrier *carrier, struct wire *wire) {
  if (carrier->news < 0)
    return false;
  bool was_lost = tells_of_loss(carrier, wire);
  if (wire->descriptor >= 0 && !is_attached(wire)) {
    wire_close(wire);
    was_lost = true;
  }
  // Any sooner, and we would make the tap ourselves, or take it from whoever is making it.
  if (wire->descriptor < 0 && (flags_of(carrier, if_nametoindex(wire->name), 0) & IFF_UP))
    wire_reopen(wire);
  carrier->is_present = has_carrier(carrier, wire);
  return was_lost || !carrier->is_present;
}
