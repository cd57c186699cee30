// The channels that applications publish (MSNIP section 3), and whether each may transmit.
#ifndef MCG_CHANNELS_H
#define MCG_CHANNELS_H

#include "mcgate_channel.h"

// The caller has set `callback`, `context`, `group`, `source` and `link`, and zeroed the rest.
enum mcg_status mcg_channel_add(struct mcg_channel *channel);
enum mcg_status mcg_channel_remove(struct mcg_channel *channel);
bool mcg_channel_is_registered(const struct mcg_channel *channel);

// The module's verdict.
void mcg_channels_set_started(unsigned link, const struct mcg_address *group,
                              const struct mcg_address *source, bool started);

// Whether a group is in the link's SSM range.
bool mcg_is_source_specific(unsigned link, const struct mcg_address *group);

// MSNIP section 10.2: whether to drop our own datagram. It registers a channel that is new.
bool mcg_channels_hold(unsigned link, const struct mcg_address *group,
                       const struct mcg_address *source);

// Follows address changes, and forgets implicit registrations that have fallen silent.
void mcg_channels_update(void);
// Runs the applications' callbacks, outside mcg_enter.
void mcg_channels_notify(void);
void mcg_channels_replay(void);
void mcg_channels_remove_interface(unsigned interface);

#endif
