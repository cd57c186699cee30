// Bytes of stack that the component gives to tasks. A test keeps the first three above what the
// benchmark measures on Xtensa and RV32IMC.
#ifndef MCG_ESP32_STACK_H
#define MCG_ESP32_STACK_H

// For any module, and most of it only while one is packed.
#define MCG_PACKED_STACK 4608
// MCG_STOCK_STACK, and what the host takes before and after it.
#define MCG_STOCK_DISPATCH_STACK 8192
// For the task that checks a signature.
#define MCG_SIGNATURE_STACK 2048

// For the task itself, drivers and logging.
#define MCG_ESP_MARGIN 2048

#if CONFIG_MCGATE_STOCK_DISPATCH
#define MCG_ESP_STACK (MCG_STOCK_DISPATCH_STACK + MCG_ESP_MARGIN)
#else
#define MCG_ESP_STACK (MCG_PACKED_STACK + MCG_ESP_MARGIN)
#endif

#endif
