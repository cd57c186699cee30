// Reads a module's manifest without the engine, so that a wrong file costs no running instance.
#ifndef MCG_MANIFEST_H
#define MCG_MANIFEST_H

#include <stddef.h>

#include "mcg_abi.h"

enum mcg_status mcg_manifest_read(const uint8_t *module, size_t size,
                                  struct mcg_manifest *manifest);

#endif
