// Carries forwarding from one module to the next. The old one's entries stay in force as stale, and
// the memberships behind them stay requested upstream, until the new one has relearnt each link.
#ifndef MCG_HANDOVER_H
#define MCG_HANDOVER_H

#include "mcg_address.h"

#if MCG_FORWARDING

// Before a new module hears of the interfaces, and after.
void mcg_handover_begin(void);
void mcg_handover_replay(void);

// The module has relearnt the link.
void mcg_handover_sweep(unsigned link);
// Nothing is forwarded from the link or to it any more.
void mcg_handover_close(unsigned link);
// Withdraws the requests upstream once every link is swept. Not from inside the module.
bool mcg_handover_update(void);

#else

#define mcg_handover_begin() ((void)0)
#define mcg_handover_replay() ((void)0)
#define mcg_handover_sweep(link) ((void)(link))
#define mcg_handover_close(link) ((void)(link))
#define mcg_handover_update() false

#endif
#endif
