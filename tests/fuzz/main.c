// Turns an input into records. MCGATE_FUZZ_TARGET decides which kinds of step count.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/init.h"

#include "board.h"
#include "driver.h"
#include "flash.h"
#include "fuzz.h"
#include "mcg_native.h"
#include "mcgate_update.h"

#define STEP_HEADER 8U
#define ADDRESSES (2 * sizeof(struct mcg_address))
#define PROFILES 4U
#define NO_LINK (~0U)
// Milliseconds of an input in all, and those after it in which lwIP gives up what it holds.
#define MOST_TIME 600000U
#define DRAINING_TIME 150000U
// The console's socket, and TCP's listener and timer.
#define LASTING_BLOCKS 3U

// For each profile, the records that set the board up.
extern const unsigned char *const fuzz_set_ups[];
extern const size_t *const fuzz_set_up_sizes[];

static enum { MODULE, BINDINGS, COAP, STORAGE, IMPORTS } target;
static uint32_t time_left;
static bool is_managed;

// One bit for each kind that any input has led to. It shows that a target gets where it should.
static uint64_t events;

static void print_events(void) {
  (void)fprintf(stderr, "events: %llu\n", (unsigned long long)events);
}

void __wrap_board_write(const void *bytes, size_t count) {
  struct mcg_record record;
  if (count != sizeof record)
    return;
  memcpy(&record, bytes, sizeof record);
  if (record.kind != MCG_CONSOLE_EVENT)
    return;
  events |= 1ULL << record.value % 64;
  if (record.value == MCG_EVENT_MODULE_TRAPPED && target <= BINDINGS)
    board_panic("the module trapped");
}

static void give(struct mcg_record record, const void *data) {
  console_receive((const uint8_t *)&record, sizeof record);
  console_receive(data, record.size);
  console_receive((const uint8_t *)"\0\0", -record.size % 4);
}

static void run_module(unsigned profile) {
  static uint64_t arena[1 << 14];
  const struct mcg_native_module *module = mcg_native_modules[profile % PROFILES];
  console_run(module->bytes, module->size, arena, sizeof arena);
}

static void inject(struct mcg_record record, const uint8_t *data) {
  uint8_t packet[LARGEST_STEP] = {0};
  size_t link_header =
      console_netifs[mcg_interface_of(record.link)].flags & NETIF_FLAG_ETHERNET ? 14 : 0;
  memcpy(packet, data, record.size);
  if ((target != BINDINGS || record.value < 256) && record.size > link_header)
    fuzz_repair(mcg_interface_of(record.link), packet + link_header, record.size - link_header);
  record.value = target == BINDINGS ? 1 + record.value % 256 : LARGEST_STEP;
  give(record, packet);
}

// From 10.2.0.9 to the board's first interface.
static void ask_coap(uint32_t port, const uint8_t *data, uint32_t size) {
  uint8_t packet[LARGEST_STEP] = {0x45, [8] = 64, 17, [12] = 10,     2,    0,   9, 10, 2,
                                  0,    2,        1,  (uint8_t)port, 0x16, 0x33};
  size = LWIP_MIN(size, LARGEST_STEP - 28U);
  memcpy(packet + 28, data, size);
  inject((struct mcg_record){.kind = MCG_CONSOLE_INJECT, .size = size + 28}, packet);
}

static void configure(struct mcg_record record, const uint8_t *data, bool undoes) {
  uint8_t inner[sizeof record + LARGEST_STEP];
  memcpy(inner, &record, sizeof record);
  memcpy(inner + sizeof record, data, record.size);
  if (undoes)
    give((struct mcg_record){.kind = MCG_CONSOLE_UNDO,
                             .link = record.link,
                             .size = (uint32_t)sizeof record + record.size},
         inner);
  else
    give(record, data);
}

