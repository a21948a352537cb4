/* QEMU's micro:bit: flash from 0, and 16 KiB of RAM that is all stack. */
ENTRY(reset)

SECTIONS
{
    .text 0 : {
        LONG(0x20004000)
        LONG(reset | 1)
        *(.text .text.* .rodata .rodata.*)
    }
    /DISCARD/ : { *(.ARM.exidx*) }
}
