// Starts or replaces the module, and passes its events to the command.

#include "parts.h"

uint32_t console_least_stamp;

static void on_event(void *context, const struct mcg_event *event) {
  (void)context;
  struct mcg_record record = {.size = sizeof event->value,
                              .kind = MCG_CONSOLE_EVENT,
                              .link = console_link_of(event->netif, event->ipv6),
                              .value = event->kind};
  mcg_address_from_ip(&record.group, event->group);
  mcg_address_from_ip(&record.address, event->address);
  console_write(record, &event->value);
}

enum mcg_status console_run(const void *module, size_t size, void *arena, size_t arena_size) {
  static bool started;
  if (started)
    return mcg_load(module, size);
  enum mcg_status status = mcg_start(&(struct mcg_options){.module = module,
                                                           .module_size = size,
                                                           .arena = arena,
                                                           .arena_size = arena_size,
                                                           .on_event = on_event,
                                                           .least_stamp = console_least_stamp});
  started = status == MCG_OK;
  return status;
}
