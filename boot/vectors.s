// The exception vectors: four kinds of exception from each origin, 128 bytes apart. Nothing runs
// at EL0, so EL1 needs only the first eight entries. EL2 uses the same table, and only its ninth.

.macro exception
.balign 128
    b       .Lexception
.endm

.section .text.vectors, "ax"
.balign 2048
.global oledpi_vectors
oledpi_vectors:
    exception                           // from the kernel: synchronous
.balign 128
    b       .Linterrupt                 // from the kernel: IRQ
.rept 6
    exception                           // FIQ, SError, and anything from inside a handler
.endr
.balign 128
    b       oledpi_hand_over            // at EL2: the kernel's `hvc`

// Saves what a called function may change. The target is soft-float, so there are no FP registers.
.Linterrupt:
    stp     x0, x1, [sp, #-160]!
    stp     x2, x3, [sp, #16]
    stp     x4, x5, [sp, #32]
    stp     x6, x7, [sp, #48]
    stp     x8, x9, [sp, #64]
    stp     x10, x11, [sp, #80]
    stp     x12, x13, [sp, #96]
    stp     x14, x15, [sp, #112]
    stp     x16, x17, [sp, #128]
    stp     x18, x30, [sp, #144]
    bl      {interrupt}
    tst     w0, #1                      // whether the kernel is to stop here
    ldp     x18, x30, [sp, #144]
    ldp     x16, x17, [sp, #128]
    ldp     x14, x15, [sp, #112]
    ldp     x12, x13, [sp, #96]
    ldp     x10, x11, [sp, #80]
    ldp     x8, x9, [sp, #64]
    ldp     x6, x7, [sp, #48]
    ldp     x4, x5, [sp, #32]
    ldp     x2, x3, [sp, #16]
    ldp     x0, x1, [sp], #160
    b.ne    .Lstop
    eret

// These two save every register, as `trap::Registers` has them, and go on from whatever is there afterwards.
.Lexception:
    stp     x0, x1, [sp, #-272]!
    mov     w1, #1
    b       1f
.Lstop:
    stp     x0, x1, [sp, #-272]!
    mov     w1, #0
1:
.macro x2_to_x29 move
    \move   x2, x3, [sp, #16]
    \move   x4, x5, [sp, #32]
    \move   x6, x7, [sp, #48]
    \move   x8, x9, [sp, #64]
    \move   x10, x11, [sp, #80]
    \move   x12, x13, [sp, #96]
    \move   x14, x15, [sp, #112]
    \move   x16, x17, [sp, #128]
    \move   x18, x19, [sp, #144]
    \move   x20, x21, [sp, #160]
    \move   x22, x23, [sp, #176]
    \move   x24, x25, [sp, #192]
    \move   x26, x27, [sp, #208]
    \move   x28, x29, [sp, #224]
.endm
    x2_to_x29 stp
    mrs     x2, elr_el1
    mrs     x3, spsr_el1
    stp     x2, x3, [sp, #256]
    mrs     x4, sp_el0
    add     x5, sp, #272
    tst     x3, #1                      // in a handler, the stack was this one
    csel    x5, x5, x4, ne
    stp     x30, x5, [sp, #240]
    mov     x0, sp

    // A stack of its own leaves the kernel's as it was. After a second crash it is in use, and goes on.
    ldr     x5, =__stop_stack_top
    sub     x6, x5, x4
    cmp     x6, #(1 << 20)
    csel    x4, x4, x5, lo
    msr     spsel, #0
    mov     sp, x4
    bl      {stop}
    msr     spsel, #1

    ldp     x2, x3, [sp, #256]
    msr     elr_el1, x2
    msr     spsr_el1, x3
    ldp     x30, x2, [sp, #240]
    msr     sp_el0, x2
    x2_to_x29 ldp
    ldp     x0, x1, [sp], #272
    eret
