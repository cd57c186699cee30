// The read-only resources: /status, and a table under it for each kind of row.
#ifndef MCG_STATUS_H
#define MCG_STATUS_H

#include <stddef.h>
#include <stdint.h>

#define MCG_PAGE_SIZE 1024

// One JSON object. A table's has `rows`, and `next` if there are more. Returns 0 for an unknown
// path.
size_t mcg_status_page(const char *path, uint32_t from, char text[MCG_PAGE_SIZE]);

// RFC 6690
size_t mcg_status_index(char text[MCG_PAGE_SIZE]);

#endif