static void take(uint8_t step, struct mcg_record record, const uint8_t *data) {
  uint32_t kind = step % STEP_UNDO;
  record.kind = kind < FIRST_CONSOLE_STEP ? kind : kind - FIRST_CONSOLE_STEP + MCG_CONSOLE_DEVICE;
  bool has_addresses = kind <= MCG_RECORD_SECRET || record.kind == MCG_CONSOLE_FILTER ||
                       record.kind == MCG_CONSOLE_BLOCK || record.kind == MCG_CONSOLE_SEND;
  if (has_addresses && record.size >= ADDRESSES) {
    memcpy(&record.group, data, sizeof record.group);
    memcpy(&record.address, data + sizeof record.group, sizeof record.address);
    record.size -= (uint32_t)ADDRESSES;
    if (target != COAP)
      configure(record, data + ADDRESSES, step >= STEP_UNDO && kind <= MCG_RECORD_SECRET);
  } else if (record.kind == MCG_CONSOLE_ADVANCE) {
    time_left -= record.value = LWIP_MIN(record.value, time_left);
    record.link = NO_LINK;
    give(record, data);
  } else if (target == COAP) {
    ask_coap(record.value, data, record.size);
  } else if (record.kind == MCG_CONSOLE_INJECT) {
    inject(record, data);
  } else if (record.kind == MCG_CONSOLE_MODULE && !is_managed) {
    run_module(record.value);
  } else if (target == IMPORTS && (kind == STEP_IMPORT || kind == STEP_SCRIBBLE)) {
    (kind == STEP_IMPORT ? fuzz_import : fuzz_scribble)(record.value, data, record.size);
  } else if (target == STORAGE && record.kind == MCG_CONSOLE_FLASH) {
    // Before the updater starts, as what an earlier life or an accident has left.
    if (!is_managed)
      flash_scribble(record.value, data, record.size);
  } else if (target == STORAGE && (record.kind == MCG_CONSOLE_UPLOAD ||
                                   (record.kind == MCG_CONSOLE_MANAGE && !is_managed))) {
    is_managed |= record.kind == MCG_CONSOLE_MANAGE;
    record.value = 1 + record.value % LARGEST_STEP;
    record.link = NO_LINK;
    give(record, data);
  } else if (record.kind == MCG_CONSOLE_FAULT && target == BINDINGS) {
    // Without `meddles`: lwIP itself may not be entered from inside its output.
    record.size = LWIP_MIN(record.size, (uint32_t)offsetof(struct driver_faults, meddles));
    give(record, data);
  } else if (record.kind == MCG_CONSOLE_CARRIER || record.kind == MCG_CONSOLE_ENABLE ||
             record.kind == MCG_CONSOLE_LIST || record.kind == MCG_CONSOLE_LIST_FLOWS ||
             (target == BINDINGS && record.kind == MCG_CONSOLE_REMOVE_DEVICE)) {
    give(record, data);
  }
}

static void start(unsigned profile) {
  static uint32_t buffer[LARGEST_STEP];
  fuzz_reset();
  harness_set(0, 0);
  console_init(buffer, sizeof buffer);
  lwip_init();
  run_module(profile);
  console_receive(fuzz_set_ups[profile % PROFILES], *fuzz_set_up_sizes[profile % PROFILES]);
  time_left = MOST_TIME;
  is_managed = target == COAP;
  if (is_managed)
    give((struct mcg_record){.kind = MCG_CONSOLE_MANAGE}, "");
}

static size_t drain(void) {
  for (uint32_t link = 0; link < MCG_MAX_LINKS; link += 2)
    give((struct mcg_record){.kind = MCG_CONSOLE_REMOVE_DEVICE, .link = link}, "");
  give((struct mcg_record){.kind = MCG_CONSOLE_ADVANCE, .link = NO_LINK, .value = DRAINING_TIME},
       "");
  return fuzz_blocks();
}

static size_t idle_blocks;

int LLVMFuzzerInitialize(const int *count, char ***arguments) {
  static const char *const names[] = {"module", "bindings", "coap", "storage", "imports"};
  const char *name = getenv("MCGATE_FUZZ_TARGET");
  (void)count, (void)arguments;
  while (name && strcmp(name, names[target]) != 0 && target < IMPORTS)
    target++;
  start(0);
  idle_blocks = drain();
  return atexit(print_events);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
  start(size > 0 ? input[0] : 0);
  for (size_t at = 1; at + STEP_HEADER <= size;) {
    const uint8_t *step = input + at;
    struct mcg_record record = {.link = step[1] % MCG_MAX_LINKS};
    at += STEP_HEADER;
    record.size = (uint32_t)LWIP_MIN((step[2] + 256U * step[3]) % LARGEST_STEP, size - at);
    memcpy(&record.value, step + 4, sizeof record.value);
    take(step[0], record, input + at);
    at += record.size;
  }
  if (target == BINDINGS && drain() > idle_blocks + LASTING_BLOCKS)
    board_panic("memory has leaked");
  return 0;
}
