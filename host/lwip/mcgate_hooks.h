/* lwIP's input hooks. Name this file in LWIP_HOOK_FILENAME, or include it from the file named
 * there. A project with input hooks of its own calls these functions last, from its own.
 * lwIP's files include it, so it is C90 as they are. */
#ifndef MCGATE_HOOKS_H
#define MCGATE_HOOKS_H

#ifdef __cplusplus
extern "C" {
#endif

struct pbuf;
struct netif;

/* Each returns 1 if it has taken the packet and freed it. */
int mcg_ip4_input(struct pbuf *p, struct netif *netif);
int mcg_ip6_input(struct pbuf *p, struct netif *netif);

#ifdef __cplusplus
}
#endif

#ifndef LWIP_HOOK_IP4_INPUT
#define LWIP_HOOK_IP4_INPUT mcg_ip4_input
#endif
#ifndef LWIP_HOOK_IP6_INPUT
#define LWIP_HOOK_IP6_INPUT mcg_ip6_input
#endif

#endif
