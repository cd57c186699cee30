#include "sockets.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/if_packet.h>
#include <linux/if_tun.h>
#include <linux/virtio_net.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

#include "vlan_tags.h"

#define RECEIVE_BUFFER (1 << 20)

static struct sockaddr_in loopback(uint16_t port) {
  return (struct sockaddr_in){
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

static bool set_option(int descriptor, int level, int name, int value) {
  return setsockopt(descriptor, level, name, &value, sizeof value) == 0;
}

// Whoever made the device for an unprivileged user has done this already, so it may fail.
static void bring_up(struct ifreq *request) {
  int control = socket(AF_INET, SOCK_DGRAM, 0);
  if (ioctl(control, SIOCGIFFLAGS, request) == 0 && !(request->ifr_flags & IFF_UP)) {
    request->ifr_flags |= IFF_UP;
    ioctl(control, SIOCSIFFLAGS, request);
  }
  close(control);
}

static bool open_tap(struct wire *wire) {
  struct ifreq request = {.ifr_flags = IFF_TAP | IFF_NO_PI};
  memcpy(request.ifr_name, wire->name, IFNAMSIZ);
  wire->descriptor = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
  if (wire->descriptor < 0 || ioctl(wire->descriptor, TUNSETIFF, &request) != 0)
    return false;
  wire->device = if_nametoindex(request.ifr_name);
  bring_up(&request);
  return true;
}

// Linux takes the outer tag off before a packet socket sees the frame, so the filter asks for it.
// Other VLANs' traffic then takes no room in the socket's buffer either.
static bool refuse_other_vlans(int descriptor) {
  struct sock_filter steps[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_VLAN_TAG_PRESENT)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 2, 0),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_VLAN_TAG)),
      BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, VLAN_ID_MASK, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
      BPF_STMT(BPF_RET | BPF_K, 0),
  };
  struct sock_fprog program = {sizeof steps / sizeof *steps, steps};
  return setsockopt(descriptor, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) == 0;
}

static bool open_raw(struct wire *wire) {
  wire->device = if_nametoindex(wire->name);
  int index = (int)wire->device;
  struct sockaddr_ll device = {
      .sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL), .sll_ifindex = index};
  // The node has a MAC address of its own.
  struct packet_mreq promiscuous = {.mr_ifindex = index, .mr_type = PACKET_MR_PROMISC};
  wire->descriptor = index ? socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK, 0) : -1;
  return wire->descriptor >= 0 && set_option(wire->descriptor, SOL_PACKET, PACKET_VNET_HDR, 1) &&
         set_option(wire->descriptor, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER) &&
         refuse_other_vlans(wire->descriptor) &&
         bind(wire->descriptor, (struct sockaddr *)&device, sizeof device) == 0 &&
         setsockopt(wire->descriptor, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &promiscuous,
                    sizeof promiscuous) == 0;
}

static bool open_udp(struct wire *wire, const char *ports) {
  char *comma;
  struct sockaddr_in local = loopback((uint16_t)strtoul(ports, &comma, 10));
  wire->peer_port = *comma ? (uint16_t)strtoul(comma + 1, NULL, 10) : 0;
  wire->descriptor = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
  return wire->descriptor >= 0 &&
         set_option(wire->descriptor, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER) &&
         bind(wire->descriptor, (struct sockaddr *)&local, sizeof local) == 0;
}

static bool open_device(struct wire *wire) {
  return wire->kind == WIRE_TAP ? open_tap(wire) : open_raw(wire);
}

bool wire_open(struct wire *wire, const char *link) {
  static const char *const prefixes[] = {
      [WIRE_TAP] = "tap:", [WIRE_RAW] = "raw:", [WIRE_UDP] = "udp:"};
  *wire = (struct wire){.descriptor = -1};
  for (unsigned kind = WIRE_TAP; kind <= WIRE_UDP; kind++) {
    size_t length = strlen(prefixes[kind]);
    if (strncmp(link, prefixes[kind], length) != 0)
      continue;
    wire->kind = kind;
    strncpy(wire->name, link + length, sizeof wire->name - 1);
    return kind == WIRE_UDP ? open_udp(wire, link + length) : open_device(wire);
  }
  errno = EINVAL;
  return false;
}

void wire_close(struct wire *wire) {
  if (wire->descriptor >= 0)
    close(wire->descriptor);
  wire->descriptor = -1;
}

void wire_reopen(struct wire *wire) {
  if (!open_device(wire))
    wire_close(wire);
}

bool wire_send(const struct wire *wire, const uint8_t *frame, size_t size) {
  struct virtio_net_hdr offload = {0};
  struct iovec parts[] = {{&offload, wire->kind == WIRE_RAW ? sizeof offload : 0},
                          {(void *)frame, size}};
  struct sockaddr_in peer = loopback(wire->peer_port);
  if (wire->kind == WIRE_UDP)
    return sendto(wire->descriptor, frame, size, 0, (struct sockaddr *)&peer, sizeof peer) >= 0;
  return writev(wire->descriptor, parts, 2) >= 0;
}

// Over a virtual device Linux leaves its own checksums to hardware that is not there.
static void finish_checksum(uint8_t *frame, size_t size, const struct virtio_net_hdr *offload) {
  size_t field = (size_t)offload->csum_start + offload->csum_offset;
  if (!(offload->flags & VIRTIO_NET_HDR_F_NEEDS_CSUM) || field + 2 > size)
    return;
  uint32_t sum = 0;
  for (size_t i = offload->csum_start; i < size; i += 2)
    sum += (uint32_t)frame[i] << 8 | (i + 1 < size ? frame[i + 1] : 0U);
  while (sum > UINT16_MAX)
    sum = (sum >> 16) + (sum & UINT16_MAX);
  sum = sum == UINT16_MAX ? sum : ~sum;
  frame[field] = (uint8_t)(sum >> 8);
  frame[field + 1] = (uint8_t)sum;
}

size_t wire_receive(const struct wire *wire, uint8_t *frame, size_t room) {
  struct virtio_net_hdr offload = {0};
  struct iovec parts[] = {{&offload, wire->kind == WIRE_RAW ? sizeof offload : 0}, {frame, room}};
  ssize_t size = readv(wire->descriptor, parts, 2) - (ssize_t)parts[0].iov_len;
  if (size <= 0)
    return 0;
  finish_checksum(frame, (size_t)size, &offload);
  return (size_t)size;
}
