#include <string.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"
#include "lwip/timeouts.h"
#include "lwip/udp.h"

#include "bench.h"
#include "ethernet.h"
#include "hardware.h"

// QEMU loads the script here.
#ifndef BENCH_SCRIPT
#define BENCH_SCRIPT 0x21000000
#endif
#define PORT 5000

struct netif bench_netifs[BENCH_INTERFACES];

static uint32_t now, started, overhead;
static struct { uint32_t ticks, longest, wake_ups, delivered, failures, arena, stack; } tally;
static uint32_t span;

uint32_t sys_now(void) {
  return now;
}

uint32_t board_random(void) {
  static uint32_t state;
  state = state * 1664525 + 1013904223;
  return state >> 8;
}

_Noreturn void board_panic(const char *message) {
  (void)message;
  restart();
}

__attribute__((noinline)) void meter_start(void) {
  started = clock_ticks();
}

__attribute__((noinline)) void meter_stop(void) {
  span += clock_ticks() - started - overhead;
}

// One stretch of work, during which nothing else could run, is over.
static void end_span(void) {
  tally.ticks += span;
  tally.longest = LWIP_MAX(tally.longest, span);
  span = 0;
}

static void write_word(uint32_t word) {
  uart_write(&word, sizeof word);
}

// The meter stops where the driver begins. A frame goes out after its size, which is never zero.
static err_t transmit(struct netif *netif, struct pbuf *p) {
  meter_stop();
  write_word(p->tot_len);
  write_word((uint32_t)(netif - bench_netifs));
  for (; p; p = p->next)
    uart_write(p->payload, p->len);
  meter_start();
  return ERR_OK;
}

static void on_datagram(void *context, struct udp_pcb *pcb, struct pbuf *p, const ip_addr_t *source,
                        uint16_t port) {
  (void)context, (void)pcb, (void)source, (void)port;
  tally.delivered++;
  pbuf_free(p);
}

static err_t set_up(struct netif *netif) {
  const uint8_t mac[] = {2, 0, 0, 0, (uint8_t)(netif - bench_netifs), 0x64};
  memcpy(netif->hwaddr, mac, netif->hwaddr_len = sizeof mac);
  netif->mtu = 1500;
  ethernet_set_up(netif, transmit);
  return ERR_OK;
}

// The data is an IPv4 address and, if there are any, two IPv6 ones.
static void add_interface(struct netif *netif, const uint32_t *words, uint32_t size) {
  netif_add(netif, &(ip4_addr_t){words[0]}, &(ip4_addr_t){PP_HTONL(0xffffff00)}, NULL, NULL, set_up,
            ip_input);
#if LWIP_IPV6
  for (int8_t slot = 0; slot < 2 && size > 4; slot++, words += 4) {
    netif_ip6_addr_set_parts(netif, slot, words[1], words[2], words[3], words[4]);
    netif_ip6_addr_set_state(netif, slot, IP6_ADDR_PREFERRED);
  }
#else
  (void)size;
#endif
  netif_set_link_up(netif);
  netif_set_up(netif);
}

static bool join(struct netif *netif, const uint32_t *words, uint32_t size) {
#if LWIP_IGMP
  if (size == 4)
    return igmp_joingroup_netif(netif, &(ip4_addr_t){words[0]}) == ERR_OK;
#endif
#if LWIP_IPV6_MLD
  ip6_addr_t group;
  IP6_ADDR(&group, words[0], words[1], words[2], words[3]);
  return mld6_joingroup_netif(netif, &group) == ERR_OK;
#else
  (void)netif, (void)words, (void)size;
  return false;
#endif
}

// As the board's driver leaves it: in the pool, with the Ethernet header taken off. Inlined, its
// arguments would be worked out under the meter.
__attribute__((noinline)) static bool inject(struct netif *netif, const uint8_t *packet,
                                             uint32_t size) {
  struct pbuf *p = pbuf_alloc(PBUF_LINK, (uint16_t)size, PBUF_POOL);
  if (!p)
    return false;
  pbuf_take(p, packet, (uint16_t)size);
#if LWIP_IPV6
  netif_input_fn input = packet[0] >> 4 == 4 ? ip4_input : ip6_input;
#else
  netif_input_fn input = ip4_input;
#endif
  meter_start();
  input(p, netif);
  stack_after_work();
  meter_stop();
  end_span();
  return true;
}

static void advance(uint32_t left) {
  for (uint32_t step; (step = sys_timeouts_sleeptime()) <= left; left -= step) {
    now += step;
    meter_start();
    sys_check_timeouts();
    stack_after_work();
    meter_stop();
    end_span();
    tally.wake_ups++;
  }
  now += left;
}

// Leaves only IGMP's (4) or MLD's (6), where the stack has them.
static void stop_other_timers(uint32_t family) {
  for (int i = 0; i < lwip_num_cyclic_timers; i++) {
    lwip_cyclic_timer_handler handler = lwip_cyclic_timers[i].handler;
#if defined(BENCH_STOCK) && !defined(BENCH_BARE)
    if (handler == (family == 4 ? igmp_tmr : mld6_tmr) && family != 0)
      continue;
#endif
    (void)handler, (void)family;
    sys_untimeout(lwip_cyclic_timer, (void *)&lwip_cyclic_timers[i]);
  }
}

static void report(void) {
  tally.arena = stack_arena();
  tally.stack = stack_peak();
  write_word(0);
  uart_write(&tally, sizeof tally);
  memset(&tally, 0, sizeof tally);
}

// What an application asks of the stack. Any of it may send, so all of it runs under the meter.
static bool request(const struct step *step) {
  struct netif *netif = &bench_netifs[step->interface];
  const void *data = step + 1;
  bool is_done = true;
  meter_start();
#ifdef BENCH_OTHER_THREAD
  if (step->operation == RESTART) {
    netif_set_link_down(netif);
    netif_set_link_up(netif);
    netif_remove(netif);
  }
#endif
  if (step->operation == INTERFACE || step->operation == RESTART)
    add_interface(netif, data, step->size);
  else
    is_done = step->operation == JOIN ? join(netif, data, step->size) : stack_step(step);
  stack_after_work();
  meter_stop();
  end_span();
  return is_done;
}

static bool carry_out(const struct step *step) {
  switch (step->operation) {
  case INJECT:
    return inject(&bench_netifs[step->interface], (const uint8_t *)(step + 1), step->size);
  case ADVANCE:
    advance(step->value);
    return true;
  case REPORT:
    report();
    return true;
  default:
    return request(step);
  }
}

// The first step's value says whose timer keeps ticking. The last ends QEMU, through a reset.
int main(void) {
  const struct step *step = (const struct step *)BENCH_SCRIPT;
  hardware_init();
  meter_start();
  meter_stop();
  overhead = span;
  span = 0;
  lwip_init();
  stop_other_timers(step->value);
  struct udp_pcb *pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  udp_bind(pcb, IP_ANY_TYPE, PORT);
  udp_recv(pcb, on_datagram, NULL);
  for (step++; step->operation != END;
       step = (const struct step *)((const uint8_t *)(step + 1) + (step->size + 3) / 4 * 4))
    tally.failures += !carry_out(step);
  return 0;
}
