// A program written against release 472a8ca. It makes every call of the portable API, and prints
// what came of each. The arguments are that release's signed `gateway` and `pim` images.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"

#include "mcgate.h"
#include "mcgate_filter.h"
#include "mcgate_module.h"
#include "mcgate_update.h"

#define SECTOR 2048U
#define SAY(call) printf("%.*s: %s\n", (int)strcspn(#call, "("), #call, mcg_status_name(call))

static uint32_t now;
static struct netif lan, sensors;
static uint64_t arena[512 * 1024 / 8];
static uint32_t storage[80 * 1024 / 4];
static bool passes_all;

uint32_t sys_now(void) {
  return now;
}

uint32_t board_random(void) {
  return 4;
}

_Noreturn void board_panic(const char *message) {
  puts(message);
  abort();
}

static void wait_for(uint32_t milliseconds) {
  for (; milliseconds > 0; milliseconds--, now++)
    sys_check_timeouts();
}

static ip_addr_t *address(const char *text) {
  static ip_addr_t kept[4];
  static unsigned count;
  ip_addr_t *next = &kept[count++ % 4];
  ipaddr_aton(text, next);
  return next;
}

static err_t output(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  (void)netif, (void)p, (void)next_hop;
  return ERR_OK;
}

static err_t output_ip6(struct netif *netif, struct pbuf *p, const ip6_addr_t *next_hop) {
  (void)netif, (void)p, (void)next_hop;
  return ERR_OK;
}

static err_t transmit(struct netif *netif, struct pbuf *p) {
  (void)netif, (void)p;
  return ERR_OK;
}

static err_t set_up(struct netif *netif) {
  netif->flags = NETIF_FLAG_IGMP | NETIF_FLAG_MLD6 | NETIF_FLAG_LINK_UP | NETIF_FLAG_ETHARP;
  netif->hwaddr_len = 6;
  netif->mtu = 1500;
  netif->linkoutput = transmit;
  netif->output = output;
  netif->output_ip6 = output_ip6;
  return ERR_OK;
}

static void add(struct netif *netif, const char *own) {
  netif_add(netif, ip_2_ip4(address(own)), ip_2_ip4(address("255.255.255.0")), NULL, NULL, set_up,
            ip_input);
  netif_set_up(netif);
}

static void on_event(void *context, const struct mcg_event *event) {
  (void)context;
  if (event->kind >= MCG_EVENT_UPDATE_REFUSED && event->kind <= MCG_EVENT_FELL_BACK)
    printf("%s %u\n", mcg_event_name(event->kind), (unsigned)event->value);
}

static void on_verdict(void *context, bool started) {
  printf("%s %d\n", (const char *)context, started);
}

static void set_pass_all(void *context, bool pass) {
  *(bool *)context = pass;
}

static err_t open_filter(struct netif *netif, bool pass) {
  (void)netif, (void)pass;
  return ERR_OK;
}

static void use_filters(void) {
  static const struct mcg_mac_hardware hardware = {0, NULL, NULL, NULL, set_pass_all};
  static struct mcg_mac_filter filter = {.hardware = &hardware, .context = &passes_all};
  const uint8_t mac[] = {1, 0, 0x5e, 0, 0, 0xfb};
  SAY(mcg_use_mac_filter(&lan, &filter));
  printf("added %d\n", mcg_mac_filter_add(&filter, mac));
  mcg_mac_filter_remove(&filter, mac);
  mcg_mac_filter_load(&filter);
  printf("passes all %d, hash %u\n", passes_all, mcg_mac_crc_index(mac));
  SAY(mcg_set_pass_all(&sensors, open_filter));
  SAY(mcg_reload_mac_filter(&lan));
}

static void configure(void) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  const char *bad_key = NULL;
  settings.robustness = 0;
  SAY(mcg_configure(&lan, &settings, &bad_key));
  puts(bad_key);
  settings.robustness = 2;
  settings.role = MCG_ROLE_UPSTREAM;
  SAY(mcg_configure(&lan, &settings, NULL));
  settings.role = MCG_ROLE_DOWNSTREAM;
  SAY(mcg_configure(&sensors, &settings, NULL));
}

static void listen_and_publish(void) {
  static struct mcg_channel channel;
  const char *owner = "owner";
  printf("lwIP's own: %d %d\n", igmp_joingroup_netif(&lan, ip_2_ip4(address("239.1.1.1"))),
         mld6_joingroup_netif(&lan, ip_2_ip6(address("ff05::7"))));
  SAY(mcg_set_filter(owner, &lan, address("232.1.1.1"), MCG_EXCLUDE, NULL, 0));
  SAY(mcg_set_filter(owner, &lan, address("232.1.1.1"), MCG_INCLUDE, address("10.0.0.1"), 1));
  SAY(mcg_join_source(owner, &lan, address("232.1.1.1"), address("10.0.0.2")));
  SAY(mcg_leave_source(owner, &lan, address("232.1.1.1"), address("10.0.0.3")));
  SAY(mcg_block_source(owner, &lan, address("239.1.1.2"), address("10.0.0.2")));
  SAY(mcg_unblock_source(owner, &lan, address("239.1.1.2"), address("10.0.0.2")));
  SAY(mcg_publish(&channel, &lan, address("239.1.1.3"), NULL, on_verdict, "started"));
  wait_for(10000);
  SAY(mcg_unpublish(&channel));
}

