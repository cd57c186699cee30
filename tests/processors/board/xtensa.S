// Xtensa with register windows. See processor.h.

#define KERNEL_VECTOR 0x300
#define DOUBLE_EXCEPTION_VECTOR 0x3c0
#define CAUSE_ALLOCA 5
#define PS_EXCEPTION_MODE 0x10
#define PS_OLD_WINDOW_SHIFT 8
#define PS_OVERFLOW_ENABLE_SHIFT 18
// Of eight registers each.
#define WINDOWS 4
#define SIMCALL_EXIT 1
#define SIMCALL_WRITE 4
#define STANDARD_OUTPUT 1
// Below each stack pointer is room for the first four registers of the caller.
#define SAVE_AREA 16

// Stores or loads the registers that are named, in words that end `gap` bytes below `base`.
.macro each_word operation, base, gap, count, registers:vararg
  .set offset, -\gap - 4 * \count
  .irp register, \registers
    \operation \register, \base, offset
    .set offset, offset + 4
  .endr
.endm

// When the windows run out, the oldest frame's registers go to the stack, and later come back. The
// first four lie below the callee's stack pointer, and the others at the top of the frame itself.
.macro window_vectors address, callee_stack, count, others:vararg
  .org \address
  each_word s32e, \callee_stack, 0, 4, a0, a1, a2, a3
  .if \count
    l32e a0, a1, -12
    each_word s32e, a0, SAVE_AREA, \count, \others
  .endif
  rfwo

  .org \address + 0x40
underflow_\count\()_more:
  each_word l32e, \callee_stack, 0, 4, a0, a1, a2, a3
  .if \count == 4
    l32e a7, a1, -12
    each_word l32e, a7, SAVE_AREA, \count, \others
  .elseif \count == 8
    l32e a11, a1, -12
    each_word l32e, a11, SAVE_AREA, \count, \others
  .endif
  rfwu
.endm

  .section .vectors, "ax"
  .begin no-transform
  window_vectors 0x000, a5, 0
  window_vectors 0x080, a9, 4, a4, a5, a6, a7
  window_vectors 0x100, a13, 8, a4, a5, a6, a7, a8, a9, a10, a11

  // An array of variable size moves the stack pointer, which needs the caller's registers in place.
  // GCC calls with windows of eight, so their underflow brings them back. All else is a fault.
  .org KERNEL_VECTOR
  wsr a0, excsave1
  rsr a0, exccause
  addi a0, a0, -CAUSE_ALLOCA
  bnez a0, fault
  rsr a0, windowbase
  rotw -2
  slli a2, a8, PS_OLD_WINDOW_SHIFT
  addi a2, a2, PS_EXCEPTION_MODE
  movi a3, 1
  slli a3, a3, PS_OVERFLOW_ENABLE_SHIFT
  or a2, a2, a3
  wsr a2, ps
  rsync
  rsr a8, excsave1
  j underflow_4_more

  .org DOUBLE_EXCEPTION_VECTOR
fault:
  movi a2, SIMCALL_EXIT
  movi a3, 1
  simcall
  .end no-transform

  .text
  .global reset, stack_pointer, emulator_write, emulator_exit, setjmp, longjmp

  .balign 4
reset:
  movi a0, 0
  wsr a0, windowbase
  rsync
  movi a0, 1
  wsr a0, windowstart
  movi a0, 1 << PS_OVERFLOW_ENABLE_SHIFT
  wsr a0, ps
  rsync
  movi a1, stack_end
  call4 run

  .balign 4
stack_pointer:
  entry a1, 16
  addi a2, a1, -SAVE_AREA
  retw

  .balign 4
emulator_write:
  entry a1, 16
  mov a5, a3
  mov a4, a2
  movi a3, STANDARD_OUTPUT
  movi a2, SIMCALL_WRITE
  simcall
  retw

  .balign 4
emulator_exit:
  entry a1, 16
  mov a3, a2
  movi a2, SIMCALL_EXIT
  simcall

// Calls itself a2 deep, which pushes every older frame's registers out to the stack.
  .balign 4
spill:
  entry a1, 32
  beqz a2, 1f
  addi a10, a2, -1
  call8 spill
1:
  retw

.macro copy_four_words from, to
  .irp offset, 0, 4, 8, 12
    l32i a6, \from, \offset
    s32i a6, \to, \offset
  .endr
.endm

// Between a4, where the eight registers of setjmp's caller are on the stack, and a5, in the buffer.
.macro copy_registers from, to
  addi a4, a1, -SAVE_AREA
  addi a5, a2, 8
  copy_four_words \from, \to
  l32e a4, a1, -12
  l32e a4, a4, -12
  addi a4, a4, -2 * SAVE_AREA
  addi a5, a2, 24
  copy_four_words \from, \to
.endm

  .balign 4
setjmp:
  entry a1, 32
  movi a10, WINDOWS
  call8 spill
  s32i a0, a2, 0
  s32i a1, a2, 4
  copy_registers a4, a5
  movi a2, 0
  retw

// It returns in setjmp's place.
  .balign 4
longjmp:
  entry a1, 32
  movi a10, WINDOWS
  call8 spill
  l32i a0, a2, 0
  l32i a1, a2, 4
  copy_registers a5, a4
  movi a2, 1
  movnez a2, a3, a3
  retw
