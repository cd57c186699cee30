// The host's capacities. Define any of them for the compiler, or in the file that
// MCG_OPTIONS_FILE names. The module has capacities of its own, and the smaller limit applies.
#ifndef MCG_OPTIONS_H
#define MCG_OPTIONS_H

#ifdef MCG_OPTIONS_FILE
#include MCG_OPTIONS_FILE
#endif

#ifndef MCG_MAX_INTERFACES
#define MCG_MAX_INTERFACES 4
#endif

// Groups that applications join, counted once for each interface.
#ifndef MCG_MAX_GROUPS
#define MCG_MAX_GROUPS 64
#endif

// Sources in all source filters. A filter in EXCLUDE mode takes one more.
#ifndef MCG_MAX_SOURCES
#define MCG_MAX_SOURCES 128
#endif

// Groups that the module's own protocols listen to, for each interface and family.
#ifndef MCG_MAX_OWN_GROUPS
#define MCG_MAX_OWN_GROUPS 4
#endif

// Channels that `msnip_drop_held` registers for applications that know nothing of MSNIP.
#ifndef MCG_MAX_IMPLICIT_CHANNELS
#define MCG_MAX_IMPLICIT_CHANNELS 4
#endif

// Channels that a configuration's `publish` lists can hold.
#ifndef MCG_MAX_CONFIGURED_CHANNELS
#define MCG_MAX_CONFIGURED_CHANNELS 16
#endif

// 1 runs the C file of `mcgate build --aot` in place of wasm3, which is then not needed.
#ifndef MCG_AHEAD_OF_TIME
#define MCG_AHEAD_OF_TIME 0
#endif

// 1 leaves wasm3's code as its compiler made it, and has wasm3 dispatch it. That takes about four
// times the arena, and is slower. docs/engine.md compares the two.
#ifndef MCG_STOCK_DISPATCH
#define MCG_STOCK_DISPATCH 0
#endif

// 1 leaves out wasm3's compiler and the packer, for firmware that runs only the module which
// `mcgate build` packed for it.
#ifndef MCG_FIXED_MODULE
#define MCG_FIXED_MODULE 0
#endif

// Blocks within blocks in a module that is loaded on the device, up to 254. wasm3's compiler takes
// C stack for each.
#ifndef MCG_MAX_NESTING
#define MCG_MAX_NESTING 24
#endif

// For MCG_STOCK_DISPATCH: the bytes of C stack past which a module's call traps, and whether the
// compiler is sure to make a jump of a call at a function's end.
#ifndef MCG_STOCK_STACK
#define MCG_STOCK_STACK (__SIZEOF_POINTER__ > 4 ? 256U * 1024 : 6U * 1024)
#endif
#ifndef MCG_TAIL_CALLS
#if (defined(__OPTIMIZE_SIZE__) && defined(__thumb2__)) || \
    (defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__)))
#define MCG_TAIL_CALLS 1
#else
#define MCG_TAIL_CALLS 0
#endif
#endif

// 0 leaves out forwarding, rules and unicast routes, for a node that is no gateway.
#ifndef MCG_FORWARDING
#define MCG_FORWARDING 1
#endif

// Forwarding entries: one for each group that is wanted from any source, and for each channel.
#ifndef MCG_MAX_FLOWS
#define MCG_MAX_FLOWS (MCG_MAX_GROUPS + MCG_MAX_SOURCES)
#endif

// Prefixes on the allow, deny and boundary lists of all interfaces.
#ifndef MCG_MAX_RULES
#define MCG_MAX_RULES 16
#endif

// Unicast routes, beside the interfaces' own prefixes.
#ifndef MCG_MAX_ROUTES
#define MCG_MAX_ROUTES 8
#endif

// TCP connections of a routing protocol. They need LWIP_TCP.
#ifndef MCG_MAX_STREAMS
#define MCG_MAX_STREAMS 16
#endif

#if MCG_MAX_INTERFACES < 1 || MCG_MAX_INTERFACES > 32
#error "MCG_MAX_INTERFACES must be from 1 to 32"
#endif
#if MCG_MAX_GROUPS < 1 || MCG_MAX_SOURCES < 1 || MCG_MAX_IMPLICIT_CHANNELS < 1
#error "MCG_MAX_GROUPS, MCG_MAX_SOURCES and MCG_MAX_IMPLICIT_CHANNELS must be at least 1"
#endif
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "mcgate shares structs with WebAssembly, and so needs a little-endian processor"
#endif

#if MCG_FIXED_MODULE && MCG_STOCK_DISPATCH
#error "MCG_STOCK_DISPATCH compiles the module on the device, so it cannot go with MCG_FIXED_MODULE"
#endif

// Whether modules run packed; whether wasm3's compiler is there; whether the packer is.
#define MCG_PACKED (!MCG_AHEAD_OF_TIME && !MCG_STOCK_DISPATCH)
#define MCG_COMPILES (!MCG_AHEAD_OF_TIME && !MCG_FIXED_MODULE)
#define MCG_PACKS (MCG_PACKED && MCG_COMPILES)

#define MCG_MAX_LINKS (2 * MCG_MAX_INTERFACES)

#endif
