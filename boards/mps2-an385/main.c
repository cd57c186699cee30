// A gateway on bare metal. It carries out its built-in configuration, and then what the console
// says.

#include "lwip/init.h"
#include "lwip/timeouts.h"

#include "console.h"
#include "hardware.h"
#include "lan9118.h"
#include "mcgate_module.h"
#include "vlans.h"

#define LARGEST_RECORD 1600

// `mcgate build` writes them, as it does the module.
extern const unsigned char built_in_records[];
extern const size_t built_in_records_size;

void board_write(const void *bytes, size_t count) {
  uart_write(bytes, count);
}

bool board_is_healthy(void *unused) {
  (void)unused;
  return lan9118_has_link();
}

enum mcg_status board_command(const struct mcg_record *record) {
  const uint32_t usage[] = {mcg_arena_needed(), stack_peak(), lan9118_received()};
  switch (record->kind) {
  case MCG_CONSOLE_MODULE:
    return console_run(mcg_module, mcg_module_size, arena_start,
                       (uintptr_t)arena_end - (uintptr_t)arena_start);
  case MCG_CONSOLE_MEASURE:
    console_write((struct mcg_record){.size = sizeof usage, .kind = MCG_CONSOLE_USAGE}, usage);
    return MCG_OK;
  case MCG_CONSOLE_STALL:
    for (uint32_t start = clock_ticks();
         (clock_ticks() - start) / TICKS_PER_MILLISECOND < record->value;)
      continue;
    return MCG_OK;
  case MCG_CONSOLE_SHUT_DOWN:
    console_shut_down();
    return MCG_OK;
  default:
    return MCG_ERR_UNSUPPORTED;
  }
}

static bool has_work(void) {
  return lan9118_has_frame() || uart_has_byte();
}

int main(void) {
  static uint32_t record[LARGEST_RECORD / sizeof(uint32_t)];
  hardware_init();
  watchdog_start();
  if (!lan9118_init())
    board_panic("no Ethernet controller");
  lwip_init();
  console_init(record, sizeof record);
  console_write((struct mcg_record){.kind = MCG_CONSOLE_BOOTED}, NULL);
  console_receive(built_in_records, built_in_records_size);
  for (;;) {
    watchdog_feed();
    while (uart_has_byte())
      console_receive(&(uint8_t){uart_read()}, 1);
    vlans_poll();
    sys_check_timeouts();
    console_poll();
    sleep_for(sys_timeouts_sleeptime(), has_work);
  }
}
