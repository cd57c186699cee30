// The board's end of the mcgate command: records come in, and results and events go out.
#ifndef CONSOLE_H
#define CONSOLE_H

#include "mcg_config.h"
#include "mcgate_update.h"

#define CONSOLE_LINK_TEXT 48
#define CONSOLE_NAME_SIZE 64
#ifndef CONSOLE_CONFIGURATION_SIZE
#define CONSOLE_CONFIGURATION_SIZE 65536
#endif

// What a `device` record carries.
struct console_device {
  uint8_t mac[6];
  char link[CONSOLE_LINK_TEXT];
};

extern struct netif console_netifs[MCG_MAX_INTERFACES];

// For mcg_start, from a board that has a clock.
extern uint32_t console_least_stamp;

// `buffer` holds one record, and so bounds their size.
void console_init(uint32_t *buffer, size_t size);
// Carries out each record as its last byte arrives.
void console_receive(const uint8_t *bytes, size_t count);
// Call after lwIP has run.
void console_poll(void);
void console_remove(struct netif *netif);
// Takes the interfaces down in order, so that a router says goodbye.
void console_shut_down(void);

void console_write(struct mcg_record record, const void *data);
// A driver calls this for each frame, which goes out if it was asked for.
void console_frame(const struct netif *netif, const struct pbuf *p, bool is_sent);

// Runs a module: the first one in `arena`, and any later one in its place.
enum mcg_status console_run(const void *module, size_t size, void *arena, size_t arena_size);

// --- What each board supplies

void board_write(const void *bytes, size_t count);

// Sets up the netif from inside netif_add. NULL, or what went wrong.
const char *board_open(struct netif *netif, const struct console_device *device);

// Gives the updater its flash, which is kept in the file if there is a `path`. NULL, or what went
// wrong.
const char *board_open_flash(const char *path, struct mcg_update_options *options);

// The application's say at the end of a trial.
bool board_is_healthy(void *unused);

// Records that only this board knows, `module` and `measure` among them.
enum mcg_status board_command(const struct mcg_record *record);

#endif
