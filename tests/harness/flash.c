#include "flash.h"

#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "driver.h"

// Small, so that a few updates fill the log.
#define SMALL_SECTOR 256U
#define USUAL_SIZE (2 * (SMALL_SECTOR + 4096 + 40 * 1024))
// Contents of these sizes make it a flash like an STM32's, with one sector for each slot, or the
// least that has three sectors. The option sector_size divides them in other ways.
#define LARGE_SECTOR (64 * 1024U)
#define LARGEST_SIZE (6 * LARGE_SECTOR)
#define LEAST_SECTOR (8 * 1024U)
#define LEAST_SIZE (3 * LEAST_SECTOR)

// Flash with ECC cannot read a torn word. In a dump, such a word is this byte throughout.
#define TORN 0xec

enum tear { BROKEN_ECC, FIRST_HALF, SOME_BITS, AFTER, TEARS };

// What the flash holds, and what the processor sees through a data cache that never evicts.
static uint8_t cells[LARGEST_SIZE];
static _Alignas(MCG_FLASH_UNIT) uint8_t bytes[LARGEST_SIZE];
static uint32_t flash_size = USUAL_SIZE, sector_size = SMALL_SECTOR;
static bool is_loaded;
static uint32_t operations;
// TEARS times the operation at which the power fails, counted from 1, plus how far that one gets.
static uint32_t cut;

static void dump(void) {
  console_write(
      (struct mcg_record){.size = flash_size, .kind = MCG_CONSOLE_FLASH, .value = operations},
      cells);
}

static bool is_torn(uint32_t word) {
  return cells[word] == TORN && memcmp(cells + word, cells + word + 1, MCG_FLASH_UNIT - 1) == 0;
}

static bool is_readable(void *unused, uint32_t offset, uint32_t size) {
  (void)unused;
  if (offset > flash_size || size > flash_size - offset)
    board_panic("a range beyond the flash is asked about");
  for (uint32_t word = offset - offset % MCG_FLASH_UNIT; word < offset + size;
       word += MCG_FLASH_UNIT) {
    if (is_torn(word))
      return false;
  }
  return true;
}

// The sanitizer stands for the bus fault.
static void invalidate(void *unused, uint32_t offset, uint32_t size) {
  (void)unused;
  ASAN_UNPOISON_MEMORY_REGION(bytes + offset, size);
  memcpy(bytes + offset, cells + offset, size);
  for (uint32_t word = offset; word < offset + size; word += MCG_FLASH_UNIT) {
    if (is_torn(word))
      ASAN_POISON_MEMORY_REGION(bytes + word, MCG_FLASH_UNIT);
  }
}

// With NULL it erases.
static bool operate(uint32_t offset, const uint8_t *data, uint32_t size) {
  if (offset % size != 0 || offset + size > flash_size)
    board_panic("a flash operation is out of place");
  if (driver_faults.flash_fails)
    return false;
  enum tear tear = ++operations == cut / TEARS ? cut % TEARS : AFTER;
  for (uint32_t i = 0; i < size; i++) {
    if (data && cells[offset + i] != 0xff)
      board_panic("a write to flash that is not erased");
    uint8_t done = tear == AFTER || (tear == FIRST_HALF && i < size / 2) ? 0xff : 0;
    if (tear == SOME_BITS)
      done = (uint8_t)((cut + i) * 0x9e3779b1U >> 24);
    cells[offset + i] = (uint8_t)((cells[offset + i] & ~done) | ((data ? data[i] : 0xff) & done));
    // An erase has not reached every third word.
    if (tear == BROKEN_ECC && (data || (operations + i / MCG_FLASH_UNIT) % 3 != 0))
      cells[offset + i] = TORN;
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

// With NULL it is blank.
static void load(const void *contents) {
  if (contents)
    memcpy(cells, contents, flash_size);
  else
    memset(cells, 0xff, flash_size);
  invalidate(NULL, 0, flash_size);
  is_loaded = true;
}

void flash_scribble(uint32_t offset, const void *data, uint32_t size) {
  if (!is_loaded)
    load(NULL);
  if (offset < flash_size)
    memcpy(cells + offset, data, LWIP_MIN(size, flash_size - offset));
  invalidate(NULL, 0, flash_size);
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
    load(NULL);
  options->flash = (struct mcg_flash){bytes, flash_size, sector_size, erase, program, NULL};
  options->flash_care = (struct mcg_flash_care){invalidate, is_readable};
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
  if (record->size == LARGEST_SIZE || record->size == LEAST_SIZE) {
    flash_size = record->size;
    sector_size = flash_size == LARGEST_SIZE ? LARGE_SECTOR : LEAST_SECTOR;
  }
  if (record->size == flash_size)
    load(mcg_record_data(record));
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
