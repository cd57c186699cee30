// What the console's files offer each other. Each file uses only those listed before it. Boards use
// console.h. Where a call fails, it may point `explanation` at a text for the user.
#ifndef CONSOLE_PARTS_H
#define CONSOLE_PARTS_H

#include "console.h"

// --- devices.c

// NULL unless a device with this index has been added.
struct netif *console_device_at(unsigned index);
// The link's number in records, or ~0 without a netif.
uint32_t console_link_of(const struct netif *netif, bool ipv6);
enum mcg_status console_add_device(struct mcg_record *record, const char **explanation);

// --- output.c

void console_write_pbuf(struct mcg_record record, const struct pbuf *p);
// Sets whether console_frame passes frames on.
void console_capture(bool on);

// --- ready.c

void console_await_ready(void);

// --- application.c

enum mcg_status console_bind(uint16_t port);
enum mcg_status console_send(const struct mcg_record *record, struct netif *netif);
enum mcg_status console_change_filter(const struct mcg_record *record, struct netif *netif);

// --- tables.c

enum mcg_status console_list_rows(enum mcg_table table);
enum mcg_status console_list_flows(void);
enum mcg_status console_count_drops(const struct netif *netif);

// --- configuration.c

enum mcg_status console_configure(const struct mcg_record *record, struct netif *netif);
// Starts the updater, with the configuration that has arrived so far.
enum mcg_status console_manage(const struct mcg_record *record, const char **explanation);

// --- commands.c

enum mcg_status console_execute(struct mcg_record *record, const char **explanation);

#endif
