#include "mcgate_esp32.h"

#include <stdlib.h>
#include <string.h>

#include "esp_event.h"
#include "esp_netif_net_stack.h"
#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "sdkconfig.h"

#include "mcg_esp32_stack.h"
#include "mcg_options.h"
#include "mcg_settings.h"
#include "mcgate_hooks.h"
#include "mcgate_module.h"

#if CONFIG_ETH_ENABLED
#include "esp_eth_driver.h"
#endif
#if CONFIG_ESP_WIFI_ENABLED
#include "esp_wifi.h"
#endif
#if CONFIG_MCGATE_UPDATER
#include "mcgate_update.h"
#endif

_Static_assert(CONFIG_LWIP_TCPIP_TASK_STACK_SIZE >= MCG_ESP_STACK,
               "mcgate needs a larger CONFIG_LWIP_TCPIP_TASK_STACK_SIZE: see docs/boards.md");
#if CONFIG_LWIP_TCPIP_CORE_LOCKING
#error \
    "mcgate needs CONFIG_LWIP_TCPIP_CORE_LOCKING off, or the module would run on any task's stack"
#endif

static const struct mcg_esp_interface *named;
static size_t named_count;

#if LWIP_IPV6 && !CONFIG_LWIP_HOOK_IP6_INPUT_NONE
int __real_lwip_hook_ip6_input(struct pbuf *p, struct netif *netif);
int __wrap_lwip_hook_ip6_input(struct pbuf *p, struct netif *netif) {
  return __real_lwip_hook_ip6_input(p, netif) || mcg_ip6_input(p, netif);
}
#endif

// NULL while its driver is stopped.
static struct netif *netif_of(esp_netif_t *handle) {
  struct netif *netif = handle ? esp_netif_get_netif_impl(handle) : NULL;
  return netif && netif_get_by_index(netif_get_index(netif)) == netif ? netif : NULL;
}

static const struct mcg_esp_interface *find(const struct netif *netif) {
  for (size_t i = 0; i < named_count; i++) {
    if (esp_netif_get_netif_impl(named[i].netif) == netif)
      return &named[i];
  }
  return NULL;
}

// esp_netif gives the driver single addresses by itself. This opens the filter when they run out.
static err_t pass_all(struct netif *netif, bool pass) {
#if CONFIG_ETH_ENABLED
  if (esp_eth_ioctl(find(netif)->ethernet, ETH_CMD_S_ALL_MULTICAST, &pass) == ESP_OK)
    return ERR_OK;
#endif
  (void)netif, (void)pass;
  return ERR_IF;
}

static enum mcg_status set_up(struct netif *netif) {
  const struct mcg_esp_interface *interface = find(netif);
  if (!interface)
    return MCG_OK;
  enum mcg_status status = interface->ethernet ? mcg_set_pass_all(netif, pass_all) : MCG_OK;
  return status == MCG_OK ? mcg_configure(netif, &interface->settings, NULL) : status;
}

static void on_netif_change(struct netif *netif, netif_nsc_reason_t reason,
                            const netif_ext_callback_args_t *args) {
  (void)args;
  if (reason & LWIP_NSC_NETIF_ADDED)
    set_up(netif);
}

struct job {
  esp_netif_t *netif;
  mcg_esp_work_fn work;
  void *context;
  enum mcg_status status;
};

static esp_err_t do_job(void *context) {
  struct job *job = context;
  struct netif *netif = netif_of(job->netif);
  job->status = job->netif && !netif ? MCG_ERR_NOT_FOUND : job->work(netif, job->context);
  return ESP_OK;
}

enum mcg_status mcg_esp_call(esp_netif_t *netif, mcg_esp_work_fn work, void *context) {
  struct job job = {netif, work, context, MCG_ERR_BUSY};
  esp_netif_tcpip_exec(do_job, &job);
  return job.status;
}

#if CONFIG_ESP_WIFI_ENABLED
static enum mcg_status report_groups(struct netif *netif, void *unused) {
  (void)unused;
#if LWIP_IPV4
  igmp_report_groups(netif);
#endif
#if LWIP_IPV6
  mld6_report_groups(netif);
#endif
  return MCG_OK;
}

// After roaming the link never went down for lwIP, and the new access point knows no group of ours.
static void on_association(void *unused, esp_event_base_t base, int32_t id, void *data) {
  (void)unused, (void)base, (void)id, (void)data;
  esp_netif_t *station = esp_netif_get_handle_from_ifkey("WIFI_STA_DEF");
  if (station)
    mcg_esp_call(station, report_groups, NULL);
}
#endif

struct start {
  struct mcg_options options;
  const struct mcg_esp_interface *interfaces;
  size_t count;
};

