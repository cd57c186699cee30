#include "mcg_settings.h"

#include <stddef.h>
#include <string.h>

#include "mcg_abi.h"

enum test { WITHIN, OUTSIDE, BELOW, DIFFERS };

struct rule {
  const char *name;
  uint16_t offset;
  uint8_t test;
  // The ends of a range and one more value, or the offset of another setting.
  uint32_t first, last, extra;
};

#define AT(key) offsetof(struct mcg_settings, key)
#define RANGE_RULE(key, least, most, extra) {#key, AT(key), WITHIN, least, most, extra},
#define OUTSIDE_RULE(key, least, most) {#key, AT(key), OUTSIDE, least, most, 0},
#define BELOW_RULE(key, other) {#key, AT(key), BELOW, AT(other), 0, 0},
#define DIFFERS_RULE(key, other) {#key, AT(key), DIFFERS, AT(other), 0, 0},

static const struct rule rules[] = {
    MCG_SETTING_RULES(RANGE_RULE, OUTSIDE_RULE, BELOW_RULE, DIFFERS_RULE)};

static uint32_t value_at(const struct mcg_settings *settings, size_t offset) {
  uint32_t value;
  memcpy(&value, (const uint8_t *)settings + offset, sizeof value);
  return value;
}

static bool holds(const struct rule *rule, const struct mcg_settings *settings) {
  uint32_t value = value_at(settings, rule->offset);
  bool within = value >= rule->first && value <= rule->last;
  switch (rule->test) {
  case WITHIN:
    return within || value == rule->extra;
  case OUTSIDE:
    return !within;
  case BELOW:
    return value < value_at(settings, rule->first);
  default:
    return value != value_at(settings, rule->first);
  }
}

const char *mcg_settings_fault(const struct mcg_settings *settings) {
  for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
    if (!holds(&rules[i], settings))
      return rules[i].name;
  }
  for (size_t i = 0; i < MCG_MAX_SSM_PREFIXES; i++) {
    const struct mcg_prefix *prefix = &settings->ssm_range[i];
    bool is_multicast = prefix->length >= 4 && prefix->length <= 32 && prefix->bytes[0] >> 4 == 0xe;
    if (prefix->length != 0 && !is_multicast)
      return "ssm_range";
  }
  return NULL;
}
