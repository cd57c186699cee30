// Adds the mDNS responder to the desktop board, through the linker's --wrap.

#include "../responder.h"

enum mcg_status __real_board_command(const struct mcg_record *record);

enum mcg_status __wrap_board_command(const struct mcg_record *record) {
  return record->kind == MCG_CONSOLE_MDNS ? responder_start(record) : __real_board_command(record);
}
