#ifndef PICO_CYW43_ARCH_H
#define PICO_CYW43_ARCH_H

#include "lwip/netif.h"
#include "pico/stdlib.h"

enum { CYW43_ITF_STA, CYW43_AUTH_WPA2_MIXED_PSK };
enum {
  CYW43_LINK_BADAUTH = -3,
  CYW43_LINK_NONET,
  CYW43_LINK_DOWN = 0,
  CYW43_LINK_JOIN,
  CYW43_LINK_NOIP,
  CYW43_LINK_UP
};

extern struct cyw43 { struct netif netif[1]; } cyw43_state;

int cyw43_arch_init(void);
void cyw43_arch_enable_sta_mode(void);
int cyw43_arch_wifi_connect_async(const char *ssid, const char *password, uint32_t security);
int cyw43_tcpip_link_status(struct cyw43 *driver, int interface);
void cyw43_arch_poll(void);
void cyw43_arch_wait_for_work_until(absolute_time_t until);

#endif
