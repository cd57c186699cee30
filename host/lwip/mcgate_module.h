// The module that a build has put into the firmware, for mcg_start.
#ifndef MCGATE_MODULE_H
#define MCGATE_MODULE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

extern const unsigned char mcg_module[];
extern const size_t mcg_module_size;

#ifdef __cplusplus
}
#endif

#endif
