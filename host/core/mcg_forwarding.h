// Decides where a datagram goes. It reads tables, and tells a routing module what they lack.
#ifndef MCG_FORWARDING_H
#define MCG_FORWARDING_H

#include "mcg_flows.h"

enum mcg_origin {
  MCG_RECEIVED = 0,
  MCG_OURS = 1,
  // With either, on a thread where the module may not run.
  MCG_UNNOTICED = 2,
};

// The interfaces that get a datagram that came in on `link`, or that we sent there. Each refusal is
// counted on the interface that it concerns.
mcg_mask mcg_forwarding_outputs(unsigned link, const struct mcg_address *group,
                                const struct mcg_address *source, unsigned hop_limit,
                                unsigned origin);

// Whether the module would be given notice of such a datagram.
bool mcg_forwarding_needs_module(unsigned link, const struct mcg_address *group,
                                 const struct mcg_address *source);

#endif
