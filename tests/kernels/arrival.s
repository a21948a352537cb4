// A kernel that shares nothing with oledpi. It prints the state in which it finds the machine, one
// value a line, and then calls cores 1 to 3, each of which adds its own.

.macro show register
    mrs     x0, \register
    bl      print
.endm

.macro show_peripheral offset, mask
    ldr     w0, =\offset
    ldr     w0, [x28, x0]
    and     w0, w0, #\mask
    bl      print
.endm

.global _start
_start:
    orr     x19, x1, x2
    orr     x19, x19, x3
    bl      find_peripherals
    bl      print                       // x0
    mov     x0, x19
    bl      print
    mrs     x0, sctlr_el1
    mov     x1, #0x1005                 // its MMU and caches
    and     x0, x0, x1
    bl      print
    show    cntv_ctl_el0
    show    cntp_ctl_el0
    show_peripheral 0x215044, 3         // AUX_MU_IER
    show_peripheral 0x200000, 0x3fffffff  // GPFSEL0
    show_peripheral 0x200008, 0xffffff  // GPFSEL2
    bl      show_core

    mov     x20, #0xe0
1:  ldr     x0, [x20]
    bl      print
    adr     x0, other_core
    str     x0, [x20]
    sev
2:  yield
    ldr     x0, [x20]
    cmp     x0, #1
    b.ne    2b
    add     x20, x20, #8
    cmp     x20, #0xf0
    b.ls    1b
    mov     x0, #0xe0d
    bl      print
sleep:
    wfi
    b       sleep

other_core:
    bl      find_peripherals
    bl      show_core
    mrs     x0, mpidr_el1
    and     x0, x0, #3
    mov     x1, #0xd8
    mov     x2, #1
    str     x2, [x1, x0, lsl #3]
    b       sleep

show_core:
    mov     x27, x30
    show    mpidr_el1
    show    CurrentEL
    show    DAIF
    show    SPSel
    show    sctlr_el2
    show    isr_el1
    mrs     x0, hcr_el2
    and     x0, x0, #0x7fffffff
    bl      print
    ret     x27

find_peripherals:
    mrs     x9, midr_el1
    ubfx    x9, x9, #4, #12
    cmp     x9, #0xd08
    mov     x9, #0x3f000000
    mov     x28, #0xfe000000
    csel    x28, x28, x9, eq
    ret

// x0 in hex. QEMU's UART is always ready.
print:
    ldr     w12, =0x215040
    mov     x9, #28
1:  lsr     x10, x0, x9
    and     x10, x10, #15
    adr     x11, digits
    ldrb    w10, [x11, x10]
    str     w10, [x28, x12]
    subs    x9, x9, #4
    b.ge    1b
    mov     w10, #'\n'
    str     w10, [x28, x12]
    ret

digits:
    .ascii  "0123456789abcdef"
