#include "mcg_status.h"

#include <string.h>

#include "mcg_json.h"
#include "mcg_module.h"
#include "mcg_rows.h"
#include "mcg_updater.h"

#define LONGEST_ENDING sizeof "],\"next\":4294967295}"

static void write_image(struct mcg_json *json, const struct mcg_update_state *state,
                        enum mcg_image_kind kind) {
  char id[2 * MCG_IMAGE_ID_SIZE + 1] = {0};
  for (unsigned i = 0; i < 2 * MCG_IMAGE_ID_SIZE; i++)
    id[i] = "0123456789abcdef"[state->confirmed[kind].id[i / 2] >> (i % 2 ? 0 : 4) & 15];
  mcg_json_raw(json, mcg_name_in(MCG_IMAGE_KIND_NAMES, kind), "{");
  mcg_json_text(json, "running", mcg_update_origin(kind));
  mcg_json_number(json, "counter", state->confirmed[kind].counter);
  if (state->confirmed[kind].counter != 0)
    mcg_json_text(json, "id", id);
  if (state->confirmed[kind].fault)
    mcg_json_text(json, "fault", mcg_update_reason_name(state->confirmed[kind].fault));
}

static void write_manifest(struct mcg_json *json, const struct mcg_manifest *manifest) {
  mcg_json_text(json, "profile", mcg_name_in(MCG_PROFILE_NAMES, manifest->profile));
  mcg_json_number(json, "abi", manifest->abi);
  mcg_json_number(json, "arena_used", (uint32_t)mcg_arena_needed());
  mcg_json_raw(json, "capacity", "{");
  mcg_json_number(json, "groups", manifest->groups);
  mcg_json_number(json, "sources", manifest->sources);
  mcg_json_number(json, "members", manifest->members);
  mcg_json_put(json, "}");
}

static void write_summary(struct mcg_json *json) {
  struct mcg_update_state state;
  mcg_update_state(&state);
  char device_class[MCG_CLASS_SIZE + 1] = {0};
  memcpy(device_class, mcg_management.device_class, MCG_CLASS_SIZE);
  mcg_json_text(json, "device_class", device_class);
  mcg_json_number(json, "abi", MCG_ABI_VERSION);
  mcg_json_number(json, "trial", mcg_management.trial);
  mcg_json_number(json, "arena_size", (uint32_t)mcg_started_with()->arena_size);
  write_image(json, &state, MCG_IMAGE_MODULE);
  if (mcg_module_manifest())
    write_manifest(json, mcg_module_manifest());
  mcg_json_put(json, "}");
  write_image(json, &state, MCG_IMAGE_CONFIGURATION);
  mcg_json_put(json, "}");
  mcg_json_raw(json, "update", "{");
  mcg_json_text(json, "phase", mcg_name_in(MCG_UPDATE_PHASE_NAMES, state.phase));
  if (state.reason)
    mcg_json_text(json, "reason", mcg_update_reason_name(state.reason));
  if (state.counter != 0) {
    mcg_json_text(json, "kind", mcg_name_in(MCG_IMAGE_KIND_NAMES, state.kind));
    mcg_json_number(json, "counter", state.counter);
  }
  if (state.phase == MCG_PHASE_TRIAL)
    mcg_json_number(json, "trial_left", state.trial_left);
  mcg_json_put(json, "}");
  mcg_json_raw(json, "tables", "[");
  for (const struct mcg_status_table *table = mcg_status_tables; table->name; table++)
    mcg_json_text(json, NULL, table->name);
  mcg_json_put(json, "]");
}

static void write_rows(struct mcg_json *json, const struct mcg_status_table *table, uint32_t from) {
  mcg_json_raw(json, "rows", "[");
  json->room -= LONGEST_ENDING;
  uint32_t cursor, next = from;
  size_t size;
  do {
    cursor = next;
    size = json->size;
    mcg_json_raw(json, NULL, "{");
    bool has_row = table->write_row(json, table, &next);
    mcg_json_put(json, "}");
    if (!has_row) {
      json->is_full = false;
      break;
    }
  } while (!json->is_full);
  json->size = size;
  json->room += LONGEST_ENDING;
  mcg_json_put(json, "]");
  // A row that is too long for any page is passed over.
  if (json->is_full)
    mcg_json_number(json, "next", cursor == from ? next : cursor);
}

size_t mcg_status_page(const char *path, uint32_t from, char text[MCG_PAGE_SIZE]) {
  const size_t prefix = sizeof "/status/" - 1;
  struct mcg_json json = {.text = text, .room = MCG_PAGE_SIZE};
  const struct mcg_status_table *table = mcg_status_tables;
  while (table->name &&
         (strncmp(path, "/status/", prefix) != 0 || strcmp(path + prefix, table->name) != 0))
    table++;
  if (!table->name && strcmp(path, "/status") != 0)
    return 0;
  mcg_json_put(&json, "{");
  if (table->name)
    write_rows(&json, table, from);
  else
    write_summary(&json);
  mcg_json_put(&json, "}");
  return json.size;
}

size_t mcg_status_index(char text[MCG_PAGE_SIZE]) {
  struct mcg_json list = {.text = text, .room = MCG_PAGE_SIZE};
  mcg_json_put(&list, "</update>;ct=42,</status>;ct=50");
  for (const struct mcg_status_table *table = mcg_status_tables; table->name; table++) {
    mcg_json_put(&list, ",</status/");
    mcg_json_put(&list, table->name);
    mcg_json_put(&list, ">;ct=50");
  }
  return list.size;
}
