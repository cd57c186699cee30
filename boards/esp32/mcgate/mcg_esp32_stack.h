// Bytes of stack that the tcpip task needs. A test keeps the first four above what the benchmark
// measures on Cortex-M3.
#ifndef MCG_ESP32_STACK_H
#define MCG_ESP32_STACK_H

#define MCG_STACK_WITH_TAIL_CALLS 4352
#define MCG_FLAT_STACK_LISTENER 7680
#define MCG_FLAT_STACK_SENSOR 9216
#define MCG_FLAT_STACK_ROUTER 19456

// Xtensa has no tail calls, so wasm3's stack grows with each operation. An update can bring any
// profile that fits the arena.
#if !CONFIG_IDF_TARGET_ARCH_XTENSA || CONFIG_MCGATE_AHEAD_OF_TIME
#define MCG_MEASURED_STACK MCG_STACK_WITH_TAIL_CALLS
#elif CONFIG_MCGATE_LISTENER && CONFIG_MCGATE_ARENA_KIB <= 48
#define MCG_MEASURED_STACK MCG_FLAT_STACK_LISTENER
#elif (CONFIG_MCGATE_LISTENER || CONFIG_MCGATE_SENSOR) && CONFIG_MCGATE_ARENA_KIB <= 96
#define MCG_MEASURED_STACK MCG_FLAT_STACK_SENSOR
#else
#define MCG_MEASURED_STACK MCG_FLAT_STACK_ROUTER
#endif

// Frames on these processors are up to twice Cortex-M3's. The rest is for drivers and logging.
#define MCG_ESP_STACK (2 * MCG_MEASURED_STACK + 2048)

#endif
