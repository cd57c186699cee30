#include "mcg_journal.h"

#include <string.h>

#include "mcg_flows.h"
#include "mcg_interfaces.h"
#include "mcg_port.h"

// A stream that was forwarded this recently counts as flowing.
#define FLOWING 10000U
// RFC 3376 section 8.5, at the defaults.
#define OTHER_QUERIER_PRESENT 255000U

struct mcg_note mcg_journal[MCG_JOURNAL_SIZE];
struct mcg_queries mcg_queries[MCG_MAX_LINKS];

static void note(unsigned link, bool is_drop, unsigned kind, const struct mcg_address *group,
                 const struct mcg_address *address, uint32_t value) {
  uint32_t now = mcg_port_now();
  struct mcg_note *chosen = mcg_journal;
  for (struct mcg_note *each = mcg_journal; each < mcg_journal + MCG_JOURNAL_SIZE; each++) {
    if (each->count != 0 && each->link == (uint8_t)link && each->is_drop == is_drop &&
        each->kind == kind) {
      chosen = each;
      break;
    }
    if (chosen->count != 0 && (each->count == 0 || now - each->last > now - chosen->last))
      chosen = each;
  }
  if (chosen->count == 0 || chosen->link != (uint8_t)link || chosen->is_drop != is_drop ||
      chosen->kind != kind)
    *chosen = (struct mcg_note){
        .first = now, .link = (uint8_t)link, .kind = (uint8_t)kind, .is_drop = is_drop};
  chosen->group = group ? *group : mcg_unspecified;
  chosen->address = address ? *address : mcg_unspecified;
  chosen->last = now;
  chosen->value = value;
  chosen->count += chosen->count != UINT32_MAX;
}

// The module announces a membership's end before it takes the entry away.
static bool is_flowing(unsigned link, const struct mcg_address *group,
                       const struct mcg_address *source) {
  const struct mcg_entry *entry =
      MCG_FORWARDING && group
          ? mcg_entry_find(mcg_is_ipv6(link), group, source ? source : &mcg_unspecified)
          : NULL;
  return entry && entry->packets != 0 && mcg_port_now() - entry->last_used < FLOWING;
}

void mcg_journal_event(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                       const struct mcg_address *address, uint32_t value) {
  const uint32_t notable = 1U << MCG_EVENT_MODULE_TRAPPED | 1U << MCG_EVENT_REQUEST_REFUSED |
                           1U << MCG_EVENT_FELL_BACK | 1U << MCG_EVENT_VERSION_MISMATCH |
                           1U << MCG_EVENT_MSNIP_MISMATCH | 1U << MCG_EVENT_MEMBER_EXPIRED;
  if ((kind < 32 && (notable >> kind & 1)) ||
      (kind == MCG_EVENT_INTERFACE_REFUSED && link == MCG_NO_LINK) ||
      (kind == MCG_EVENT_GROUP_REMOVED && value == 1 && is_flowing(link, group, address)))
    note(link, false, kind, group, address, value);
}

static void note_query(unsigned link, const struct mcg_packet *header, const uint8_t *query) {
  size_t size = mcg_address_size(link), older_length = mcg_is_ipv6(link) ? 24 : 8;
  if (header->length < older_length ||
      memcmp(query + older_length - size, &mcg_unspecified, size) != 0)
    return;
  struct mcg_queries *queries = &mcg_queries[link];
  const struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  // While we are the querier, our own queries lie between any other's.
  bool is_elected = interface->elected[mcg_is_ipv6(link)];
  if (mcg_port_now() - queries->changed > OTHER_QUERIER_PRESENT)
    queries->changes = 0;
  if (is_elected || (queries->version != 0 && !mcg_equal(&queries->sender, &header->source))) {
    queries->rival =
        is_elected ? *MCG_WIDEN(interface->links[mcg_is_ipv6(link)].address) : queries->sender;
    if (queries->changes != UINT8_MAX)
      queries->changes++;
    queries->changed = mcg_port_now();
  }
  bool is_newest = header->length > older_length + 1;
  queries->sender = header->source;
  queries->last = mcg_port_now();
  queries->version = (uint8_t)(is_newest                            ? 3 - mcg_is_ipv6(link)
                               : mcg_is_ipv6(link) || query[1] == 0 ? 1
                                                                    : 2);
  queries->interval_code = is_newest ? query[older_length + 1] : 0;
}

void mcg_journal_message(unsigned link, const struct mcg_packet *header, const uint8_t *message,
                         enum mcg_drop verdict) {
  // Hosts hear messages that are not for them, and report from :: until they have an address.
  if (verdict && verdict != MCG_DROP_UNHANDLED_TYPE && verdict != MCG_DROP_UNSPECIFIED_SOURCE)
    note(link, true, verdict, NULL, &header->source, header->hop_limit);
  if (message && (header->protocol == MCG_IGMP || header->protocol == MCG_ICMPV6) &&
      message[0] == (mcg_is_ipv6(link) ? 130 : 0x11))
    note_query(link, header, message);
}
