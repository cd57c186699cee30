// Goes from one configuration to another by their differences, so that what both have is untouched.

#include "mcg_updater.h"

#include <string.h>

#include "mcg_config.h"
#include "mcg_interfaces.h"
#include "mcg_port.h"

// RFC 7252 section 6.1
#define COAP_PORT 5683

// What each named interface had before any image. It applies where a configuration is silent.
static struct {
  struct mcg_settings settings;
#if LWIP_IPV4
  ip4_addr_t address, mask;
#endif
} originals[MCG_MAX_INTERFACES];

static const struct mcg_record *next(struct mcg_configuration all,
                                     const struct mcg_record *record) {
  size_t offset =
      record ? (size_t)((const uint8_t *)record - all.records) + mcg_record_span(record->size) : 0;
  if (offset > all.size || all.size - offset < sizeof *record)
    return NULL;
  record = (const struct mcg_record *)(all.records + offset);
  return record->size <= all.size - offset - sizeof *record ? record : NULL;
}

#define EACH_RECORD(record, all) \
  for (const struct mcg_record *(record) = next(all, NULL); (record); (record) = next(all, record))

// Configurations number their interfaces as they like, and the names tie them to ours.
static struct netif *netif_of(struct mcg_configuration all, const struct mcg_record *record) {
  EACH_RECORD(naming, all) {
    if (naming->kind != MCG_RECORD_INTERFACE ||
        mcg_interface_of(naming->link) != mcg_interface_of(record->link))
      continue;
    for (size_t i = 0; i < mcg_updater.interface_count; i++) {
      const char *name = mcg_updater.interfaces[i].name;
      if (strlen(name) == naming->size && memcmp(name, mcg_record_data(naming), naming->size) == 0)
        return mcg_updater.interfaces[i].netif;
    }
  }
  return NULL;
}

static bool has_sound_data(const struct mcg_record *record) {
  switch (record->kind) {
  case MCG_RECORD_SETTINGS:
    return record->size <= sizeof(struct mcg_settings);
  case MCG_RECORD_MANAGEMENT:
    return record->size < MCG_CLASS_SIZE && record->value <= INT32_MAX / 2;
  case MCG_RECORD_KEY:
    return record->size == MCG_KEY_SIZE;
  case MCG_RECORD_PORT:
    return record->value >= 1 && record->value <= UINT16_MAX;
  default:
    return true;
  }
}

bool mcg_configuration_is_sound(struct mcg_configuration configuration) {
  size_t covered = 0;
  EACH_RECORD(record, configuration) {
    if (!netif_of(configuration, record) || !has_sound_data(record))
      return false;
    covered += mcg_record_span(record->size);
  }
  return covered == configuration.size;
}

// Whether `other` has a record that says the same.
static bool is_shared(struct mcg_configuration all, const struct mcg_record *record,
                      struct mcg_configuration other) {
  const size_t start = offsetof(struct mcg_record, value);
  EACH_RECORD(each, other) {
    if (each->kind == record->kind && each->size == record->size &&
        mcg_is_ipv6(each->link) == mcg_is_ipv6(record->link) &&
        memcmp((const uint8_t *)each + start, (const uint8_t *)record + start,
               sizeof *record - start + record->size) == 0 &&
        netif_of(other, each) == netif_of(all, record))
      return true;
  }
  return false;
}

static const struct mcg_settings *settings_on(const struct netif *netif) {
  static const struct mcg_settings defaults = MCG_DEFAULT_SETTINGS;
  unsigned interface = mcg_index_of(netif);
  return interface == MCG_NO_INTERFACE ? &defaults : &mcg_interfaces[interface].settings;
}

void mcg_configuration_remember(size_t named) {
  const struct netif *netif = mcg_updater.interfaces[named].netif;
  originals[named].settings = *settings_on(netif);
#if LWIP_IPV4
  originals[named].address = *netif_ip4_addr(netif);
  originals[named].mask = *netif_ip4_netmask(netif);
#endif
}

// The upstream interface goes last, as another may have to give up that role first.
static bool set_settings(struct mcg_configuration all) {
  bool succeeded = true;
  for (size_t turn = 0; turn < 2 * mcg_updater.interface_count; turn++) {
    size_t i = turn % mcg_updater.interface_count;
    struct netif *netif = mcg_updater.interfaces[i].netif;
    struct mcg_settings settings = originals[i].settings;
    EACH_RECORD(record, all) {
      if (record->kind == MCG_RECORD_SETTINGS && netif_of(all, record) == netif) {
        settings = (struct mcg_settings)MCG_DEFAULT_SETTINGS;
        memcpy(&settings, mcg_record_data(record), record->size);
      }
    }
    if (mcg_is_present(netif) && (settings.role == MCG_ROLE_UPSTREAM) == (turn != i) &&
        memcmp(&settings, settings_on(netif), sizeof settings) != 0)
      succeeded &= mcg_configure(netif, &settings, NULL) == MCG_OK;
  }
  return succeeded;
}

