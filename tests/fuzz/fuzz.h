// One libFuzzer program around the test board. An input is a byte that picks the profile, and
// steps:
//
//     | kind | link | size, 2 bytes | value, 4 bytes | group and address, if the kind has them |
//     data |
#ifndef FUZZ_H
#define FUZZ_H

#include "console.h"

#define LARGEST_STEP 2048

// The kinds are those of records, with the console's from here on. The top bit undoes one.
#define FIRST_CONSOLE_STEP 32
enum { STEP_COAP = 100, STEP_IMPORT, STEP_SCRIBBLE, STEP_UNDO = 128 };

// Puts every variable of lwIP and the host back as it was when the program started.
void fuzz_reset(void);
size_t fuzz_blocks(void);

// Makes a packet's lengths and checksums right, and fits TCP to the link's last segment.
void fuzz_repair(unsigned interface, uint8_t *packet, size_t size);
// Calls an import, or writes to the module's memory, as a hostile module would.
void fuzz_import(uint32_t which, const uint8_t *data, size_t size);
void fuzz_scribble(uint32_t pointer, const uint8_t *data, size_t size);

#endif
