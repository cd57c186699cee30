// The cyw43 driver as lwIP meets it, in virtual time. It obeys lines on standard input:
//
//   wait MS            frame HEX        the chip receives it, if its filter agrees
//   network 0|1        meanwhile HEX    received while the driver next changes the filter
//   join G, leave G    fade             the link is lost while the driver next sends
//   address A          filter           prints the entries
//
// The filter is a set of ten addresses with no counts, and a change to it takes 50 ms.

#include <stdio.h>
#include <stdlib.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/mld6.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"
#include "netif/ethernet.h"

#include "ethernet.h"
#include "pico/cyw43_arch.h"

#define FILTER_SIZE 10
#define FILTER_CHANGE_MS 50
#define JOIN_MS 1000
#define FRAME_SIZE 1514
#define NEVER UINT64_MAX

struct cyw43 cyw43_state;
static struct netif *const station = cyw43_state.netif;

static absolute_time_t now, script_resumes, join_ends = NEVER;
static int join_status = CYW43_LINK_DOWN;
static bool has_network = true, is_fading;
static uint8_t filter[FILTER_SIZE][ETH_HWADDR_LEN];
static unsigned filter_count;
static char meanwhile[2 * FRAME_SIZE + 1];

u32_t sys_now(void) {
  return (u32_t)now;
}

uint32_t board_random(void) {
  static uint32_t state = 1;
  state = state * 1664525 + 1013904223;
  return state >> 8;
}

void board_panic(const char *message) {
  (void)fprintf(stderr, "%s\n", message);
  abort();
}

static void print_hex(const uint8_t *bytes, size_t size) {
  printf(" ");
  for (size_t at = 0; at < size; at++)
    printf("%02x", bytes[at]);
}

static unsigned find(const uint8_t *mac) {
  unsigned at = 0;
  while (at < filter_count && memcmp(filter[at], mac, ETH_HWADDR_LEN) != 0)
    at++;
  return at;
}

static void receive(const char *digits) {
  uint8_t frame[FRAME_SIZE] = {0};
  u16_t size = (u16_t)LWIP_MIN(strlen(digits) / 2, sizeof frame);
  for (size_t at = 0; at < size; at++)
    frame[at] = (uint8_t)strtoul((char[]){digits[2 * at], digits[2 * at + 1], 0}, NULL, 16);
  if (!size || !netif_is_link_up(station) || (frame[0] & 1 && find(frame) == filter_count))
    return;
  struct pbuf *p = pbuf_alloc(PBUF_RAW, size, PBUF_POOL);
  pbuf_take(p, frame, size);
  station->input(p, station);
}

static err_t change_filter(const uint8_t *mac, enum netif_mac_filter_action action) {
  // The driver hands lwIP whatever arrives while it waits for the chip's answer.
  char arrived[sizeof meanwhile];
  memcpy(arrived, meanwhile, sizeof arrived);
  meanwhile[0] = 0;
  receive(arrived);

  unsigned at = find(mac);
  if (action == NETIF_ADD_MAC_FILTER && at < filter_count)
    return ERR_OK;
  if (action == NETIF_ADD_MAC_FILTER && filter_count == FILTER_SIZE)
    return ERR_IF;
  if (action == NETIF_ADD_MAC_FILTER)
    memcpy(filter[filter_count++], mac, ETH_HWADDR_LEN);
  else if (at < filter_count)
    memmove(filter[at], filter[--filter_count], ETH_HWADDR_LEN);
  now += FILTER_CHANGE_MS;
  return ERR_OK;
}

static err_t change_ip4(struct netif *netif, const ip4_addr_t *group,
                        enum netif_mac_filter_action action) {
  (void)netif;
  const uint8_t *bytes = (const uint8_t *)group;
  return change_filter((uint8_t[]){1, 0, 0x5e, bytes[1] & 0x7f, bytes[2], bytes[3]}, action);
}

static err_t change_ip6(struct netif *netif, const ip6_addr_t *group,
                        enum netif_mac_filter_action action) {
  (void)netif;
  const uint8_t *bytes = (const uint8_t *)&group->addr[3];
  return change_filter((uint8_t[]){0x33, 0x33, bytes[0], bytes[1], bytes[2], bytes[3]}, action);
}

static err_t transmit(struct netif *netif, struct pbuf *p) {
  // The driver handles the chip's events while it waits for leave to send.
  if (is_fading) {
    is_fading = false;
    netif_set_link_down(netif);
  }
  uint8_t frame[FRAME_SIZE];
  printf("%s %u", netif_is_link_up(netif) ? "sent" : "lost", sys_now());
  print_hex(frame, pbuf_copy_partial(p, frame, sizeof frame, 0));
  printf("\n");
  return ERR_OK;
}

