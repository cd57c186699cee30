// What an operator would want to know afterwards: the last notable events, and each link's querier.
#ifndef MCG_JOURNAL_H
#define MCG_JOURNAL_H

#include "mcg_abi.h"
#include "mcg_address.h"

#ifndef MCG_JOURNAL_SIZE
#define MCG_JOURNAL_SIZE 16
#endif

// Repeats of one kind on one link share an entry, which has the last one's details.
struct mcg_note {
  struct mcg_address group, address;
  uint32_t first, last, count, value;
  uint8_t link;
  // An EventKind or a Drop.
  uint8_t kind;
  bool is_drop;
  // It is for the datagrams to `group` from `address` alone. `value` is their TTL or, if they are
  // too big, the count of their forwarding entry.
  bool is_stream;
};

// The general queries that others have sent on a link.
struct mcg_queries {
  struct mcg_address sender;
  uint32_t last, changed;
  // Times that the sender was another than the one before, with no long calm between them.
  uint8_t changes;
  // As IGMP or MLD counts it; 0 while none was heard.
  uint8_t version;
  // The interval that the query announced, in the query's code.
  uint8_t interval_code;
  struct mcg_address rival;
};

extern struct mcg_note mcg_journal[MCG_JOURNAL_SIZE];
extern struct mcg_queries mcg_queries[MCG_MAX_LINKS];

void mcg_journal_event(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                       const struct mcg_address *address, uint32_t value);
void mcg_journal_message(unsigned link, const struct mcg_packet *header, const uint8_t *message,
                         enum mcg_drop verdict);
void mcg_journal_datagram(unsigned link, enum mcg_drop verdict, const struct mcg_address *group,
                          const struct mcg_address *source, unsigned hop_limit);

#endif
