/* A project's own input hooks, which call mcgate's last. */
#ifndef OWN_HOOKS_H
#define OWN_HOOKS_H

#define LWIP_HOOK_IP4_INPUT(p, netif) (own_hook(p) || mcg_ip4_input(p, netif))
#define LWIP_HOOK_IP6_INPUT(p, netif) (own_hook(p) || mcg_ip6_input(p, netif))
#include "mcgate_hooks.h"

int own_hook(struct pbuf *p);

#endif
