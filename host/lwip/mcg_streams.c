// The module's TCP connections. It is shown what has arrived, and what it leaves is shown again.

#include "mcg_lwip.h"

#include "mcg_port.h"

#if MCG_FORWARDING && LWIP_TCP

#include "lwip/ip.h"
#include "lwip/tcp.h"

#include "mcg_engine.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"

// RFC 6559 section 4.1
#define HOP_LIMIT 255

static struct stream {
  struct tcp_pcb *pcb;
  struct pbuf *unread;
  mcg_stored_address peer;
  unsigned link;
  // It has ended, and the module has yet to be told.
  bool is_lost;
  // A bit for each step that came on a driver's thread, and waits for lwIP's.
  uint8_t due;
} streams[MCG_MAX_STREAMS];

static struct tcp_pcb *listener;
static uint16_t wanted_port;
static bool has_news;
// The one that lwIP is calling us about. It must be told if that has been aborted meanwhile.
static const struct tcp_pcb *current;

#define EACH_STREAM(each) \
  for (struct stream * (each) = streams; (each) < streams + MCG_MAX_STREAMS; (each)++)

static void drop(struct stream *stream) {
  struct tcp_pcb *pcb = stream->pcb;
  if (stream->unread)
    pbuf_free(stream->unread);
  stream->unread = NULL;
  stream->pcb = NULL;
  stream->due = 0;
  if (!pcb)
    return;
  if (pcb == current)
    current = NULL;
  tcp_err(pcb, NULL);
  tcp_abort(pcb);
}

// Returns the bytes that the module has used. The caller has entered.
static uint16_t tell(const struct stream *stream, enum mcg_stream_step step) {
  if (!mcg_module_serves(stream->link) || !mcg_engine_has(MCG_EXPORT_STREAM))
    return 0;
  struct mcg_packet *packet = mcg_module_inbox();
  size_t room = LWIP_MIN(mcg_module_manifest()->inbox_size - sizeof *packet, UINT16_MAX);
  uint16_t length = step == MCG_STREAM_DATA && stream->unread
                        ? pbuf_copy_partial(stream->unread, packet + 1, (uint16_t)room, 0)
                        : 0;
  *packet = (struct mcg_packet){
      .source = *MCG_WIDEN(stream->peer), .length = length, .protocol = MCG_TCP};
  int32_t used;
  return mcg_module_call(MCG_EXPORT_STREAM, stream->link, step, length, &used) ? (uint16_t)used : 0;
}

// The caller has entered. The module may drop the stream, which leaves nothing unread.
static void take_step(struct stream *stream, enum mcg_stream_step step) {
  if (step == MCG_STREAM_CLOSE)
    drop(stream);
  for (uint16_t used; (used = tell(stream, step)) != 0 && stream->unread;) {
    tcp_recved(stream->pcb, used);
    stream->unread = pbuf_free_header(stream->unread, used);
    if (!stream->unread)
      break;
  }
}

// The steps are numbered in the order in which they happen.
static void take_due_steps(struct stream *stream) {
  while (stream->due) {
    enum mcg_stream_step step = (enum mcg_stream_step)__builtin_ctz(stream->due);
    stream->due &= (uint8_t)(stream->due - 1);
    take_step(stream, step);
  }
}

static err_t carry_out(struct stream *stream, struct tcp_pcb *pcb, enum mcg_stream_step step) {
  if (!mcg_input_may_run() || stream->due) {
    stream->due |= (uint8_t)(1U << step);
    has_news = true;
    mcg_port_wake_after(0);
    return ERR_OK;
  }
  if (!mcg_enter()) {
    drop(stream);
    return ERR_ABRT;
  }
  current = pcb;
  take_step(stream, step);
  mcg_leave();
  err_t result = current ? ERR_OK : ERR_ABRT;
  current = NULL;
  return result;
}

static err_t on_data(void *context, struct tcp_pcb *pcb, struct pbuf *p, err_t error) {
  struct stream *stream = context;
  (void)error;
  if (p && stream->unread) {
    // In one piece, so that a trickle of small segments cannot hold on to the driver's buffers.
    pbuf_cat(stream->unread, p);
    stream->unread = pbuf_coalesce(stream->unread, PBUF_RAW);
  } else if (p) {
    stream->unread = p;
  }
  return carry_out(stream, pcb, p ? MCG_STREAM_DATA : MCG_STREAM_CLOSE);
}

static err_t on_connected(void *stream, struct tcp_pcb *pcb, err_t error) {
  (void)error;
  return carry_out(stream, pcb, MCG_STREAM_OPEN);
}

// lwIP has freed the connection already, and may be walking the others: the module must not run
// now.
static void on_error(void *context, err_t error) {
  struct stream *stream = context;
  (void)error;
  if (stream->pcb == current)
    current = NULL;
  stream->pcb = NULL;
  drop(stream);
  has_news = stream->is_lost = true;
  mcg_port_wake_after(0);
}

static struct stream *find(unsigned link, const struct mcg_address *peer) {
  EACH_STREAM(each) {
    if (each->pcb && each->link == link && mcg_equal(MCG_WIDEN(each->peer), peer))
      return each;
  }
  return NULL;
}

