#include "sensor.h"

#include <stdio.h>

#include "lwip/timeouts.h"
#include "lwip/udp.h"

#include "mcgate_module.h"

#define PORT 5000
#define HOP_LIMIT 8
#define INTERVAL_MS 1000
#define READING_SIZE 64

static uint64_t arena[16 * 1024 / 8];

static struct {
  struct mcg_channel channel;
  struct netif *netif;
  struct udp_pcb *socket;
  ip_addr_t group;
  sensor_read_fn read;
} sensor;

static void log_event(void *context, const struct mcg_event *event) {
  (void)context;
  char text[IPADDR_STRLEN_MAX];
  printf("mcgate: %s", mcg_event_name(event->kind));
  if (event->group)
    printf(" group %s", ipaddr_ntoa_r(event->group, text, sizeof text));
  if (event->address)
    printf(" address %s", ipaddr_ntoa_r(event->address, text, sizeof text));
  if (event->value)
    printf(" value %lu", (unsigned long)event->value);
  printf("\n");
}

static err_t send_reading(void) {
  char text[READING_SIZE];
  int length = sensor.read(text, sizeof text);
  if (length < 0 || length >= READING_SIZE)
    return ERR_VAL;
  struct pbuf *datagram = pbuf_alloc(PBUF_TRANSPORT, (u16_t)length, PBUF_RAM);
  if (!datagram)
    return ERR_MEM;
  pbuf_take(datagram, text, (u16_t)length);
  err_t result = udp_sendto_if(sensor.socket, datagram, &sensor.group, PORT, sensor.netif);
  pbuf_free(datagram);
  return result;
}

static void on_interval(void *context) {
  sys_timeout(INTERVAL_MS, on_interval, context);
  // A verdict outlasts a short loss of the link.
  if (!netif_is_link_up(sensor.netif))
    return;
  err_t result = send_reading();
  if (result != ERR_OK)
    printf("sensor: a reading was not sent, lwIP error %d\n", result);
}

// Power the measuring hardware up and down here.
static void on_verdict(void *context, bool started) {
  sys_untimeout(on_interval, context);
  if (started)
    sys_timeout(0, on_interval, context);
}

enum mcg_status sensor_start(struct netif *netif, const char *group, sensor_read_fn read) {
  if (!ipaddr_aton(group, &sensor.group))
    return MCG_ERR_INVALID;
  sensor.netif = netif;
  sensor.read = read;
  sensor.socket = udp_new_ip_type(IP_GET_TYPE(&sensor.group));
  LWIP_ASSERT("MEMP_NUM_UDP_PCB is too small", sensor.socket);
  udp_set_multicast_ttl(sensor.socket, HOP_LIMIT);

  enum mcg_status status = mcg_start(&(struct mcg_options){.module = mcg_module,
                                                           .module_size = mcg_module_size,
                                                           .arena = arena,
                                                           .arena_size = sizeof arena,
                                                           .on_event = log_event});
  if (status != MCG_OK)
    return status;
  return mcg_publish(&sensor.channel, netif, &sensor.group, NULL, on_verdict, NULL);
}
