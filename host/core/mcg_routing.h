// What a routing protocol needs of the device, beyond its tables.
#ifndef MCG_ROUTING_H
#define MCG_ROUTING_H

#include "mcg_abi.h"

#define MCG_HMAC_SIZE 32

// No stamp is this low. Whoever knows of earlier ones raises it.
extern uint32_t mcg_last_stamp;
// Called with each stamp before it is used, if there is a place to keep it.
extern void (*mcg_keep_stamp)(uint32_t stamp);

// False if the link has no secret. NULL until one is set, so that others need no cryptography.
extern bool (*mcg_authenticate)(unsigned link, const struct mcg_packet *packet,
                                const uint8_t *payload, uint8_t *hmac);

#endif
