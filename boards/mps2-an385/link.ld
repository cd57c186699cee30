/* QEMU's board has megabytes. These are the limits of a real part. */
STORAGE_SIZE = DEFINED(STORAGE_SIZE) ? STORAGE_SIZE : 256K; /* module slots of 122K */
STACK_SIZE = DEFINED(STACK_SIZE) ? STACK_SIZE : 5K;
RAM_SIZE = DEFINED(RAM_SIZE) ? RAM_SIZE : 192K;

MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 512K - STORAGE_SIZE
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = RAM_SIZE
}

ENTRY(reset)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text* .rodata*)
    . = ALIGN(4);
  } > FLASH

  /* First, so that an overflow leaves the RAM and faults. */
  .stack (NOLOAD) : {
    stack_start = .;
    . += STACK_SIZE;
    stack_end = .;
  } > RAM

  .data : {
    data_start = .;
    *(.data*)
    . = ALIGN(4);
    data_end = .;
  } > RAM AT > FLASH
  data_image = LOADADDR(.data);

  .bss (NOLOAD) : {
    bss_start = .;
    *(.bss* COMMON)
    . = ALIGN(8);
    bss_end = .;
  } > RAM

  /* The rest is the arena. */
  arena_start = bss_end;
  arena_end = ORIGIN(RAM) + LENGTH(RAM);

  storage_start = ORIGIN(FLASH) + LENGTH(FLASH);
  storage_end = storage_start + STORAGE_SIZE;

  /DISCARD/ : { *(.ARM.exidx*) }
}