// It takes the place of any earlier connection with that peer.
static struct stream *adopt(struct tcp_pcb *pcb, unsigned link, const struct mcg_address *peer) {
  struct stream *stream = find(link, peer);
  if (stream)
    drop(stream);
  EACH_STREAM(each) {
    each->is_lost &= each->link != link || !mcg_equal(MCG_WIDEN(each->peer), peer);
  }
  EACH_STREAM(each) {
    if (each->pcb || each->is_lost)
      continue;
    *each = (struct stream){.pcb = pcb, .peer = MCG_NARROW(peer), .link = link};
    pcb->ttl = HOP_LIMIT;
    tcp_bind_netif(pcb, mcg_netifs[mcg_interface_of(link)]);
    tcp_nagle_disable(pcb);
    tcp_arg(pcb, each);
    tcp_recv(pcb, on_data);
    tcp_err(pcb, on_error);
    return each;
  }
  return NULL;
}

static const struct mcg_link *info_of(unsigned link) {
  return &mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)];
}

static bool belongs(const struct tcp_pcb *pcb, unsigned link) {
  struct mcg_address ours;
  mcg_address_from_ip(&ours, &pcb->local_ip);
  return mcg_services_of(link)->tcp_port != 0 &&
         mcg_equal(&ours, MCG_WIDEN(info_of(link)->address));
}

static err_t on_accept(void *unused, struct tcp_pcb *pcb, err_t error) {
  (void)unused;
  if (!pcb || error != ERR_OK)
    return ERR_VAL;
  struct mcg_address peer;
  mcg_address_from_ip(&peer, &pcb->remote_ip);
  unsigned interface = mcg_index_of(ip_current_input_netif());
  unsigned link = mcg_link_of(interface, IP_IS_V6_VAL(pcb->remote_ip));
  struct stream *stream =
      interface != MCG_NO_INTERFACE && belongs(pcb, link) ? adopt(pcb, link, &peer) : NULL;
  if (!stream)
    return ERR_VAL;
  return carry_out(stream, pcb, MCG_STREAM_OPEN);
}

static enum mcg_stream_result open_to(unsigned link, const struct mcg_address *peer) {
  ip_addr_t ours, theirs;
  mcg_address_to_ip(&ours, MCG_WIDEN(info_of(link)->address), link);
  mcg_address_to_ip(&theirs, peer, link);
  struct tcp_pcb *pcb =
      mcg_netifs[mcg_interface_of(link)] ? tcp_new_ip_type(IP_GET_TYPE(&ours)) : NULL;
  struct stream *stream = pcb ? adopt(pcb, link, peer) : NULL;
  if (stream && tcp_bind(pcb, &ours, 0) == ERR_OK &&
      tcp_connect(pcb, &theirs, mcg_services_of(link)->tcp_port, on_connected) == ERR_OK)
    return MCG_STREAM_DONE;
  if (stream)
    drop(stream);
  else if (pcb)
    tcp_abort(pcb);
  return MCG_STREAM_CLOSED;
}

enum mcg_stream_result mcg_port_stream(unsigned link, enum mcg_stream_step step,
                                       const struct mcg_address *peer, const uint8_t *bytes,
                                       uint32_t size) {
  if (step == MCG_STREAM_OPEN)
    return open_to(link, peer);
  struct stream *stream = find(link, peer);
  if (!stream)
    return MCG_STREAM_CLOSED;
  if (step == MCG_STREAM_CLOSE) {
    drop(stream);
    return MCG_STREAM_DONE;
  }
  if (size > tcp_sndbuf(stream->pcb) ||
      tcp_write(stream->pcb, bytes, (uint16_t)size, TCP_WRITE_FLAG_COPY) != ERR_OK)
    return MCG_STREAM_FULL;
  tcp_output(stream->pcb);
  return MCG_STREAM_DONE;
}

static void listen_on(uint16_t port) {
  struct tcp_pcb *pcb = tcp_new_ip_type(IPADDR_TYPE_ANY);
  listener = pcb && tcp_bind(pcb, IP_ANY_TYPE, port) == ERR_OK ? tcp_listen(pcb) : NULL;
  if (listener)
    tcp_accept(listener, on_accept);
  else if (pcb)
    tcp_close(pcb);
}

void mcg_port_review_streams(bool resets_all) {
  EACH_STREAM(each) {
    if (each->pcb && (resets_all || !belongs(each->pcb, each->link)))
      drop(each);
  }
  uint16_t port = 0;
  for (unsigned link = 0; link < MCG_MAX_LINKS && !resets_all; link++)
    port = LWIP_MAX(port, mcg_services_of(link)->tcp_port);
  if (listener && listener->local_port != port) {
    tcp_close(listener);
    listener = NULL;
  }
  wanted_port = port;
}

void mcg_port_poll_streams(void) {
  // A half-open connection can keep the port for a while.
  if (!listener && wanted_port != 0)
    listen_on(wanted_port);
  if (!has_news)
    return;
  has_news = false;
  EACH_STREAM(each) {
    bool is_lost = each->is_lost;
    each->is_lost = false;
    if (is_lost)
      tell(each, MCG_STREAM_CLOSE);
    if (LWIP_TCPIP_CORE_LOCKING_INPUT)
      take_due_steps(each);
  }
}

#elif MCG_FORWARDING

// mcg_configure refuses `port` in such a build.
enum mcg_stream_result mcg_port_stream(unsigned link, enum mcg_stream_step step,
                                       const struct mcg_address *peer, const uint8_t *bytes,
                                       uint32_t size) {
  (void)link, (void)step, (void)peer, (void)bytes, (void)size;
  return MCG_STREAM_CLOSED;
}

void mcg_port_review_streams(bool resets_all) {
  (void)resets_all;
}

void mcg_port_poll_streams(void) {}

#endif
