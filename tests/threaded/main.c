// An application that knows only lwIP's sockets, beside the tcpip thread. It prints each packet
// that is sent, in hex, and takes in those that it reads, so that the test outside can judge them.

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "lwip/sockets.h"
#include "lwip/tcpip.h"

#include "mcg_options.h"
#include "mcgate.h"

#define PORT 5000
#define THREADS 4
#define ROUNDS 200

static struct netif netif;
static sys_sem_t started;
static uint8_t module[1 << 16], arena[1 << 19];
static size_t module_size;
static pthread_t tcpip_thread;

uint32_t board_random(void) {
  return 4;
}

_Noreturn void board_panic(const char *message) {
  (void)fprintf(stderr, "%s\n", message);
  abort();
}

#define REQUIRE(condition) ((condition) ? (void)0 : board_panic("failed: " #condition))

static err_t print(const struct pbuf *p) {
  char line[4096] = "sent ";
  // The application sends nothing, so this is the module, which no other thread may run.
  REQUIRE(pthread_equal(pthread_self(), tcpip_thread));
  for (uint16_t i = 0; i < p->tot_len; i++)
    (void)snprintf(line + 5 + 2 * (size_t)i, 3, "%02x", pbuf_get_at(p, i));
  return puts(line) >= 0 ? ERR_OK : ERR_IF;
}

static err_t output_ip4(struct netif *unused, struct pbuf *p, const ip4_addr_t *next_hop) {
  (void)unused, (void)next_hop;
  return print(p);
}

static err_t output_ip6(struct netif *unused, struct pbuf *p, const ip6_addr_t *next_hop) {
  (void)unused, (void)next_hop;
  return print(p);
}

static err_t open_netif(struct netif *opened) {
  opened->flags = NETIF_FLAG_IGMP | NETIF_FLAG_LINK_UP;
  opened->mtu = 1500;
  opened->output = output_ip4;
  opened->output_ip6 = output_ip6;
  return ERR_OK;
}

static void add_netif(void) {
  ip4_addr_t address, mask;
  ip6_addr_t link_local;
  s8_t slot;
  REQUIRE(ip4addr_aton("192.0.2.100", &address) && ip4addr_aton("255.255.255.0", &mask) &&
          ip6addr_aton("fe80::1:100", &link_local));
  REQUIRE(netif_add(&netif, &address, &mask, NULL, NULL, open_netif, tcpip_input));
  REQUIRE(netif_add_ip6_address(&netif, &link_local, &slot) == ERR_OK);
  netif_ip6_addr_set_state(&netif, slot, IP6_ADDR_PREFERRED);
  netif_set_up(&netif);
}

static void start(void *unused) {
  static struct netif others[MCG_MAX_INTERFACES - 1];
  (void)unused;
  tcpip_thread = pthread_self();
  add_netif();
  // They stay down, and leave no interface to spare.
  for (struct netif *each = others; each < others + LWIP_ARRAYSIZE(others); each++)
    REQUIRE(netif_add_noaddr(each, NULL, open_netif, tcpip_input));
  REQUIRE(mcg_start(&(struct mcg_options){.module = module,
                                          .module_size = module_size,
                                          .arena = arena,
                                          .arena_size = sizeof arena}) == MCG_OK);
  sys_sem_signal(&started);
}

static void flap(void *unused) {
  (void)unused;
  netif_set_link_down(&netif);
  netif_set_link_up(&netif);
}

// All at once, so that the module hears of nothing in between.
static void restart_driver(void *group) {
  ip_addr_t address;
  REQUIRE(ipaddr_aton(group, &address));
  netif_remove(&netif);
  add_netif();
  REQUIRE((IP_IS_V6_VAL(address) ? mld6_joingroup_netif(&netif, ip_2_ip6(&address))
                                 : igmp_joingroup_netif(&netif, ip_2_ip4(&address))) == ERR_OK);
}

// As a driver's own thread would.
static void in_the_core(tcpip_callback_fn work, char *argument) {
#if LWIP_TCPIP_CORE_LOCKING
  LOCK_TCPIP_CORE();
  work(argument);
  UNLOCK_TCPIP_CORE();
#else
  static char kept[1024];
  (void)snprintf(kept, sizeof kept, "%s", argument);
  REQUIRE(tcpip_callback(work, kept) == ERR_OK);
#endif
}

