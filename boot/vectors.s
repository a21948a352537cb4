// The exception vectors: four kinds of exception from each origin, 128 bytes apart. Nothing runs
// at EL0, so EL1 needs only the first eight entries. EL2 uses the same table, and only its ninth.

.macro fatal
.balign 128
    b       {exception}
.endm

.section .text.vectors, "ax"
.balign 2048
.global oledpi_vectors
oledpi_vectors:
    fatal                               // from the kernel: synchronous
.balign 128
    b       .Linterrupt                 // from the kernel: IRQ
.rept 6
    fatal                               // FIQ, SError, and anything from inside a handler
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
    eret
