/* Says who looks at each packet. The linker puts this between mcg_wrap.c and mcg_input.c. */

#include <stdio.h>

#include "own_hooks.h"

int __real_mcg_examine_ip4(struct pbuf *p, struct netif *netif);
int __real_mcg_examine_ip6(struct pbuf *p, struct netif *netif);

int own_hook(struct pbuf *p) {
  (void)p;
  puts("seen by the project");
  return 0;
}

int __wrap_mcg_examine_ip4(struct pbuf *p, struct netif *netif) {
  puts("seen by mcgate");
  return __real_mcg_examine_ip4(p, netif);
}

int __wrap_mcg_examine_ip6(struct pbuf *p, struct netif *netif) {
  puts("seen by mcgate");
  return __real_mcg_examine_ip6(p, netif);
}