// For an address that the firmware gave through lwIP, and that an image then replaced.
static void restore_addresses(void) {
#if LWIP_IPV4
  for (size_t i = 0; i < mcg_updater.interface_count && mcg_updater.configuration_size == 0; i++) {
    struct netif *netif = mcg_updater.interfaces[i].netif;
    if (mcg_is_present(netif) && ip4_addr_isany_val(*netif_ip4_addr(netif)))
      netif_set_addr(netif, &originals[i].address, &originals[i].mask, netif_ip4_gw(netif));
  }
#endif
}

// An absent netif gets its records when it is back. Only its secret has outlasted it.
static enum mcg_status change(struct mcg_configuration all, const struct mcg_record *record,
                              bool add) {
  struct netif *netif = netif_of(all, record);
  return mcg_is_present(netif) || record->kind == MCG_RECORD_SECRET
             ? mcg_managed_record(record, netif, add)
             : MCG_OK;
}

// Undoes the records before `end` that `kept` lacks.
static void undo(struct mcg_configuration all, const struct mcg_record *end,
                 struct mcg_configuration kept) {
  for (const struct mcg_record *record = next(all, NULL); record != end;
       record = next(all, record)) {
    if (!is_shared(all, record, kept))
      change(all, record, false);
  }
}

// Applies the records that `present` lacks. Returns the one that failed, unless it `insists`.
static const struct mcg_record *apply(struct mcg_configuration all,
                                      struct mcg_configuration present, bool insists) {
  EACH_RECORD(record, all) {
    if (record->kind != MCG_RECORD_SETTINGS && !is_shared(all, record, present) &&
        change(all, record, true) != MCG_OK && !insists)
      return record;
  }
  return NULL;
}

bool mcg_configuration_switch(struct mcg_configuration from, struct mcg_configuration to) {
  // The firmware's own is the last resort, of which we take all that we can get.
  bool insists = to.records == mcg_updater.configuration;
  undo(from, NULL, to);
  if (insists)
    restore_addresses();
  if (set_settings(to) || insists) {
    const struct mcg_record *failed = apply(to, from, insists);
    if (!failed)
      return true;
    undo(to, failed, from);
  }
  restore_addresses();
  set_settings(from);
  apply(from, to, true);
  return false;
}

static bool limits_forwarding(const struct mcg_record *record) {
  return record->kind == MCG_RECORD_SETTINGS || record->kind == MCG_RECORD_RULE;
}

bool mcg_configuration_governs(struct mcg_configuration configuration, const struct netif *netif) {
  EACH_RECORD(record, configuration) {
    if (limits_forwarding(record) && netif_of(configuration, record) == netif)
      return true;
  }
  return false;
}

// Applies the netif's records that limit forwarding, or the others. False if any is refused.
static bool apply_to(struct netif *netif, struct mcg_configuration all, bool limits) {
  bool succeeded = true;
  EACH_RECORD(record, all) {
    if (limits_forwarding(record) != limits || netif_of(all, record) != netif)
      continue;
    enum mcg_status status = mcg_managed_record(record, netif, true);
    if (status == MCG_OK)
      continue;
    succeeded = false;
    unsigned interface = mcg_index_of(netif);
    mcg_port_event(interface == MCG_NO_INTERFACE
                       ? MCG_NO_LINK
                       : mcg_link_of(interface, mcg_is_ipv6(record->link)),
                   MCG_EVENT_REQUEST_REFUSED, NULL, NULL, status);
  }
  return succeeded;
}

void mcg_configuration_restore(struct mcg_configuration configuration, size_t named) {
  struct netif *netif = mcg_updater.interfaces[named].netif;
  mcg_configuration_remember(named);
  mcg_presence_bar(netif, !apply_to(netif, configuration, true));
  apply_to(netif, configuration, false);
}

static bool has_other_way(struct mcg_configuration all, struct mcg_configuration other) {
  const uint32_t kinds = 1U << MCG_RECORD_ADDRESS | 1U << MCG_RECORD_DHCP | 1U << MCG_RECORD_ROUTE |
                         1U << MCG_RECORD_MANAGEMENT | 1U << MCG_RECORD_PORT;
  EACH_RECORD(record, all) {
    if (record->kind < 32 && (kinds >> record->kind & 1) && !is_shared(all, record, other))
      return true;
  }
  return false;
}

bool mcg_configuration_moves_us(struct mcg_configuration from, struct mcg_configuration to) {
  return has_other_way(from, to) || has_other_way(to, from);
}

struct mcg_management mcg_configuration_management(struct mcg_configuration configuration) {
  struct mcg_management management = mcg_updater.management;
  unsigned keys = 0;
  EACH_RECORD(record, configuration) {
    if (record->kind == MCG_RECORD_MANAGEMENT) {
      management.netif = netif_of(configuration, record);
      management.trial = record->value;
      memset(management.device_class, 0, MCG_CLASS_SIZE);
      memcpy(management.device_class, mcg_record_data(record), record->size);
    } else if (record->kind == MCG_RECORD_KEY && keys < MCG_MAX_KEYS) {
      if (keys == 0)
        management.keys[1] = NULL;
      management.keys[keys++] = mcg_record_data(record);
    }
  }
  return management;
}

uint16_t mcg_configuration_port(struct mcg_configuration configuration) {
  EACH_RECORD(record, configuration) {
    if (record->kind == MCG_RECORD_PORT)
      return (uint16_t)record->value;
  }
  return mcg_updater.port ? mcg_updater.port : COAP_PORT;
}
