// What the updater's files share.
#ifndef MCG_UPDATER_H
#define MCG_UPDATER_H

#include "mcg_lwip.h"
#include "mcg_store.h"

#include "lwip/timeouts.h"

MCG_NEED_TIMEOUTS(MCG_TIMEOUTS_WITH_UPDATER);

// What mcg_update_start was given, and the management that is in force.
extern struct mcg_update_options mcg_updater;
extern struct mcg_management mcg_management;

// The last image that was offered. `confirmed` and `trial_left` are filled in on request.
extern struct mcg_update_state mcg_offer;

// Leaves the log room for an upload and its trial. It may take the spare slot for that.
void mcg_update_make_room(void);
// The spare slot holds the whole of the offer.
void mcg_trial_request(void);
// Someone has reached us through the network.
void mcg_trial_note_contact(void);

// "built-in", "confirmed" or "trial".
const char *mcg_update_origin(enum mcg_image_kind kind);

// --- Configurations

struct mcg_configuration {
  const uint8_t *records;
  size_t size;
};

struct mcg_configuration mcg_configuration_in_force(void);
// Notes what a named interface has now, as what it goes back to.
void mcg_configuration_remember(size_t named);
// Whether it has settings or rules for the netif.
bool mcg_configuration_governs(struct mcg_configuration configuration, const struct netif *netif);
// Applies all that it has for a named interface that has been added again.
void mcg_configuration_restore(struct mcg_configuration configuration, size_t named);
// Whether its records are whole and name only interfaces that we have.
bool mcg_configuration_is_sound(struct mcg_configuration configuration);
// Changes only what differs. On failure `from` is back in force.
bool mcg_configuration_switch(struct mcg_configuration from, struct mcg_configuration to);
// Whether they differ in addresses, routes or management.
bool mcg_configuration_moves_us(struct mcg_configuration from, struct mcg_configuration to);
// Its [management], or else the one of mcg_update_start.
struct mcg_management mcg_configuration_management(struct mcg_configuration configuration);
uint16_t mcg_configuration_port(struct mcg_configuration configuration);

// --- Named interfaces that are removed and added

void mcg_presence_start(void);
// False from its removal until it has its configuration again.
bool mcg_is_present(const struct netif *netif);
// Sets whether the netif is closed to forwarding.
void mcg_presence_bar(struct netif *netif, bool is_barred);
// Whether one is up and waits for mcg_presence_restore, which must be called from the timeout.
bool mcg_presence_is_due(void);
void mcg_presence_restore(void);
// Sets the updater's one timeout for what comes next.
void mcg_update_schedule(void);

// --- CoAP

// Serves on this interface, or with NULL on none. Returns NULL, or why it stays where it was.
const char *mcg_server_move(struct netif *netif, uint16_t port);

// Applies or undoes any record, those that need cryptography included.
struct mcg_record;
enum mcg_status mcg_managed_record(const struct mcg_record *record, struct netif *netif, bool add);

#endif
