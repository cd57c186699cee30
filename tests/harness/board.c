// The test board: real wasm3 and lwIP, with a clock and links that the tests drive.

#include "board.h"

#include <stdlib.h>
#include <string.h>

#include "lwip/sys.h"
#include "lwip/timeouts.h"

#include "driver.h"
#include "flash.h"
#include "hosted.h"
#include "responder.h"

static uint32_t now, chance;
static uint32_t wake_ups, blocks;

uint32_t sys_now(void) {
  return now;
}

uint32_t board_random(void) {
  return chance++;
}

void *harness_malloc(size_t size) {
  // lwIP stops if it has no room for a timer.
  if (size != sizeof(struct sys_timeo) && driver_faults.failing_allocation != 0 &&
      --driver_faults.failing_allocation == 0)
    return NULL;
  blocks++;
  return malloc(size);
}

void harness_free(void *block) {
  blocks--;
  free(block);
}

static void set_clock(uint32_t time) {
  now = time;
  console_write((struct mcg_record){.kind = MCG_CONSOLE_CLOCK, .value = now}, NULL);
}

static void advance(uint32_t left) {
  for (uint32_t step; (step = sys_timeouts_sleeptime()) <= left; left -= step) {
    set_clock(now + step);
    sys_check_timeouts();
    wake_ups++;
  }
  set_clock(now + left);
}

// The first timeout that is not one of lwIP's own ticks.
static void write_deadline(void) {
  const struct sys_timeo *timeout = *sys_timeouts_get_next_timeout();
  while (timeout && timeout->h == lwip_cyclic_timer)
    timeout = timeout->next;
  uint32_t left = timeout ? (uint32_t)LWIP_MAX((int32_t)(timeout->time - now), 0) : ~0U;
  console_write((struct mcg_record){.kind = MCG_CONSOLE_DEADLINE, .value = left}, NULL);
}

static void on_loaded(void *unused, enum mcg_status status) {
  (void)unused;
  console_write((struct mcg_record){.kind = MCG_CONSOLE_MODULE_IN_STEPS, .value = status}, NULL);
}

// Any of them may come back as the old module, so all are kept.
static enum mcg_status load_in_steps(const struct mcg_record *record) {
  static void *kept[4];
  static size_t count;
  if (count == sizeof kept / sizeof *kept || !(kept[count] = malloc(record->size)))
    return MCG_ERR_NO_MEMORY;
  return mcg_load_in_steps(memcpy(kept[count++], mcg_record_data(record), record->size),
                           record->size, on_loaded, NULL);
}

enum mcg_status board_command(const struct mcg_record *record) {
  const uint32_t usage[] = {(uint32_t)mcg_arena_needed(), wake_ups, blocks,
                            driver_faults.failing_allocation};
  switch (record->kind) {
  case MCG_CONSOLE_MODULE:
    return hosted_run(record);
  case MCG_CONSOLE_MODULE_IN_STEPS:
    return load_in_steps(record);
  case MCG_CONSOLE_INJECT:
    driver_inject(record);
    return MCG_OK;
  case MCG_CONSOLE_ADVANCE:
    advance(record->value);
    write_deadline();
    return MCG_OK;
  case MCG_CONSOLE_STALL:
    set_clock(now + record->value);
    return MCG_OK;
  case MCG_CONSOLE_MEASURE:
    console_write((struct mcg_record){.size = sizeof usage, .kind = MCG_CONSOLE_USAGE}, usage);
    return MCG_OK;
  case MCG_CONSOLE_FAULT:
    return driver_misbehave(record);
  case MCG_CONSOLE_FLASH:
    return flash_command(record);
  case MCG_CONSOLE_UPLOAD:
    return upload_command(record);
  case MCG_CONSOLE_MDNS:
    return responder_start(record);
  default:
    return MCG_ERR_UNSUPPORTED;
  }
}

void harness_set(uint32_t clock, uint32_t seed) {
  now = clock;
  chance = seed;
}
