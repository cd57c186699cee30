/* QEMU puts every section in its place, in memory that is zero. The sizes are no real part's. */
MEMORY {
  CODE (rx) : ORIGIN = CODE_START, LENGTH = 1M
  RAM (rw) : ORIGIN = RAM_START, LENGTH = 1M
}

ENTRY(reset)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.literal .text .literal.* .text.*)
    *(.rodata* .srodata*)
  } > CODE

  .stack (NOLOAD) : {
    stack_start = .;
    . += 64K;
    stack_end = .;
  } > RAM

  .data : { *(.data* .sdata*) } > RAM

  .bss (NOLOAD) : {
    *(.bss* .sbss* COMMON)
    . = ALIGN(32);
    storage_start = .;
    . += 256K;
    storage_end = .;
  } > RAM

  /* The status page gives its size, which must be the same on every processor. */
  arena_start = ORIGIN(RAM) + LENGTH(RAM);
  arena_end = arena_start + 1M;

  /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}
