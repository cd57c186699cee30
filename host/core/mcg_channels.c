#include "mcg_channels.h"

#include "mcg_address.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"

enum { WITHDRAW = -1, ADD = 1 };

#define IMPLICIT_LIFETIME (5U * 60 * 1000)

static struct mcg_channel *channels;
// Those whose interface is gone, and whose owners have yet to be told to stop.
static struct mcg_channel *orphans;

static struct implicit {
  struct mcg_channel channel;
  uint32_t last_used;
  // The second: the module has yet to be offered it.
  bool used, is_new;
} implicit[MCG_MAX_IMPLICIT_CHANNELS];

static bool is_for(const struct mcg_channel *channel, unsigned link,
                   const struct mcg_address *group, const struct mcg_address *source) {
  return channel->link == link && mcg_equal(&channel->group, group) &&
         mcg_equal(&channel->source, source);
}

// The module knows each channel once, however many applications register it.
static const struct mcg_channel *find_twin(const struct mcg_channel *channel) {
  const struct mcg_channel *each = channels;
  while (each && (each == channel || !each->offered ||
                  !is_for(each, channel->link, &channel->group, &channel->source)))
    each = each->next;
  return each;
}

static enum mcg_status tell_module(const struct mcg_channel *channel, int32_t change) {
  if (!mcg_module_serves(channel->link))
    return mcg_module_manifest() ? MCG_ERR_INTERFACES_FULL : MCG_OK;
  *(struct mcg_registration *)mcg_module_inbox() = (struct mcg_registration){
      .group = channel->group, .source = channel->source, .started = channel->started};
  return mcg_module_request(MCG_EXPORT_PUBLISH, channel->link, change);
}

static enum mcg_status offer(struct mcg_channel *channel) {
  if (mcg_is_unspecified(&channel->source))
    return MCG_OK;
  const struct mcg_channel *twin = find_twin(channel);
  if (twin)
    channel->started = twin->started;
  enum mcg_status status = twin ? MCG_OK : tell_module(channel, ADD);
  channel->offered = status == MCG_OK;
  return status;
}

// For a registration that stands already. If MSNIP cannot manage it, it floods.
static void offer_again(struct mcg_channel *channel) {
  enum mcg_status status = offer(channel);
  if (status != MCG_OK && mcg_module_manifest()) {
    channel->started = true;
    mcg_port_event(channel->link, MCG_EVENT_REQUEST_REFUSED, &channel->group, &channel->source,
                   status);
  }
}

static void withdraw(struct mcg_channel *channel) {
  if (channel->offered && !find_twin(channel))
    tell_module(channel, WITHDRAW);
  channel->offered = false;
}

static struct mcg_channel **place_of(struct mcg_channel **list, const struct mcg_channel *channel) {
  while (*list && *list != channel)
    list = &(*list)->next;
  return list;
}

bool mcg_channel_is_registered(const struct mcg_channel *channel) {
  return *place_of(&channels, channel) || *place_of(&orphans, channel);
}

enum mcg_status mcg_channel_add(struct mcg_channel *channel) {
  if (!mcg_is_multicast(channel->link, &channel->group))
    return MCG_ERR_INVALID;
  channel->automatic = mcg_is_unspecified(&channel->source);
  if (channel->automatic)
    mcg_port_source(channel->link, &channel->group, &channel->source);
  enum mcg_status status = offer(channel);
  if (status == MCG_OK)
    *place_of(&channels, NULL) = channel;
  return status;
}

enum mcg_status mcg_channel_remove(struct mcg_channel *channel) {
  struct mcg_channel **place = place_of(&channels, channel);
  if (!*place)
    place = place_of(&orphans, channel);
  if (!*place)
    return MCG_ERR_NOT_FOUND;
  withdraw(channel);
  *place = channel->next;
  return MCG_OK;
}

void mcg_channels_set_started(unsigned link, const struct mcg_address *group,
                              const struct mcg_address *source, bool started) {
  for (struct mcg_channel *each = channels; each; each = each->next) {
    if (is_for(each, link, group, source))
      each->started = started;
  }
}

