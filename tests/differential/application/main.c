// The application's commands, and its virtual clock.

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/memp.h"
#include "lwip/mld6.h"
#include "lwip/stats.h"
#include "lwip/raw.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"
#include "lwip/udp.h"
#include "netif/bridgeif.h"

#include "application.h"

#define PORT 5000
#define LONGEST_LINE 4096

int in_lwip_thread;
static bool has_threads;
static uint32_t now;
static struct udp_pcb *pcb;
// What is left of the command that is running.
static char *rest;
static struct { char callback[16], command[128]; } deferred;

u32_t sys_now(void) {
  return now;
}

// Chance follows from the time alone, so one program's draws cannot put it out of step.
uint32_t board_random(void) {
  return (now + 1) * 2654435761U >> 8;
}

_Noreturn void board_panic(const char *message) {
  (void)fprintf(stderr, "panic: %s\n", message);
  exit(1);
}

// lwIP's own complaints end in no newline, and are not wanted.
void write_log(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  if (strstr(format, "mcgate: ") == format)
    vprintf(format, arguments);
  va_end(arguments);
}

bool is(const char *word, const char *expected) {
  return strcmp(word, expected) == 0;
}

const char *next_word(void) {
  if (!rest)
    board_panic("the command is too short");
  return strsep(&rest, " ");
}

unsigned next_number(void) {
  return (unsigned)strtoul(next_word(), NULL, 10);
}

ip_addr_t next_address(void) {
  ip_addr_t address = IPADDR6_INIT(0, 0, 0, 0);
  if (!ipaddr_aton(next_word(), &address))
    board_panic("that is no address");
  return address;
}

// A number, "loopback", or "any" for NULL.
struct netif *next_netif(void) {
  const char *word = next_word();
  if (is(word, "any"))
    return NULL;
  return is(word, "loopback") ? netif_find("lo0") : &netifs[strtoul(word, NULL, 10) % NETIFS];
}

static err_t change_membership(bool joins) {
  struct netif *netif = next_netif();
  ip_addr_t group = next_address();
  if (netif && IP_IS_V6_VAL(group))
    return (joins ? mld6_joingroup_netif : mld6_leavegroup_netif)(netif, ip_2_ip6(&group));
  if (netif)
    return (joins ? igmp_joingroup_netif : igmp_leavegroup_netif)(netif, ip_2_ip4(&group));
  // An address may follow, which picks the netifs that have it.
  ip_addr_t ours = rest ? next_address() : *IP6_ADDR_ANY;
  if (IP_IS_V6_VAL(group))
    return (joins ? mld6_joingroup : mld6_leavegroup)(ip_2_ip6(&ours), ip_2_ip6(&group));
  return (joins ? igmp_joingroup : igmp_leavegroup)(ip_2_ip4(&ours), ip_2_ip4(&group));
}

static err_t send_datagram(void) {
  struct netif *netif = next_netif();
  ip_addr_t to = next_address();
  struct pbuf *p = pbuf_alloc(PBUF_TRANSPORT, 7, PBUF_RAM);
  if (!p)
    return ERR_MEM;
  pbuf_take(p, "reading", p->tot_len);
  if (netif && IP_IS_V6_VAL(to))
    ip6_addr_assign_zone(ip_2_ip6(&to), IP6_UNKNOWN, netif);
  err_t result;
  if (netif)
    result = udp_sendto_if(pcb, p, &to, PORT, netif);
  else
    result = udp_sendto(pcb, p, &to, PORT);
  pbuf_free(p);
  return result;
}

static void on_datagram(void *context, struct udp_pcb *socket, struct pbuf *p,
                        const ip_addr_t *from, u16_t port) {
  (void)context, (void)socket, (void)from, (void)port;
  printf("delivered %d %s %u\n", number_of(ip_current_input_netif()),
         ipaddr_ntoa(ip_current_dest_addr()), p->tot_len);
  pbuf_free(p);
  called_back("receive");
}

static u8_t on_raw(void *context, struct raw_pcb *socket, struct pbuf *p, const ip_addr_t *from) {
  (void)context, (void)socket, (void)from;
  printf("raw %s %u\n", ipaddr_ntoa(ip_current_dest_addr()), p->tot_len);
  return 0;
}

static err_t add_address(struct netif *netif) {
  ip_addr_t address = next_address();
  if (IP_IS_V6_VAL(address))
    return netif_add_ip6_address(netif, ip_2_ip6(&address), NULL);
  ip4_addr_t mask = {PP_HTONL(0xffffff00U)};
  ip4_addr_t gateway = {(ip_2_ip4(&address)->addr & mask.addr) | PP_HTONL(1U)};
  netif_set_addr(netif, ip_2_ip4(&address), &mask, &gateway);
  return ERR_OK;
}

