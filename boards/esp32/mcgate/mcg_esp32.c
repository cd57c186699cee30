#include "mcg_esp32.h"

#include <stdlib.h>
#include <string.h>

#include "esp_event.h"
#include "esp_heap_caps.h"
#include "esp_log.h"
#include "esp_netif_net_stack.h"
#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "sdkconfig.h"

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

const struct mcg_esp_interface *mcg_esp_named;
size_t mcg_esp_named_count;

enum mcg_status mcg_esp_fail(enum mcg_status status, const char *problem) {
  ESP_LOGE(MCG_ESP_TAG, "%s: %s", mcg_status_name(status), problem);
  return status;
}

#if LWIP_IPV6 && !CONFIG_LWIP_HOOK_IP6_INPUT_NONE
int __real_lwip_hook_ip6_input(struct pbuf *p, struct netif *netif);
int __wrap_lwip_hook_ip6_input(struct pbuf *p, struct netif *netif) {
  return __real_lwip_hook_ip6_input(p, netif) || mcg_ip6_input(p, netif);
}
#endif

static const struct mcg_esp_interface *find(const struct netif *netif) {
  for (size_t i = 0; i < mcg_esp_named_count; i++) {
    if (esp_netif_get_netif_impl(mcg_esp_named[i].netif) == netif)
      return &mcg_esp_named[i];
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
  const char *bad_key = NULL;
  if (status == MCG_OK)
    status = mcg_configure(netif, &interface->settings, &bad_key);
  if (status != MCG_OK)
    ESP_LOGE(MCG_ESP_TAG, "%s: %s does not have its settings (%s)", mcg_status_name(status),
             interface->name, bad_key ? bad_key : "see CONFIG_MCGATE_MAX_INTERFACES");
  return status;
}

static void on_netif_change(struct netif *netif, netif_nsc_reason_t reason,
                            const netif_ext_callback_args_t *args) {
  (void)args;
  if (reason & LWIP_NSC_NETIF_ADDED)
    set_up(netif);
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

// malloc would prefer PSRAM for so large a block.
static bool take_arena(struct mcg_options *options) {
#if !CONFIG_MCGATE_AHEAD_OF_TIME
  size_t size = CONFIG_MCGATE_ARENA_KIB * 1024;
  // A machine without a C compiler of its own leaves the module unpacked, and packing adds a tenth.
  if (MCG_PACKED && memcmp(options->module, "\0asm", 4) == 0)
    size += options->module_size * 5 / 4;
  options->arena_size = size;
  options->arena = heap_caps_malloc(size, MALLOC_CAP_INTERNAL | MALLOC_CAP_8BIT);
  if (!options->arena) {
    ESP_LOGW(MCG_ESP_TAG, "internal RAM has no block of %u KiB", (unsigned)(size / 1024));
    options->arena = heap_caps_malloc(size, MALLOC_CAP_SPIRAM | MALLOC_CAP_8BIT);
  }
#endif
  return MCG_AHEAD_OF_TIME || options->arena;
}

static enum mcg_status start(struct netif *netif, void *context) {
  static netif_ext_callback_t callback;
  struct start *given = context;
  if (callback.callback_fn)
    return mcg_esp_fail(MCG_ERR_BUSY, "mcg_esp_start has been called already");
  if (!take_arena(&given->options))
    return mcg_esp_fail(MCG_ERR_NO_MEMORY, "no room for the arena: call mcg_esp_start earlier");
  enum mcg_status status = mcg_start(&given->options);
  if (status != MCG_OK) {
    if (status != MCG_ERR_BUSY)
      mcg_stop();
    free(given->options.arena);
    return mcg_esp_fail(status, status == MCG_ERR_NO_MEMORY ? "raise CONFIG_MCGATE_ARENA_KIB"
                                                            : "the module did not start");
  }
  mcg_esp_named = given->interfaces;
  mcg_esp_named_count = given->count;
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
    return mcg_esp_fail(MCG_ERR_INTERFACES_FULL, "raise CONFIG_MCGATE_MAX_INTERFACES");
  for (size_t i = 0; i < count; i++) {
    if (!interfaces[i].netif || !interfaces[i].name)
      return mcg_esp_fail(MCG_ERR_INVALID, "each interface must have a name and a netif");
    const char *bad_key = mcg_settings_fault(&interfaces[i].settings);
    if (bad_key)
      return mcg_esp_fail(MCG_ERR_BAD_SETTINGS, bad_key);
  }
  struct start given = {.options = {.module = mcg_module,
                                    .module_size = mcg_module_size,
                                    .on_event = on_event,
                                    .context = context},
                        .interfaces = interfaces,
                        .count = count};
  enum mcg_status status = mcg_esp_call(NULL, start, &given);
#if CONFIG_ESP_WIFI_ENABLED
  if (status == MCG_OK && esp_event_handler_register(WIFI_EVENT, WIFI_EVENT_STA_CONNECTED,
                                                     on_association, NULL) != ESP_OK)
    return mcg_esp_fail(MCG_ERR_INVALID, "the default event loop must be running");
#endif
  return status;
}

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
