// lwIP's port to GCC and Clang, for all our boards.
#ifndef ARCH_CC_H
#define ARCH_CC_H

#include <stdint.h>

#ifdef __linux__
#include <errno.h>
#include <sys/time.h>
#define LWIP_TIMEVAL_PRIVATE 0
#define LWIP_ERRNO_STDINCLUDE 1
#endif

typedef unsigned sys_prot_t;

uint32_t board_random(void);
_Noreturn void board_panic(const char *message);

#define LWIP_RAND() board_random()
#define LWIP_PLATFORM_ASSERT(message) board_panic(message)
#define LWIP_PLATFORM_DIAG(arguments)

#endif
