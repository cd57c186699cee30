// What mcg_wrap.c shares with the rest of the binding.
#ifndef MCG_WRAP_H
#define MCG_WRAP_H

#include "mcg_lwip.h"

#ifdef MCG_WRAP_SEAM

// The hooks of mcg_input.c, under the names that they have when mcg_wrap.c stands before them.
int mcg_examine_ip4(struct pbuf *p, struct netif *netif);
int mcg_examine_ip6(struct pbuf *p, struct netif *netif);

#endif

// False if lwIP's calls still reach its own code: a --wrap is missing, or -flto has undone it.
bool mcg_is_diverted(void);

#endif
