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

// Notes what the interfaces have now, as what they go back to.
void mcg_configuration_remember(void);
// Whether its records are whole and name only interfaces that we have.
bool mcg_configuration_is_sound(struct mcg_configuration configuration);
// Changes only what differs. On failure `from` is back in force.
bool mcg_configuration_switch(struct mcg_configuration from, struct mcg_configuration to);
// Whether they differ in addresses, routes or management.
bool mcg_configuration_moves_us(struct mcg_configuration from, struct mcg_configuration to);
// Its [management], or else the one of mcg_update_start.
struct mcg_management mcg_configuration_management(struct mcg_configuration configuration);
uint16_t mcg_configuration_port(struct mcg_configuration configuration);

// --- CoAP

// Serves on this interface, or with NULL on none. Returns NULL, or why it stays where it was.
const char *mcg_server_move(struct netif *netif, uint16_t port);

// Applies or undoes any record, those that need cryptography included.
struct mcg_record;
enum mcg_status mcg_managed_record(const struct mcg_record *record, struct netif *netif, bool add);

#endif
