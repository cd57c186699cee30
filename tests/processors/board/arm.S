// Cortex-M0 and Cortex-M3. See processor.h.

  .syntax unified

  .section .vectors, "a"
  .word stack_end, reset, fault, fault

  .text
  .global reset, stack_pointer, semihosting_call

  .thumb_func
reset:
  bl run

  .thumb_func
fault:
  movs r0, #1
  bl emulator_exit

  .thumb_func
stack_pointer:
  mov r0, sp
  bx lr

  .thumb_func
semihosting_call:
  bkpt 0xab
  bx lr
