// Carries out the records of a configuration.
#ifndef MCG_CONFIG_H
#define MCG_CONFIG_H

#include "mcg_lwip.h"
#include "mcg_records.h"

static inline const void *mcg_record_data(const struct mcg_record *record) {
  return record + 1;
}

// Bytes from a record with this much data to the next.
static inline size_t mcg_record_span(uint32_t size) {
  return sizeof(struct mcg_record) + ((size_t)size + 3) / 4 * 4;
}

enum mcg_status mcg_record_apply(const struct mcg_record *record, struct netif *netif);
enum mcg_status mcg_record_undo(const struct mcg_record *record, struct netif *netif);

#endif
