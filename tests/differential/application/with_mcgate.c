// Starts and stops mcgate when told, and prints its events.

#include <stdio.h>

#include "application.h"
#include "mcgate.h"

#define MOST_LOADS 64

static void print_event(void *context, const struct mcg_event *event) {
  (void)context;
  printf("event %s %d\n", mcg_event_name(event->kind), event->netif ? number_of(event->netif) : -1);
}

// Each has a place of its own, as a module must stay where it is.
static const void *next_module(size_t *size) {
  static uint64_t modules[MOST_LOADS][128 * 1024 / 8];
  static unsigned count;
  FILE *file = fopen(next_word(), "rb");
  if (!file || count == MOST_LOADS)
    board_panic("cannot read the module");
  *size = fread(modules[count], 1, sizeof modules[count], file);
  (void)fclose(file);
  return modules[count++];
}

static enum mcg_status start(void) {
  static uint64_t arena[512 * 1024 / 8];
  struct mcg_options options = {.arena = arena, .on_event = print_event};
  options.module = next_module(&options.module_size);
  options.arena_size = is(next_word(), "cramped") ? 256 : sizeof arena;
  return mcg_start(&options);
}

static enum mcg_status load(void) {
  size_t size;
  const void *module = next_module(&size);
  return mcg_load(module, size);
}

static enum mcg_status set_role(void) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  struct netif *netif = next_netif();
  settings.role = is(next_word(), "upstream") ? MCG_ROLE_UPSTREAM : MCG_ROLE_DOWNSTREAM;
  return mcg_configure(netif, &settings, NULL);
}

static enum mcg_status add_route(void) {
  struct mcg_route route = {.netif = next_netif()};
  route.prefix = next_address();
  route.length = next_number();
  route.via = next_address();
  return mcg_add_route(&route);
}

static err_t pass_all(struct netif *netif, bool pass) {
  printf("pass-all %d %d\n", number_of(netif), pass);
  return ERR_OK;
}

static enum mcg_status print_drops(void) {
  const struct netif *netif = next_netif();
  for (enum mcg_drop reason = 0; reason < MCG_DROP_COUNT; reason++) {
    if (mcg_drops(netif, reason) != 0)
      printf("mcgate dropped %s\n", mcg_drop_name(reason));
  }
  return MCG_OK;
}

void control_mcgate(void) {
  const char *verb = next_word();
  enum mcg_status status = is(verb, "start")      ? start()
                           : is(verb, "load")     ? load()
                           : is(verb, "stop")     ? mcg_stop()
                           : is(verb, "role")     ? set_role()
                           : is(verb, "route")    ? add_route()
                           : is(verb, "drops")    ? print_drops()
                           : is(verb, "pass-all") ? mcg_set_pass_all(next_netif(), pass_all)
                                                  : MCG_ERR_UNSUPPORTED;
  printf("mcgate %s %s\n", verb, mcg_status_name(status));
}