static err_t set_up(struct netif *netif) {
  ethernet_set_up(netif, transmit);
  netif->mtu = 1500;
  netif->hwaddr_len = ETH_HWADDR_LEN;
  memcpy(netif->hwaddr, (uint8_t[]){2, 0, 0, 0, 0, 0x64}, ETH_HWADDR_LEN);
  netif->igmp_mac_filter = change_ip4;
  netif->mld_mac_filter = change_ip6;
  return ERR_OK;
}

int cyw43_arch_init(void) {
  lwip_init();
  return 0;
}

void cyw43_arch_enable_sta_mode(void) {
  netif_add_noaddr(station, NULL, set_up, ethernet_input);
  netif_set_default(station);
  netif_set_up(station);
  // The driver enters all-nodes itself, and mcgate does so too.
  change_filter((uint8_t[]){0x33, 0x33, 0, 0, 0, 1}, NETIF_ADD_MAC_FILTER);
  netif_create_ip6_linklocal_address(station, 1);
  netif_set_ip6_autoconfig_enabled(station, 1);
}

int cyw43_arch_wifi_connect_async(const char *ssid, const char *password, uint32_t security) {
  (void)security;
  printf("connect %u %s %s\n", sys_now(), ssid, password ? password : "(open)");
  join_status = CYW43_LINK_JOIN;
  join_ends = now + JOIN_MS;
  return 0;
}

// After a lost link this still says that it is joining.
int cyw43_tcpip_link_status(struct cyw43 *driver, int interface) {
  const struct netif *netif = &driver->netif[interface];
  if (!netif_is_link_up(netif))
    return join_status;
  return ip4_addr_isany(netif_ip4_addr(netif)) ? CYW43_LINK_NOIP : CYW43_LINK_UP;
}

static void change_membership(const ip_addr_t *group, bool joins) {
  err_t result;
  if (IP_IS_V6(group))
    result = (joins ? mld6_joingroup_netif : mld6_leavegroup_netif)(station, ip_2_ip6(group));
  else
    result = (joins ? igmp_joingroup_netif : igmp_leavegroup_netif)(station, ip_2_ip4(group));
  if (result != ERR_OK)
    board_panic("a join or leave failed");
}

static void obey(const char *command, const char *argument) {
  ip_addr_t address;
  ipaddr_aton(argument, &address);
  if (strcmp(command, "wait") == 0) {
    script_resumes = now + strtoul(argument, NULL, 10);
  } else if (strcmp(command, "frame") == 0) {
    receive(argument);
  } else if (strcmp(command, "meanwhile") == 0) {
    (void)snprintf(meanwhile, sizeof meanwhile, "%s", argument);
  } else if (strcmp(command, "fade") == 0) {
    is_fading = true;
  } else if (strcmp(command, "network") == 0) {
    has_network = argument[0] == '1';
    if (!has_network)
      netif_set_link_down(station);
  } else if (strcmp(command, "address") == 0) {
    netif_set_addr(station, ip_2_ip4(&address), &(ip4_addr_t){PP_HTONL(0xffffff00)}, NULL);
  } else if (strcmp(command, "filter") == 0) {
    printf("filter");
    for (unsigned at = 0; at < filter_count; at++)
      print_hex(filter[at], ETH_HWADDR_LEN);
    printf("\n");
  } else {
    change_membership(&address, strcmp(command, "join") == 0);
  }
}

void cyw43_arch_poll(void) {
  if (time_reached(join_ends)) {
    join_ends = NEVER;
    if (has_network)
      netif_set_link_up(station);
    else
      join_status = CYW43_LINK_NONET;
  }
  sys_check_timeouts();
  while (time_reached(script_resumes)) {
    char line[sizeof meanwhile + 16];
    if (!fgets(line, sizeof line, stdin))
      exit(0);
    const char *command = strtok(line, " \n"), *argument = strtok(NULL, "\n");
    printf("script %u %s\n", sys_now(), command);
    obey(command, argument ? argument : "");
  }
}

void cyw43_arch_wait_for_work_until(absolute_time_t until) {
  absolute_time_t work =
      LWIP_MIN(LWIP_MIN(script_resumes, join_ends), now + sys_timeouts_sleeptime());
  now = LWIP_MAX(now, LWIP_MIN(until, work));
}

absolute_time_t make_timeout_time_ms(uint32_t duration) {
  return now + duration;
}

bool time_reached(absolute_time_t time) {
  return now >= time;
}

void stdio_init_all(void) {}

// Only a program that has given up sleeps.
void sleep_ms(uint32_t duration) {
  (void)duration;
  exit(1);
}
