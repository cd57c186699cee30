// Decides where a datagram goes. It reads tables only, and needs no module.
#ifndef MCG_FORWARDING_H
#define MCG_FORWARDING_H

#include "mcg_flows.h"

// The interfaces that get a datagram that came in on `link`, or that we sent there if `is_ours`.
// Each refusal is counted on the interface that it concerns.
mcg_mask mcg_forwarding_outputs(unsigned link, const struct mcg_address *group,
                                const struct mcg_address *source, unsigned hop_limit, bool is_ours);

#endif
