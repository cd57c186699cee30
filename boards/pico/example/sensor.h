// Publishes a reading each second on one channel, while it has a receiver. It knows no hardware.
#ifndef SENSOR_H
#define SENSOR_H

#include <stddef.h>

#include "mcgate.h"

// Writes one datagram's text, as snprintf does.
typedef int (*sensor_read_fn)(char *text, size_t size);

// Call once, after netif_add. The link may come and go, and its address may change.
enum mcg_status sensor_start(struct netif *netif, const char *group, sensor_read_fn read);

#endif