static void drop_address(struct netif *netif) {
  ip_addr_t address = next_address();
  if (IP_IS_V4_VAL(address)) {
    netif_set_addr(netif, NULL, NULL, NULL);
    return;
  }
  for (s8_t slot = 0; slot < LWIP_IPV6_NUM_ADDRESSES; slot++) {
    if (ip6_addr_cmp_zoneless(netif_ip6_addr(netif, slot), ip_2_ip6(&address)))
      netif_ip6_addr_set_state(netif, slot, IP6_ADDR_INVALID);
  }
}

static err_t change_netif(const char *verb, struct netif *netif) {
  if (!netif)
    board_panic("the command needs a netif");
  if (is(verb, "add"))
    return add_netif(netif, next_word());
  if (is(verb, "address"))
    return add_address(netif);
  if (is(verb, "port"))
    return bridgeif_add_port(next_netif(), netif);
  if (is(verb, "drop"))
    drop_address(netif);
  else if (is(verb, "remove"))
    netif_remove(netif);
  else if (is(verb, "default"))
    netif_set_default(netif);
  else if (is(verb, "up"))
    netif_set_up(netif);
  else if (is(verb, "down"))
    netif_set_down(netif);
  else if (is(verb, "link-up"))
    netif_set_link_up(netif);
  else if (is(verb, "link-down"))
    netif_set_link_down(netif);
  else if (is(verb, "link-flag"))
    netif_set_flags(netif, NETIF_FLAG_LINK_UP);
  else if (is(verb, "reset"))
    reset_driver(netif);
  else if (is(verb, "callbacks"))
    install_filter(netif);
  else if (is(verb, "slots"))
    limit_filter(netif, next_number());
  else if (is(verb, "wrap"))
    wrap_output(netif);
  else if (is(verb, "frame"))
    receive(netif, next_word());
  else
    board_panic("there is no such command");
  return ERR_OK;
}

static void pass_time(uint32_t milliseconds) {
  for (uint32_t end = now + milliseconds;; now += LWIP_MIN(sys_timeouts_sleeptime(), end - now)) {
    sys_check_timeouts();
    netif_poll_all();
    if (now == end)
      return;
  }
}

static void shrink_pool(memp_t pool, unsigned size) {
  for (unsigned left = next_number(); size > left; size--)
    memp_malloc(pool);
}

static void defer(void) {
  (void)snprintf(deferred.callback, sizeof deferred.callback, "%s", next_word());
  (void)snprintf(deferred.command, sizeof deferred.command, "%s", rest);
}

static err_t run(char *command) {
  rest = command;
  const char *verb = next_word();
  if (is(verb, "join") || is(verb, "leave"))
    return change_membership(is(verb, "join"));
  if (is(verb, "send"))
    return send_datagram();
  if (is(verb, "wait")) {
    pass_time(next_number());
  } else if (is(verb, "pools")) {
    shrink_pool(MEMP_IGMP_GROUP, MEMP_NUM_IGMP_GROUP);
    shrink_pool(MEMP_MLD6_GROUP, MEMP_NUM_MLD6_GROUP);
  } else if (is(verb, "raw")) {
    raw_recv(raw_new(IP_PROTO_IGMP), on_raw, NULL);
    raw_recv(raw_new_ip_type(IPADDR_TYPE_V6, IP6_NEXTH_ICMP6), on_raw, NULL);
  } else if (is(verb, "threads")) {
    has_threads = true;
  } else if (is(verb, "in")) {
    defer();
  } else if (is(verb, "overdue")) {
    called_back(deferred.callback);
  } else if (is(verb, "mcgate")) {
    control_mcgate();
  } else {
    return change_netif(verb, next_netif());
  }
  return ERR_OK;
}

void called_back(const char *callback) {
  if (!*callback || !is(deferred.callback, callback))
    return;
  deferred.callback[0] = 0;
  printf("deferred %d\n", run(deferred.command));
}

int main(void) {
  static char line[LONGEST_LINE];
  lwip_init();
  pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  udp_bind(pcb, IP_ANY_TYPE, PORT);
  udp_recv(pcb, on_datagram, NULL);
  udp_set_flags(pcb, UDP_FLAGS_MULTICAST_LOOP);
  while (fgets(line, sizeof line, stdin)) {
    line[strcspn(line, "\n")] = 0;
    in_lwip_thread = !has_threads || !strncmp(line, "wait", 4) || !strncmp(line, "frame", 5);
    // That thread looks at its timeouts before it takes a frame.
    if (has_threads && in_lwip_thread)
      sys_check_timeouts();
    err_t result = run(line);
    in_lwip_thread = true;
    netif_poll_all();
    printf("done %d\n", result);
    (void)fflush(stdout);
  }
  if (lwip_stats.memp[MEMP_MLD6_GROUP]->err != 0)
    printf("ran out\n");
  return 0;
}
