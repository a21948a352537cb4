// From the firmware to Rust. The firmware enters here at EL2, with the MMU and caches off,
// interrupts masked, and no stack.

// By this header the tool knows an oledpi kernel. docs/inside/formats.md has the format.
.section .text.header, "ax"
.global _start
_start:
    b       .Lstart
    .word   __image_bytes
    .ascii  "OLEDPI\0\1"

.section .text.start, "ax"
.Lstart:
    mrs     x1, mpidr_el1
    tst     x1, #0xff
    b.ne    oledpi_park
    mov     x19, x0                     // the device tree's address

    // The other three cores poll these words for an address. Send them to sleep instead.
    adr     x0, oledpi_park
    mov     x1, #0xe0
    str     x0, [x1]
    str     x0, [x1, #8]
    str     x0, [x1, #16]
    dsb     sy
    sev

    mov     x0, #0x0800                 // SCTLR_EL1: only the bits that must be 1
    movk    x0, #0x30d0, lsl #16
    msr     sctlr_el1, x0

    msr     tpidr_el1, xzr              // not 0 only if there is a way back to EL2
    mrs     x0, CurrentEL
    cmp     x0, #(2 << 2)
    b.ne    .Lat_el1                    // a boot loader may have left EL2 already

    adr     x0, oledpi_vectors          // for handover.s
    msr     vbar_el2, x0
    msr     tpidr_el1, x0
    msr     tpidr_el2, x19

    mov     x0, #(1 << 31)              // EL1 runs AArch64, and nothing traps to EL2
    msr     hcr_el2, x0
    mov     x0, #0x33ff
    msr     cptr_el2, x0
    mrs     x0, mdcr_el2                // nor do the debug registers and their exceptions
    bic     x0, x0, #0xf00
    msr     mdcr_el2, x0
    mov     x0, #0b11                   // EL1 may use the counter and the timers
    msr     cnthctl_el2, x0
    msr     cntvoff_el2, xzr
    mrs     x0, midr_el1                // EL1 reads these two in place of the real ones
    msr     vpidr_el2, x0
    mrs     x0, mpidr_el1
    msr     vmpidr_el2, x0
    mov     x0, #0x3c5                  // EL1, on its own stack pointer, interrupts masked
    msr     spsr_el2, x0
    adr     x0, .Lat_el1
    msr     elr_el2, x0
    eret

.Lat_el1:
    // Exceptions always run on SP_EL1, so the kernel takes SP_EL0.
    msr     spsel, #1
    ldr     x0, =__exception_stack_top
    mov     sp, x0
    msr     spsel, #0
    ldr     x0, =__boot_stack_top
    mov     sp, x0

    ldr     x0, =oledpi_vectors
    msr     vbar_el1, x0
    isb

    // From the end, since the two places may overlap.
    ldr     x0, =__data_in_image
    ldr     x1, =__code_end
    ldr     x2, =__data_end
    sub     x2, x2, x1
.Lmove_data:
    cbz     x2, .Lenable_mmu
    sub     x2, x2, #8
    ldr     x3, [x0, x2]
    str     x3, [x1, x2]
    b       .Lmove_data

.Lenable_mmu:
    // Until this returns, memory is slow, and an atomic or unaligned access faults on a board.
    bl      {enable_mmu}
    ldr     x0, =__stack_top
    mov     sp, x0

    ldr     x0, =__bss_start
    ldr     x1, =__bss_end
.Lclear_bss:
    cmp     x0, x1
    b.hs    .Lenter_rust
    stp     xzr, xzr, [x0], #16
    b       .Lclear_bss

.Lenter_rust:
    mov     x29, xzr                    // the end of a debugger's backtrace
    bl      oledpi_main                 // made by `entry!`; does not return

// The tool sets this in an image that is to wait for a debugger before `main`.
.global oledpi_awaits_a_debugger
oledpi_awaits_a_debugger:
    .word   0