static void look_inside(void) {
  struct mcg_membership membership;
  struct mcg_flow flow;
  uint32_t cursor = 0;
  while (mcg_next_membership(&cursor, &membership) == MCG_OK) {
    if (ip_addr_cmp(&membership.group, address("232.2.2.2")))
      printf("member: %s, mode %d\n", ipaddr_ntoa(&membership.source), membership.mode);
  }
  for (cursor = 0; mcg_next_flow(&cursor, &flow) == MCG_OK;) {
    if (ip_addr_cmp(&flow.group, address("232.2.2.2")))
      printf("flow: %s, to %u\n", ipaddr_ntoa(&flow.source), (unsigned)flow.to);
  }
  printf("forwarded %u, %s %u\n", (unsigned)mcg_forwarded(&lan).sent,
         mcg_drop_name(MCG_DROP_BAD_CHECKSUM), (unsigned)mcg_drops(&lan, MCG_DROP_BAD_CHECKSUM));
  printf("fits %d\n", mcg_arena_needed() > 0 && mcg_arena_needed() <= sizeof arena);
}

static void forward(void) {
  const struct mcg_route route = {
      .netif = &lan, .prefix = *address("10.0.0.0"), .via = *address("192.0.2.1"), .length = 8};
  SAY(mcg_add_route(&route));
  SAY(mcg_remove_route(&route));
  SAY(mcg_add_rule(&lan, MCG_LIST_BOUNDARY, address("239.255.0.0"), 16));
  SAY(mcg_remove_rule(&lan, MCG_LIST_BOUNDARY, address("239.255.0.0"), 16));
  SAY(mcg_remove_member(&sensors, address("232.2.2.2"), address("192.0.2.9")));
  SAY(mcg_add_member(&sensors, address("232.2.2.2"), address("192.0.2.9")));
  wait_for(5000);
  look_inside();
}

static bool erase(void *context, uint32_t offset) {
  return memset((uint8_t *)context + offset, 0xff, SECTOR);
}

static bool write_unit(void *context, uint32_t offset, const void *unit) {
  return memcpy((uint8_t *)context + offset, unit, MCG_FLASH_UNIT);
}

static void update(const char *path) {
  static uint8_t image[64 * 1024];
  FILE *file = fopen(path, "rb");
  size_t size = fread(image, 1, sizeof image, file);
  enum mcg_update_reason reason = mcg_update_begin();
  if (fclose(file) != 0 || reason != MCG_UPDATE_OK)
    board_panic("cannot begin");
  while ((reason = mcg_update_write(0, image, size)) == MCG_UPDATE_AGAIN)
    wait_for(1);
  printf("%s, ", mcg_update_reason_name(reason));
  puts(mcg_update_reason_name(mcg_update_finish()));
  wait_for(60000);
  struct mcg_update_state state;
  mcg_update_state(&state);
  printf("%s, counter %u\n", mcg_name_in(MCG_UPDATE_PHASE_NAMES, state.phase),
         (unsigned)state.confirmed[MCG_IMAGE_MODULE].counter);
  look_inside();
}

int main(int count, char **arguments) {
  static const struct mcg_named_netif interfaces[] = {{"lan", &lan}, {"sensors", &sensors}};
  lwip_init();
  SAY(mcg_start(
      &(struct mcg_options){mcg_module, mcg_module_size, arena, sizeof arena, on_event, NULL, 0}));
  add(&lan, "192.0.2.2");
  add(&sensors, "198.51.100.1");
  use_filters();
  configure();
  listen_and_publish();
  forward();
  SAY(mcg_load("no module", 9));
  SAY(mcg_load(mcg_module, mcg_module_size));
  SAY(mcg_set_secret(&lan, "secret", 6));

  memset(storage, 0xff, sizeof storage);
  const struct mcg_update_options options = {
      .flash = {(const uint8_t *)storage, sizeof storage, SECTOR, erase, write_unit, storage},
      .management = {.keys = {mcg_trusted_key}},
      .interfaces = interfaces,
      .interface_count = 2};
  SAY(mcg_update_start(&options));
  for (int i = 1; i < count; i++)
    update(arguments[i]);
  SAY(mcg_stop());
  return 0;
}
