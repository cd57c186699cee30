// A datagram that a routing module must hear of first waits here for lwIP's own thread, as that of
// a sender or a driver may have too little stack for the module.

#include "mcg_lwip.h"

#if MCG_FORWARDING && !NO_SYS

#include "lwip/tcpip.h"

#define MOST_POSTPONED 4

static struct postponed {
  struct pbuf *copy;
  const struct netif *netif;
  mcg_resume_fn resume;
} queue[MOST_POSTPONED];
static unsigned count;

static void resume_all(void *unused) {
  (void)unused;
  // A receiver may send, and so add to the queue.
  for (unsigned index = 0; index < count; index++) {
    unsigned interface = mcg_index_of(queue[index].netif);
    if (interface == MCG_NO_INTERFACE)
      pbuf_free(queue[index].copy);
    else
      queue[index].resume(queue[index].copy, interface);
  }
  count = 0;
}

bool mcg_postpone(const struct pbuf *p, uint16_t size, unsigned interface, mcg_resume_fn resume) {
  struct pbuf *copy = count < MOST_POSTPONED ? mcg_copy_of(p, size) : NULL;
  if (!copy)
    return false;
  // They share one of lwIP's few messages.
  if (count == 0 && tcpip_try_callback(resume_all, NULL) != ERR_OK) {
    pbuf_free(copy);
    return false;
  }
  queue[count++] = (struct postponed){copy, mcg_netifs[interface], resume};
  return true;
}

#endif
