// The CoAP server: images go to /update, and /status is read. docs/updates.md lists the answers.

#include "mcg_updater.h"

#include <string.h>

#include "lwip/ip.h"
#include "lwip/sys.h"
#include "lwip/tcpip.h"
#include "lwip/udp.h"

#include "mcg_coap.h"
#include "mcg_rate.h"
#include "mcg_status.h"

#if !LWIP_UDP
#error "mcgate's updater needs LWIP_UDP 1 in lwipopts.h"
#endif

// RFC 7252 section 4.6
#define LARGEST_REQUEST 1152
// A verified upload keeps others out until it has been silent this long.
#define UPLOAD_PATIENCE 10000U
// Answers, but those to a verified upload: 100 a second, after a burst of 100.
#define ANSWER_INTERVAL 10U
#define ANSWER_BURST (100 * ANSWER_INTERVAL)

enum { GET = 1, POST = 2, PUT = 3 };
enum { LINK_FORMAT = 40, JSON = 50 };

struct peer {
  ip_addr_t address, ours;
  uint16_t port;
};

static struct udp_pcb *pcb;
static struct netif *served;

static struct {
  struct peer peer;
  // The block that the updater is working on, if any.
  struct pbuf *pending;
  uint32_t last_heard;
  // For repeats of the two requests that cannot simply be carried out again.
  uint16_t first_id, last_id;
  bool has_ended;
  enum mcg_update_reason outcome;
} upload;

// The page that was last made, for a client that reads it in blocks.
static struct {
  char text[MCG_PAGE_SIZE];
  size_t size;
  uint32_t tag, from;
  char path[sizeof((struct mcg_coap_message *)0)->path];
} page;

static void send_to(const struct peer *peer, struct mcg_coap_message *answer) {
  static uint16_t next_id;
  if (answer->type == MCG_COAP_NON_CONFIRMABLE)
    answer->id = next_id = (uint16_t)(next_id ? next_id + 1U : (uint32_t)LWIP_RAND());
  uint8_t head[MCG_COAP_LONGEST_HEAD];
  size_t head_size = mcg_coap_write_head(answer, head);
  struct pbuf *p =
      served && mcg_index_of(served) != MCG_NO_INTERFACE
          ? pbuf_alloc(PBUF_TRANSPORT, (uint16_t)(head_size + answer->payload_size), PBUF_RAM)
          : NULL;
  if (!p)
    return;
  memcpy(p->payload, head, head_size);
  if (answer->payload_size > 0)
    memcpy((uint8_t *)p->payload + head_size, answer->payload, answer->payload_size);
  mcg_is_speaking = true;
  udp_sendto_if_src(pcb, p, &peer->address, peer->port, served, &peer->ours);
  mcg_is_speaking = false;
  pbuf_free(p);
}

static void set_text(struct mcg_coap_message *answer, const char *text) {
  answer->payload = (const uint8_t *)text;
  answer->payload_size = strlen(text);
}

static uint8_t code_for(enum mcg_update_reason reason) {
  switch (reason) {
  case MCG_UPDATE_BAD_SIGNATURE:
  case MCG_UPDATE_WRONG_CLASS:
  case MCG_UPDATE_OLD_COUNTER:
    return MCG_COAP_CODE(4, 3);
  case MCG_UPDATE_OUT_OF_ORDER:
  case MCG_UPDATE_TRUNCATED:
    return MCG_COAP_CODE(4, 8);
  case MCG_UPDATE_TOO_LARGE:
    return MCG_COAP_CODE(4, 13);
  case MCG_UPDATE_FLASH_FAILED:
  case MCG_UPDATE_CRYPTO_FAILED:
    return MCG_COAP_CODE(5, 0);
  case MCG_UPDATE_AGAIN:
  case MCG_UPDATE_IN_TRIAL:
    return MCG_COAP_CODE(5, 3);
  default:
    return MCG_COAP_CODE(4, 0);
  }
}

static bool has_more(const struct mcg_coap_message *request) {
  return request->block1 != MCG_COAP_ABSENT && (request->block1 & MCG_COAP_MORE);
}

static uint32_t offset_of(const struct mcg_coap_message *request) {
  return request->block1 == MCG_COAP_ABSENT ? 0 : mcg_coap_block_offset(request->block1);
}

