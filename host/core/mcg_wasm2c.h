// The run-time support that the output of wasm2c 1.0.32 expects, for a module with fixed memory.
// The generated file defines MEMORY_SIZE before it includes this.
#ifndef MCG_WASM2C_H
#define MCG_WASM2C_H

#include <string.h>

#include "mcg_native.h"

// A module is not recursive, so there is no depth to count.
#define WASM_RT_USE_STACK_DEPTH_COUNT 0
#define WASM_RT_MEMCHECK_SIGNAL_HANDLER 0

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define wasm_rt_memcpy __builtin_memcpy
#define wasm_rt_trap(reason) mcg_native_trap(MCG_TRAP_FAULT)
#define wasm_rt_is_initialized() true
#define wasm_rt_externref_null_value NULL
#define wasm_rt_funcref_null_value ((wasm_rt_funcref_t){0})

typedef void *wasm_rt_externref_t;
typedef void (*wasm_rt_function_ptr_t)(void);
typedef struct {
  uint32_t func_type;
  wasm_rt_function_ptr_t func;
  void *module_instance;
} wasm_rt_funcref_t;
typedef struct {
  wasm_rt_funcref_t *data;
  uint32_t size;
} wasm_rt_funcref_table_t;
typedef struct {
  void **data;
  uint32_t size;
} wasm_rt_externref_table_t;
typedef struct {
  uint8_t *data;
  uint32_t size;
} wasm_rt_memory_t;

static _Alignas(4) uint8_t linear[MEMORY_SIZE];

// Every value is an i32, so the counts tell the types apart.
#define wasm_rt_register_func_type(params, results, ...) (1 + 2 * (params) + (results))

#define wasm_rt_allocate_memory(memory, pages, most) \
  (*(memory) = (wasm_rt_memory_t){memset(linear, 0, sizeof linear), sizeof linear})
#define wasm_rt_allocate_funcref_table(table, count, most) \
  do { \
    static wasm_rt_funcref_t slots[count]; \
    *(table) = (wasm_rt_funcref_table_t){slots, count}; \
  } while (0)
#define wasm_rt_free_memory(memory)
#define wasm_rt_free_funcref_table(table)

// In place of wasm2c's loads and stores. The limit is a constant, so a check is one comparison.
static inline __attribute__((always_inline)) uint8_t *checked(uint32_t base, uint64_t offset,
                                                              uint32_t size) {
  if (UNLIKELY(offset + size > MEMORY_SIZE || base > MEMORY_SIZE - (uint32_t)offset - size))
    mcg_native_trap(MCG_TRAP_FAULT);
  return linear + base + offset;
}

#define ACCESS(type, base, offset) \
  (((struct __attribute__((packed, may_alias)) { type value; } *)checked(base, offset, \
                                                                         sizeof(type))) \
       ->value)

#endif
