#include "flash.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "driver.h"

// Small, so that a few updates fill the log.
#define SMALL_SECTOR 256U
#define USUAL_SIZE (2 * (SMALL_SECTOR + 4096 + 40 * 1024))
// Contents of this size make it a flash like an STM32's, with one sector for each slot.
#define LARGE_SECTOR (64 * 1024U)
#define LARGEST_SIZE (6 * LARGE_SECTOR)

enum tear { BEFORE, FIRST_HALF, SOME_BITS, AFTER, TEARS };

static _Alignas(4) uint8_t bytes[LARGEST_SIZE];
static uint32_t flash_size = USUAL_SIZE, sector_size = SMALL_SECTOR;
static bool is_loaded;
static uint32_t operations;
// TEARS times the operation at which the power fails, counted from 1, plus how far that one gets.
static uint32_t cut;

static void dump(void) {
  console_write(
      (struct mcg_record){.size = flash_size, .kind = MCG_CONSOLE_FLASH, .value = operations},
      bytes);
}

// With NULL it erases.
static bool operate(uint32_t offset, const uint8_t *data, uint32_t size) {
  if (offset % size != 0 || offset + size > flash_size)
    board_panic("a flash operation is out of place");
  if (driver_faults.flash_fails)
    return false;
  enum tear tear = ++operations == cut / TEARS ? cut % TEARS : AFTER;
  for (uint32_t i = 0; i < size; i++) {
    if (data && bytes[offset + i] != 0xff)
      board_panic("a write to flash that is not erased");
    uint8_t done = tear == AFTER || (tear == FIRST_HALF && i < size / 2) ? 0xff : 0;
    if (tear == SOME_BITS)
      done = (uint8_t)((cut + i) * 0x9e3779b1U >> 24);
    bytes[offset + i] = (uint8_t)((bytes[offset + i] & ~done) | ((data ? data[i] : 0xff) & done));
  }
  if (operations != cut / TEARS)
    return true;
  dump();
  console_write((struct mcg_record){.kind = MCG_CONSOLE_RESULT, .value = MCG_ERR_BUSY}, NULL);
  (void)fflush(stdout);
  _Exit(0);
}

static bool erase(void *unused, uint32_t offset) {
  (void)unused;
  return operate(offset, NULL, sector_size);
}

static bool program(void *unused, uint32_t offset, const void *unit) {
  (void)unused;
  return operate(offset, unit, MCG_FLASH_UNIT);
}

// The test board has no files. Its `path` is "NAME NUMBER", and changes that option.
static void change_option(const char *path, struct mcg_update_options *options) {
  static const struct mcg_named_netif nameless[MCG_MAX_INTERFACES];
  const char *space = strchr(path, ' ');
  uint32_t number = space ? (uint32_t)strtoul(space, NULL, 10) : 0;
#define IS(name) (strncmp(path, name " ", sizeof(name)) == 0)
  if (IS("bytes"))
    options->flash.bytes += number;
  else if (IS("size"))
    options->flash.size = number;
  else if (IS("sector_size"))
    options->flash.sector_size = sector_size = number;
  else if (IS("erase"))
    options->flash.erase = NULL;
  else if (IS("interfaces"))
    options->interfaces = nameless;
  else if (IS("interface_count"))
    options->interface_count = number;
  else if (IS("configuration_size"))
    options->configuration_size = number;
  else if (IS("port"))
    options->port = (uint16_t)number;
}

const char *board_open_flash(const char *path, struct mcg_update_options *options) {
  if (!is_loaded)
    memset(bytes, 0xff, flash_size);
  is_loaded = true;
  options->flash = (struct mcg_flash){bytes, flash_size, sector_size, erase, program, NULL};
  if (path)
    change_option(path, options);
  return NULL;
}

bool board_is_healthy(void *unused) {
  (void)unused;
  return !driver_faults.is_unhealthy;
}

enum mcg_status flash_command(const struct mcg_record *record) {
  cut = record->value ? record->value + operations * TEARS : 0;
  if (record->size == LARGEST_SIZE) {
    flash_size = LARGEST_SIZE;
    sector_size = LARGE_SECTOR;
  }
  is_loaded |= record->size == flash_size;
  if (record->size == flash_size)
    memcpy(bytes, mcg_record_data(record), flash_size);
  else
    dump();
  return MCG_OK;
}

enum mcg_status upload_command(const struct mcg_record *record) {
  const uint8_t *image = mcg_record_data(record);
  enum mcg_update_reason reason = mcg_update_begin();
  for (uint32_t offset = 0; !reason && offset < record->size; offset += record->value) {
    do
      reason =
          mcg_update_write(offset, image + offset, LWIP_MIN(record->value, record->size - offset));
    while (reason == MCG_UPDATE_AGAIN);
  }
  if (!reason)
    reason = mcg_update_finish();
  console_write((struct mcg_record){.kind = MCG_CONSOLE_UPLOAD, .value = reason}, NULL);
  return MCG_OK;
}
