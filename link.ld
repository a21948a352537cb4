/* Where the image and its stacks lie. boot/config.txt has the firmware load it at 0x80000.
 *
 *   0x00000  unmapped, so a null pointer faults
 *   0x10000  the stack of the start-up code, until the MMU is on
 *   0x70000  unmapped
 *   0x71000  the stack of interrupts and exceptions
 *   0x80000  code and constants, read-only; then data, .bss and the page tables
 *    18 MiB  (or later, like all below) unmapped, so an overflowing stack faults
 *    20 MiB  the kernel's stack
 *    22 MiB  the stack of a kernel that has crashed, or is stopped for a debugger
 *    24 MiB  spare memory: large buffers, fonts from the card, and a program's heap
 *    88 MiB  16 MiB in which the loader gathers the next kernel or a file
 *   176 MiB  the last crash's report, where Linux keeps its own across a reboot
 */
ENTRY(_start)

SECTIONS
{
    __boot_stack_bottom = 0x10000;
    __boot_stack_top = 0x70000;
    __exception_stack_bottom = 0x71000;
    __exception_stack_top = 0x80000;

    . = 0x80000;
    .text : {
        __code_start = .;
        KEEP(*(.text.header))
        /* It is there only if something refers to it. */
        *(.runtime_mark)
        KEEP(*(.text.start))
        /* These fill the room before the vectors' 2 KiB boundary. */
        KEEP(*(.text.handover))
        *libcompiler_builtins*(.text .text.*)
        KEEP(*(.text.vectors))
        *(.text .text.*)
    }
    .rodata : ALIGN(8) { *(.rodata .rodata.*) *(.got) . = ALIGN(8); }

    /* The image holds no padding: start.s moves the data up to its own page. */
    __data_in_image = .;
    .data ALIGN(4096) : AT(__data_in_image) {
        __code_end = .;
        *(.data .data.*)
        . = ALIGN(8);
        __data_end = .;
    }
    __image_bytes = __data_in_image + SIZEOF(.data) - __code_start;
    .bss (NOLOAD) : ALIGN(16) {
        __bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(16);
        __bss_end = .;
    }

    /* Outside .bss, which is cleared once they are in use. */
    . = ALIGN(4096);
    __page_tables = .;
    __kernel_end = . + 3 * 4096;

    /* Clear of this kernel, and of where the largest next one will lie. */
    __stack_bottom = MAX(ALIGN(__kernel_end, 2M), 18M) + 2M;
    __stack_top = __stack_bottom + 2M;
    __stop_stack_top = __stack_top + 2M;
    __spare = __stop_stack_top;
    __staging = __spare + 64M;
    __lasting = 176M;

    /* Not in the image. From the ELF file, the tool works out which calls a kernel is in. */
    .eh_frame 0 (INFO) : { KEEP(*(.eh_frame)) }
    /DISCARD/ : { *(.eh_frame_hdr) }
}