static int set_membership(int socket, const char *group, bool join) {
  struct ip_mreq ipv4 = {0};
  struct ipv6_mreq ipv6 = {.ipv6mr_interface = netif_get_index(&netif)};
  if (lwip_inet_pton(AF_INET, group, &ipv4.imr_multiaddr) == 1)
    return lwip_setsockopt(socket, IPPROTO_IP, join ? IP_ADD_MEMBERSHIP : IP_DROP_MEMBERSHIP, &ipv4,
                           sizeof ipv4);
  REQUIRE(lwip_inet_pton(AF_INET6, group, &ipv6.ipv6mr_multiaddr) == 1);
  return lwip_setsockopt(socket, IPPROTO_IPV6, join ? IPV6_JOIN_GROUP : IPV6_LEAVE_GROUP, &ipv6,
                         sizeof ipv6);
}

static int open_socket(bool ipv6) {
  struct sockaddr_in any4 = {
      .sin_len = sizeof any4, .sin_family = AF_INET, .sin_port = PP_HTONS(PORT)};
  struct sockaddr_in6 any = {
      .sin6_len = sizeof any, .sin6_family = AF_INET6, .sin6_port = PP_HTONS(PORT)};
  struct timeval patience = {.tv_sec = 20};
  int socket = lwip_socket(ipv6 ? AF_INET6 : AF_INET, SOCK_DGRAM, 0);
  const struct sockaddr *address = ipv6 ? (struct sockaddr *)&any : (struct sockaddr *)&any4;
  REQUIRE(socket >= 0 && lwip_bind(socket, address, address->sa_len) == 0);
  REQUIRE(lwip_setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0);
  return socket;
}

static void inject(const char *hex) {
  struct pbuf *p = pbuf_alloc(PBUF_RAW, (uint16_t)(strlen(hex) / 2), PBUF_RAM);
  REQUIRE(p);
  for (uint16_t i = 0; i < p->len; i++, hex += 2)
    pbuf_put_at(p, i, (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16));
  REQUIRE(tcpip_input(p, &netif) == ERR_OK);
}

static void *churn(void *socket) {
  for (unsigned round = 0; round < ROUNDS; round++) {
    const char *group = round % 2 ? "239.1.0.2" : "ff05::1:2";
    REQUIRE(set_membership(*(int *)socket, group, true) == 0);
    REQUIRE(set_membership(*(int *)socket, group, false) == 0);
  }
  return NULL;
}

static void churn_in_threads(void) {
  pthread_t threads[THREADS];
  int sockets[THREADS];
  for (unsigned i = 0; i < THREADS; i++) {
    sockets[i] = lwip_socket(AF_INET6, SOCK_DGRAM, 0);
    REQUIRE(sockets[i] >= 0 && pthread_create(&threads[i], NULL, churn, &sockets[i]) == 0);
  }
  for (unsigned i = 0; i < THREADS; i++)
    REQUIRE(pthread_join(threads[i], NULL) == 0 && lwip_close(sockets[i]) == 0);
}

static long carry_out(const char *verb, char *argument, int socket) {
  char datagram[64];
  if (strcmp(verb, "join") == 0 || strcmp(verb, "leave") == 0)
    return set_membership(socket, argument, verb[0] == 'j');
  if (strcmp(verb, "receive") == 0)
    return lwip_recv(socket, datagram, sizeof datagram, 0);
  if (strcmp(verb, "close") == 0)
    return lwip_close(socket);
  if (strcmp(verb, "inject") == 0)
    inject(argument);
  else if (strcmp(verb, "flap") == 0 || strcmp(verb, "restart") == 0)
    in_the_core(verb[0] == 'f' ? flap : restart_driver, argument);
  else
    churn_in_threads();
  return 0;
}

int main(int count, char **arguments) {
  FILE *file = count == 3 ? fopen(arguments[1], "rb") : NULL;
  REQUIRE(file);
  module_size = fread(module, 1, sizeof module, file);
  REQUIRE(fclose(file) == 0 && setvbuf(stdout, NULL, _IOLBF, 0) == 0 &&
          sys_sem_new(&started, 0) == ERR_OK);
  tcpip_init(start, NULL);
  sys_sem_wait(&started);

  int socket = open_socket(strcmp(arguments[2], "6") == 0);
  for (char verb[16], argument[1024]; scanf("%15s %1023s", verb, argument) == 2;)
    printf("result %ld\n", carry_out(verb, argument, socket));
  // The tcpip thread has no way to end.
  _Exit(EXIT_SUCCESS);
}
