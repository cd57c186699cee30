// How the tables keep addresses, and how their records refer to each other.
//
//                       With IPv6            Without
//   mcg_stored_address  struct mcg_address   its first word
//   mcg_ref             a pointer            the record's index, plus one
//
// MCG_NARROW takes a pointer to an address. MCG_WIDEN gives one, valid to the end of the block.
// MCG_REFER takes a pointer to a record. MCG_FOLLOW gives one, or NULL for a reference of zero.
#ifndef MCG_LAYOUT_H
#define MCG_LAYOUT_H

#include <stddef.h>

#include "mcg_options.h"
#include "mcg_stack_options.h"
#include "mcgate_types.h"

#define MCG_FAMILIES (1 + MCG_IPV6)

// Beside the applications' groups, each link has all-nodes, the module's own, and a solicited-node
// group for each IPv6 address.
#define MCG_SOLICITED_SLOTS (MCG_MAX_INTERFACES * MCG_IPV6_ADDRESSES)
#define MCG_GROUP_SLOTS \
  (MCG_MAX_GROUPS + MCG_SOLICITED_SLOTS + \
   MCG_FAMILIES * MCG_MAX_INTERFACES * (1 + MCG_MAX_OWN_GROUPS))

#if MCG_IPV6

typedef struct mcg_address mcg_stored_address;
#define MCG_NARROW(address) (*(address))
#define MCG_WIDEN(stored) (&(stored))

typedef void *mcg_ref;
#define MCG_REFER(table, record) (record)
#define MCG_FOLLOW(table, ref) (ref)

#else

typedef uint32_t mcg_stored_address;
#define MCG_NARROW(address) ((address)->words[0])
#define MCG_WIDEN(stored) (&(const struct mcg_address){{stored}})

#define MCG_TABLES_WITHIN(most) \
  (MCG_GROUP_SLOTS <= (most) && MCG_MAX_SOURCES <= (most) && MCG_MAX_FLOWS <= (most))
#if MCG_TABLES_WITHIN(UINT8_MAX)
typedef uint8_t mcg_ref;
#elif MCG_TABLES_WITHIN(UINT16_MAX)
typedef uint16_t mcg_ref;
#else
typedef uint32_t mcg_ref;
#endif
_Static_assert(MCG_TABLES_WITHIN((mcg_ref)-1), "mcgate needs capacities that #if can read");
#define MCG_REFER(table, record) ((mcg_ref)((record) - (table) + 1))
#define MCG_FOLLOW(table, ref) ((ref) ? &(table)[(ref)-1] : NULL)

// Files that were compiled with different values of LWIP_IPV6 then fail to link.
#define mcg_entries mcg_entries_without_ipv6
#define mcg_groups mcg_groups_without_ipv6
#define mcg_interfaces mcg_interfaces_without_ipv6

#endif
#endif
