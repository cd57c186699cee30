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

#define EACH_NOTE(note) \
  for (struct mcg_note * (note) = mcg_journal; (note) < mcg_journal + MCG_JOURNAL_SIZE; (note)++)

static bool is_of(const struct mcg_note *note, unsigned link, bool is_drop, unsigned kind) {
  return note->count != 0 && note->link == (uint8_t)link && note->is_drop == is_drop &&
         note->kind == kind;
}

// Whether a note should give way before another, which may be NULL.
static bool is_staler(const struct mcg_note *note, const struct mcg_note *other, uint32_t now) {
  return !other ||
         (other->count != 0 && (note->count == 0 || now - note->last > now - other->last));
}

static struct mcg_note *begin(struct mcg_note *note, unsigned link, bool is_drop, unsigned kind) {
  *note = (struct mcg_note){
      .first = mcg_port_now(), .link = (uint8_t)link, .kind = (uint8_t)kind, .is_drop = is_drop};
  return note;
}

static struct mcg_note *note_for(unsigned link, bool is_drop, unsigned kind) {
  uint32_t now = mcg_port_now();
  struct mcg_note *stalest = mcg_journal;
  EACH_NOTE(each) {
    if (is_of(each, link, is_drop, kind) && !each->is_stream)
      return each;
    if (is_staler(each, stalest, now))
      stalest = each;
  }
  return begin(stalest, link, is_drop, kind);
}

static void repeat(struct mcg_note *note, const struct mcg_address *group,
                   const struct mcg_address *address, uint32_t value) {
  note->group = group ? *group : mcg_unspecified;
  note->address = address ? *address : mcg_unspecified;
  note->last = mcg_port_now();
  note->value = value;
  note->count += note->count != UINT32_MAX;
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
    repeat(note_for(link, false, kind), group, address, value);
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
    repeat(note_for(link, true, verdict), NULL, &header->source, header->hop_limit);
  if (message && (header->protocol == MCG_IGMP || header->protocol == MCG_ICMPV6) &&
      message[0] == (mcg_is_ipv6(link) ? 130 : 0x11))
    note_query(link, header, message);
}

#if MCG_FORWARDING

static struct mcg_note *find_stream(unsigned link, enum mcg_drop reason,
                                    const struct mcg_address *group,
                                    const struct mcg_address *source) {
  EACH_NOTE(each) {
    if (is_of(each, link, true, reason) && mcg_equal(&each->group, group) &&
        mcg_equal(&each->address, source))
      return each;
  }
  return NULL;
}

// Streams take half of the journal at most, and one that still flows keeps its place among them.
static struct mcg_note *begin_stream(unsigned link, enum mcg_drop reason) {
  uint32_t now = mcg_port_now();
  struct mcg_note *stalest = mcg_journal, *stalest_stream = NULL;
  unsigned streams = 0;
  EACH_NOTE(each) {
    if (is_staler(each, stalest, now))
      stalest = each;
    if (each->is_stream && is_staler(each, stalest_stream, now))
      stalest_stream = each;
    streams += each->is_stream;
  }
  if (stalest_stream && streams >= MCG_JOURNAL_SIZE / 2) {
    if (now - stalest_stream->last < FLOWING)
      return NULL;
    stalest = stalest_stream;
  }
  begin(stalest, link, true, reason)->is_stream = true;
  return stalest;
}

static uint32_t packets_of(unsigned link, const struct mcg_address *group,
                           const struct mcg_address *source) {
  const struct mcg_entry *entry = mcg_entry_find(mcg_is_ipv6(link), group, source);
  if (!entry)
    entry = mcg_entry_find(mcg_is_ipv6(link), group, &mcg_unspecified);
  return entry ? entry->packets : 0;
}

void mcg_journal_datagram(unsigned link, enum mcg_drop verdict, const struct mcg_address *group,
                          const struct mcg_address *source, unsigned hop_limit) {
  // SSDP is meant to run out of TTL, and its many senders would crowd out the streams.
  static const uint8_t ssdp[] = {239, 255, 255, 250};
  const uint64_t notable = 1ULL << MCG_DROP_NONE | 1ULL << MCG_DROP_TTL_EXPIRED |
                           1ULL << MCG_DROP_TOO_BIG | 1ULL << MCG_DROP_NOT_QUERIER |
                           1ULL << MCG_DROP_NO_TREE;
  if (!(notable >> verdict & 1) || memcmp(group, ssdp, sizeof ssdp) == 0)
    return;
  struct mcg_note *note =
      find_stream(link, verdict ? verdict : MCG_DROP_NOT_QUERIER, group, source);
  if (!verdict) {
    if (note)
      *note = (struct mcg_note){0};
    return;
  }
  uint32_t value = verdict == MCG_DROP_TOO_BIG ? packets_of(link, group, source) : hop_limit;
  // The entry has counted datagrams that did fit, so the run begins anew.
  if (note && verdict == MCG_DROP_TOO_BIG && value - note->value > 1)
    begin(note, link, true, verdict)->is_stream = true;
  if (!note)
    note = begin_stream(link, verdict);
  if (note)
    repeat(note, group, source, value);
}

#endif
