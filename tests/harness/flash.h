// Simulated NOR flash, which punishes illegal writes and can lose power in the middle of one.
// It is read through a cache that must be told of each change, and a torn word may fault.
#ifndef FLASH_H
#define FLASH_H

#include "console.h"

// Carries out a `flash` record.
enum mcg_status flash_command(const struct mcg_record *record);

// Changes the contents with no regard for the rules of flash.
void flash_scribble(uint32_t offset, const void *data, uint32_t size);

// Carries out an `upload` record. Another answers it, with the UpdateReason as its value.
enum mcg_status upload_command(const struct mcg_record *record);

#endif
