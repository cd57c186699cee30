/* QEMU puts every section in its place, in memory that is zero. The sizes are no real part's. */
MEMORY {
  CODE (rx) : ORIGIN = CODE_START, LENGTH = 1M
  RAM (rw) : ORIGIN = RAM_START, LENGTH = 2M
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

  arena_start = storage_end;
  arena_end = ORIGIN(RAM) + LENGTH(RAM);

  /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}
