// Generated from mcg_packed.h, mcg_packed_operations.h and abi/ by `npm run generate`.
// A module that was packed for another format is packed again.
#ifndef MCG_PACKED_FORMAT
#define MCG_PACKED_FORMAT 0x29ddfafbU
#endif
