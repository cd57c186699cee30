// What a build has put into the firmware.
#ifndef MCGATE_MODULE_H
#define MCGATE_MODULE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

extern const unsigned char mcg_module[];
extern const size_t mcg_module_size;

// What `mcgate embed-key` prints, for the updater.
extern const unsigned char mcg_trusted_key[];

#ifdef __cplusplus
}
#endif

#endif
