// RV32IMC. See processor.h.

  .option arch, +zicsr
  .global reset, stack_pointer, semihosting_call

  .section .vectors, "ax"
reset:
  la t0, fault
  csrw mtvec, t0
  la sp, stack_end
  j run

  .text
  .balign 4
fault:
  li a0, 1
  j emulator_exit

stack_pointer:
  mv a0, sp
  ret

  // The emulator knows the call by these three instructions, uncompressed and on one page.
  .balign 16
  .option norvc
semihosting_call:
  slli zero, zero, 0x1f
  ebreak
  srai zero, zero, 7
  ret
