#include "responder.h"

#include <string.h>

#include "lwip/apps/mdns.h"
#include "lwip/init.h"

enum mcg_status responder_start(const struct mcg_record *record) {
  char name[MDNS_LABEL_MAXLEN + 1] = {0};
  memcpy(name, mcg_record_data(record), LWIP_MIN(record->size, MDNS_LABEL_MAXLEN));
  struct netif *netif = &console_netifs[mcg_interface_of(record->link)];
  mdns_resp_init();
#if LWIP_VERSION_MINOR < 2
  err_t result = mdns_resp_add_netif(netif, name, 120);
#else
  err_t result = mdns_resp_add_netif(netif, name);
#endif
  return result == ERR_OK ? MCG_OK : MCG_ERR_INVALID;
}