static void answer_block(const struct peer *peer, const struct mcg_coap_message *request,
                         enum mcg_update_reason reason) {
  struct mcg_coap_message answer = mcg_coap_answer(request);
  if (reason) {
    answer.code = code_for(reason);
    set_text(&answer, mcg_update_reason_name(reason));
  } else {
    answer.code = has_more(request) ? MCG_COAP_CODE(2, 31) : MCG_COAP_CODE(2, 4);
    answer.block1 = request->block1;
  }
  if (answer.code == MCG_COAP_CODE(5, 3))
    answer.max_age = UPLOAD_PATIENCE / 1000;
  send_to(peer, &answer);
}

// While a signature is checked, the block waits here between steps, and its answer with it.
static void work_on_block(void *unused) {
  (void)unused;
  struct mcg_coap_message request;
  mcg_coap_read(upload.pending->payload, upload.pending->len, &request);
  enum mcg_update_reason reason =
      mcg_update_write(offset_of(&request), request.payload, request.payload_size);
  if (reason == MCG_UPDATE_AGAIN) {
    mcg_set_timeout(1, work_on_block);
    return;
  }
  if (!reason && !has_more(&request))
    reason = mcg_update_finish();
  upload.last_heard = sys_now();
  upload.last_id = request.id;
  upload.outcome = reason;
  upload.has_ended = reason || !has_more(&request);
  answer_block(&upload.peer, &request, reason);
  pbuf_free(upload.pending);
  upload.pending = NULL;
}

static bool is_uploader(const struct peer *peer) {
  return peer->port == upload.peer.port && ip_addr_cmp(&peer->address, &upload.peer.address);
}

static bool is_verified(void) {
  return mcg_offer.phase == MCG_PHASE_RECEIVING && !upload.has_ended &&
         sys_now() - upload.last_heard < UPLOAD_PATIENCE;
}

static enum mcg_update_reason admit_block(const struct peer *peer,
                                          const struct mcg_coap_message *request) {
  if (offset_of(request) != 0 || (is_uploader(peer) && request->id == upload.first_id))
    return is_uploader(peer) ? MCG_UPDATE_OK : MCG_UPDATE_OUT_OF_ORDER;
  if (upload.pending || (is_verified() && !ip_addr_cmp(&peer->address, &upload.peer.address)))
    return MCG_UPDATE_AGAIN;
  enum mcg_update_reason reason = mcg_update_begin();
  if (!reason) {
    upload.peer = *peer;
    upload.first_id = request->id;
    upload.has_ended = false;
  }
  return reason;
}

static void take_block(const struct peer *peer, const struct mcg_coap_message *request,
                       struct pbuf *p) {
  if (is_uploader(peer) && upload.pending)
    return;
  bool is_repeat = is_uploader(peer) && upload.has_ended && request->id == upload.last_id;
  enum mcg_update_reason reason = is_repeat ? upload.outcome : admit_block(peer, request);
  if (!is_repeat && !reason && upload.has_ended)
    reason = MCG_UPDATE_OUT_OF_ORDER;
  if (is_repeat || reason) {
    answer_block(peer, request, reason);
    return;
  }
  pbuf_ref(upload.pending = p);
  work_on_block(NULL);
}

// Returns the code.
static uint8_t read_page(const struct mcg_coap_message *request, struct mcg_coap_message *answer) {
  uint32_t block = request->block2 == MCG_COAP_ABSENT ? MCG_COAP_LARGEST_EXPONENT
                                                      : request->block2 & ~MCG_COAP_MORE;
  uint32_t offset = mcg_coap_block_offset(block);
  bool is_index = strcmp(request->path, "/.well-known/core") == 0;
  if (offset == 0 || strcmp(request->path, page.path) != 0 || request->from != page.from) {
    page.size = is_index ? mcg_status_index(page.text)
                         : mcg_status_page(request->path, request->from, page.text);
    page.tag = page.tag % UINT16_MAX + 1;
    page.from = request->from;
    memcpy(page.path, request->path, sizeof page.path);
  }
  uint32_t format = is_index ? LINK_FORMAT : JSON;
  if (page.size == 0)
    return MCG_COAP_CODE(4, 4);
  if (request->code != GET)
    return MCG_COAP_CODE(4, 5);
  if (request->accept != MCG_COAP_ABSENT && request->accept != format)
    return MCG_COAP_CODE(4, 6);
  if (offset >= page.size)
    return MCG_COAP_CODE(4, 2);
  mcg_trial_note_contact();
  answer->format = format;
  answer->max_age = 0;
  answer->payload = (const uint8_t *)page.text + offset;
  answer->payload_size = LWIP_MIN(page.size - offset, mcg_coap_block_size(block));
  if (request->block2 != MCG_COAP_ABSENT) {
    answer->tag = page.tag;
    answer->block2 = block | (offset + answer->payload_size < page.size ? MCG_COAP_MORE : 0);
  }
  return MCG_COAP_CODE(2, 5);
}