bool mcg_is_source_specific(unsigned link, const struct mcg_address *group) {
  const uint8_t *bytes = mcg_bytes(group);
  if (mcg_is_ipv6(link))
    return bytes[1] >> 4 == 3 && bytes[2] == 0 && bytes[3] == 0;
  const struct mcg_prefix *range = mcg_interfaces[mcg_interface_of(link)].settings.ssm_range;
  for (const struct mcg_prefix *each = range; each < range + MCG_MAX_SSM_PREFIXES; each++) {
    if (each->length != 0 && mcg_prefix_covers(each->bytes, each->length, group))
      return true;
  }
  return false;
}

bool mcg_channels_hold(unsigned link, const struct mcg_address *group,
                       const struct mcg_address *source) {
  struct implicit *vacant = NULL;
  for (struct implicit *each = implicit; each < implicit + MCG_MAX_IMPLICIT_CHANNELS; each++) {
    if (!each->used)
      vacant = each;
    else if (is_for(&each->channel, link, group, source))
      each->last_used = mcg_port_now();
  }
  for (const struct mcg_channel *each = channels; each; each = each->next) {
    if (is_for(each, link, group, source))
      return !each->started;
  }
  if (vacant && mcg_is_source_specific(link, group) && mcg_is_source(link, source) && mcg_enter()) {
    // It counts as transmitting until the routers have had time to answer.
    vacant->channel = (struct mcg_channel){
        .group = *group, .source = *source, .link = (uint8_t)link, .started = true};
    vacant->last_used = mcg_port_now();
    vacant->used = vacant->is_new = true;
    *place_of(&channels, NULL) = &vacant->channel;
    mcg_leave_lazily();
  }
  return false;
}

static void forget(struct implicit *each) {
  mcg_channel_remove(&each->channel);
  each->used = false;
}

void mcg_channels_update(void) {
  if (!channels && !orphans)
    return;
  for (struct implicit *each = implicit; each < implicit + MCG_MAX_IMPLICIT_CHANNELS; each++) {
    if (each->used && mcg_port_now() - each->last_used >= IMPLICIT_LIFETIME)
      forget(each);
    // A refusal leaves it started, and keeps the next datagram from asking again.
    if (each->used && each->is_new && !each->channel.offered)
      offer(&each->channel);
    each->is_new = false;
  }
  for (struct mcg_channel *each = channels; each; each = each->next) {
    struct mcg_address source = each->source;
    if (each->automatic)
      mcg_port_source(each->link, &each->group, &source);
    if (mcg_equal(&source, &each->source))
      continue;
    withdraw(each);
    each->source = source;
    each->started &= !mcg_is_unspecified(&source);
    offer_again(each);
  }
}

static struct mcg_channel *next_untold(void) {
  struct mcg_channel *each = orphans;
  if (each) {
    orphans = each->next;
    return each;
  }
  for (each = channels; each && each->started == each->told_started;)
    each = each->next;
  return each;
}

void mcg_channels_notify(void) {
  static bool notifying;
  if (notifying)
    return;
  notifying = true;
  // From the top each time, as a callback may change the list.
  for (struct mcg_channel *channel; (channel = next_untold()) != NULL;) {
    bool has_changed = channel->told_started != channel->started;
    channel->told_started = channel->started;
    if (has_changed && channel->callback)
      channel->callback(channel->context, channel->started);
  }
  notifying = false;
}

void mcg_channels_replay(void) {
  for (struct mcg_channel *each = channels; each; each = each->next)
    each->offered = false;
  for (struct mcg_channel *each = channels; each; each = each->next)
    offer_again(each);
}

void mcg_channels_remove_interface(unsigned interface) {
  for (struct implicit *each = implicit; each < implicit + MCG_MAX_IMPLICIT_CHANNELS; each++) {
    if (each->used && mcg_interface_of(each->channel.link) == interface)
      forget(each);
  }
  for (struct mcg_channel *each = channels, *next; each; each = next) {
    next = each->next;
    if (mcg_interface_of(each->link) != interface)
      continue;
    mcg_channel_remove(each);
    each->started = false;
    each->next = orphans;
    orphans = each;
  }
}
