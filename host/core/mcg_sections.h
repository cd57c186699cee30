// A .wasm file, parsed for the packer. All of this is for an attempt.
#ifndef MCG_SECTIONS_H
#define MCG_SECTIONS_H

#include "mcg_reader.h"
#include "mcg_wasm3_options.h"

struct mcg_sections {
  // Ready to be compiled, with the first value in each global.
  M3Module *module;
  // These go straight from the file into the packed module, and take no memory on the way.
  struct mcg_reader elements, data;
};

struct mcg_sections *mcg_parse_sections(const uint8_t *bytes, size_t size);

// The number of segments in a section, which may be missing.
uint32_t mcg_read_count(struct mcg_reader *section);
// Where an active segment of the one table or memory goes.
uint32_t mcg_read_segment_start(struct mcg_reader *section, const M3Module *module);

#endif
