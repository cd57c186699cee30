#ifndef THREADED_LWIPOPTS_H
#define THREADED_LWIPOPTS_H

#define NO_SYS 0
#define LWIP_COMPAT_SOCKETS 0
#define LWIP_SO_RCVTIMEO 1
#define SO_REUSE 1
#define MEMP_NUM_NETCONN 16
#define LWIP_SOCKET_MAX_MEMBERSHIPS 32

#include "../../boards/desktop/lwipopts.h"

#endif
