// The boards' port, with a debug log.
#include "../../../../boards/common/arch/cc.h"

__attribute__((format(printf, 1, 2))) void write_log(const char *format, ...);

#undef LWIP_PLATFORM_DIAG
#define LWIP_PLATFORM_DIAG(arguments) write_log arguments