static enum mcg_status start(struct netif *netif, void *context) {
  static netif_ext_callback_t callback;
  const struct start *given = context;
  enum mcg_status status = callback.callback_fn ? MCG_ERR_BUSY : mcg_start(&given->options);
  if (status != MCG_OK) {
    if (status != MCG_ERR_BUSY)
      mcg_stop();
    free(given->options.arena);
    return status;
  }
  named = given->interfaces;
  named_count = given->count;
  netif_add_ext_callback(&callback, on_netif_change);
  NETIF_FOREACH(netif) {
    if (status == MCG_OK)
      status = set_up(netif);
  }
  return status;
}

enum mcg_status mcg_esp_start(const struct mcg_esp_interface *interfaces, size_t count,
                              mcg_event_fn on_event, void *context) {
  if (count > MCG_MAX_INTERFACES)
    return MCG_ERR_INTERFACES_FULL;
  for (size_t i = 0; i < count; i++) {
    if (!interfaces[i].netif || !interfaces[i].name)
      return MCG_ERR_INVALID;
    if (mcg_settings_fault(&interfaces[i].settings))
      return MCG_ERR_BAD_SETTINGS;
  }
  struct start given = {.options = {.module = mcg_module,
                                    .module_size = mcg_module_size,
                                    .on_event = on_event,
                                    .context = context},
                        .interfaces = interfaces,
                        .count = count};
#if !CONFIG_MCGATE_AHEAD_OF_TIME
  given.options.arena_size = CONFIG_MCGATE_ARENA_KIB * 1024;
  given.options.arena = malloc(given.options.arena_size);
  if (!given.options.arena)
    return MCG_ERR_NO_MEMORY;
#endif
  enum mcg_status status = mcg_esp_call(NULL, start, &given);
#if CONFIG_ESP_WIFI_ENABLED
  if (status == MCG_OK && esp_event_handler_register(WIFI_EVENT, WIFI_EVENT_STA_CONNECTED,
                                                     on_association, NULL) != ESP_OK)
    return MCG_ERR_INVALID;
#endif
  return status;
}

#if CONFIG_MCGATE_UPDATER
static enum mcg_status start_updater(struct netif *netif, void *context) {
  static struct mcg_named_netif interfaces[MCG_MAX_INTERFACES];
  struct mcg_update_options *options = context;
  for (size_t i = 0; i < named_count; i++)
    interfaces[i] =
        (struct mcg_named_netif){named[i].name, esp_netif_get_netif_impl(named[i].netif)};
  options->interfaces = interfaces;
  options->interface_count = named_count;
  options->management.netif = netif;
  return mcg_update_start(options);
}

enum mcg_status mcg_esp_start_updater(esp_netif_t *management, const uint8_t *key,
                                      const char *device_class) {
  struct mcg_update_options options = {.management.keys = {key}};
  size_t length = device_class ? strlen(device_class) : 0;
  if (length >= MCG_CLASS_SIZE)
    return MCG_ERR_INVALID;
  memcpy(options.management.device_class, device_class ? device_class : "", length);
  enum mcg_status status = mcg_esp_open_flash("mcgate", &options.flash);
  return status == MCG_OK ? mcg_esp_call(management, start_updater, &options) : status;
}
#endif

struct filter {
  const void *owner;
  const ip_addr_t *group, *sources;
  enum mcg_filter_mode mode;
  size_t count;
};

static enum mcg_status set_filter(struct netif *netif, void *context) {
  const struct filter *filter = context;
  return mcg_set_filter(filter->owner, netif, filter->group, filter->mode, filter->sources,
                        filter->count);
}

enum mcg_status mcg_esp_set_filter(const void *owner, esp_netif_t *netif, const ip_addr_t *group,
                                   enum mcg_filter_mode mode, const ip_addr_t *sources,
                                   size_t count) {
  return mcg_esp_call(netif, set_filter, &(struct filter){owner, group, sources, mode, count});
}

struct offer {
  struct mcg_channel *channel;
  const ip_addr_t *group;
  mcg_channel_fn callback;
  void *context;
};

static enum mcg_status publish(struct netif *netif, void *context) {
  const struct offer *offer = context;
  return mcg_publish(offer->channel, netif, offer->group, NULL, offer->callback, offer->context);
}

enum mcg_status mcg_esp_publish(struct mcg_channel *channel, esp_netif_t *netif,
                                const ip_addr_t *group, mcg_channel_fn callback, void *context) {
  return mcg_esp_call(netif, publish, &(struct offer){channel, group, callback, context});
}

static enum mcg_status unpublish(struct netif *netif, void *channel) {
  (void)netif;
  return mcg_unpublish(channel);
}

enum mcg_status mcg_esp_unpublish(struct mcg_channel *channel) {
  return mcg_esp_call(NULL, unpublish, channel);
}