// RFC 7959 section 2.2: an exponent of 7 is reserved, and only the last block may be short.
static bool has_bad_block(const struct mcg_coap_message *request) {
  return (request->block1 != MCG_COAP_ABSENT && (request->block1 & 7) == 7) ||
         (request->block2 != MCG_COAP_ABSENT && (request->block2 & 7) == 7) ||
         (has_more(request) && request->payload_size != mcg_coap_block_size(request->block1));
}

static void serve(const struct peer *peer, struct pbuf *p) {
  struct mcg_coap_message request;
  enum mcg_coap_form form = mcg_coap_read(p->payload, p->len, &request);
  struct mcg_coap_message answer = mcg_coap_answer(&request);
  bool is_request =
      form == MCG_COAP_SOUND && request.code != 0 && request.code < MCG_COAP_CODE(1, 0);
  // RFC 7252 sections 4.2, 4.3 and 5.4.1
  if (form == MCG_COAP_FOREIGN || request.type > MCG_COAP_NON_CONFIRMABLE ||
      (request.type == MCG_COAP_NON_CONFIRMABLE && (!is_request || request.option_fault)))
    return;
  if (!is_request) {
    answer.type = MCG_COAP_RESET;
    answer.token_size = 0;
  } else if (request.option_fault || has_bad_block(&request)) {
    answer.code = request.option_fault ? request.option_fault : MCG_COAP_CODE(4, 0);
  } else if (strcmp(request.path, "/update") != 0) {
    answer.code = read_page(&request, &answer);
  } else if (request.code == PUT || request.code == POST) {
    take_block(peer, &request, p);
    return;
  } else {
    answer.code = MCG_COAP_CODE(4, 5);
  }
  send_to(peer, &answer);
}

#if !NO_SYS && LWIP_TCPIP_CORE_LOCKING_INPUT
// A request may run the module or write flash, which a driver's thread is too small for. One waits
// here for lwIP's thread, and others are sent again by their clients.
static struct {
  struct peer peer;
  struct pbuf *request;
} waiting;

static void serve_waiting(void *unused) {
  (void)unused;
  if (served)
    serve(&waiting.peer, waiting.request);
  pbuf_free(waiting.request);
  waiting.request = NULL;
}

static void serve_in_thread(const struct peer *peer, struct pbuf *request) {
  if (waiting.request || tcpip_try_callback(serve_waiting, NULL) != ERR_OK)
    return;
  pbuf_ref(request);
  waiting.peer = *peer;
  waiting.request = request;
}
#else
#define serve_in_thread serve
#endif

static void on_datagram(void *context, struct udp_pcb *unused, struct pbuf *p,
                        const ip_addr_t *address, uint16_t port) {
  static uint32_t rate;
  (void)context, (void)unused;
  const struct peer peer = {*address, *ip_current_dest_addr(), port};
  // lwIP's own binding to a netif goes by a number, which changes when the netif is added again.
  bool is_for_us = ip_current_input_netif() == served && !ip_addr_ismulticast(&peer.ours) &&
                   !ip_addr_isbroadcast(&peer.ours, served) && port != 0;
  if (is_for_us && p->tot_len <= LARGEST_REQUEST &&
      ((is_uploader(&peer) && is_verified()) ||
       mcg_rate_allows(&rate, sys_now(), ANSWER_INTERVAL, ANSWER_BURST))) {
    // A copy in one piece, which also frees the driver's buffer while a block waits.
    struct pbuf *whole = pbuf_clone(PBUF_RAW, PBUF_RAM, p);
    if (whole) {
      serve_in_thread(&peer, whole);
      pbuf_free(whole);
    }
  }
  pbuf_free(p);
}

const char *mcg_server_move(struct netif *netif, uint16_t port) {
  if (netif && !pcb)
    pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  if (netif && !pcb)
    return "lwIP has no UDP PCB left for CoAP: raise MEMP_NUM_UDP_PCB";
  // A PCB that cannot be bound anew keeps its port.
  bool is_taken = netif && udp_bind(pcb, IP_ANY_TYPE, port) != ERR_OK;
  if (!is_taken)
    served = netif;
  if (served) {
    udp_recv(pcb, on_datagram, NULL);
  } else if (pcb) {
    udp_remove(pcb);
    pcb = NULL;
  }
  return is_taken ? "the UDP port for CoAP is taken: set another `port`" : NULL;
}
