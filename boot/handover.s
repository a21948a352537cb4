// Starts another kernel as the firmware would. All of this runs at EL2, with the MMU off.

.equ LOAD_ADDRESS, 0x80000
// No kernel uses the first page, and the firmware's stub fills only its start.
.equ RESIDENT, 0xf00
// Core N jumps to the address that a kernel puts in the word at SPIN_TABLE + 8 * N.
.equ SPIN_TABLE, 0xd8
// The BCM2837 wakes a core by its mailbox, and the BCM2711 by the GIC.
.equ LOCAL, 0x40000000
.equ MAILBOX_CONTROL, 0x50
.equ MAILBOX_SET, 0x80
.equ MAILBOX_READ_CLEAR, 0xc0
.equ GICD_SGIR, 0xff841f00
.equ GICC, 0xff842000

.macro branch_if_bcm2711 label
    mrs     x9, midr_el1
    ubfx    x9, x9, #4, #12
    cmp     x9, #0xd08                  // a Cortex-A72
    b.eq    \label
.endm

.section .text.handover, "ax"

// Cores 1 to 3 sleep here, until `oledpi_hand_over` calls them away.
oledpi_park:
    mrs     x9, CurrentEL
    cmp     x9, #(2 << 2)
    b.ne    .Lsleep_for_ever
    mov     x9, #(1 << 4)               // IMO: an interrupt is EL2's, so it ends `wfi`
    msr     hcr_el2, x9
    isb
    mrs     x5, mpidr_el1
    and     x5, x5, #3
    branch_if_bcm2711 .Lawait_the_gic

    mov     x6, #LOCAL
    add     x7, x6, x5, lsl #2
    add     x6, x6, x5, lsl #4
    mov     w9, #1
    str     w9, [x7, #MAILBOX_CONTROL]
1:  wfi
    ldr     w9, [x6, #MAILBOX_READ_CLEAR]
    cbz     w9, 1b
    str     w9, [x6, #MAILBOX_READ_CLEAR]
    str     wzr, [x7, #MAILBOX_CONTROL]
    b       .Lcalled_away

.Lawait_the_gic:
    ldr     w6, =GICC
    mov     w9, #0xff
    str     w9, [x6, #4]                // PMR
    mov     w9, #1
    str     w9, [x6]                    // CTLR
1:  wfi
    ldr     w9, [x6, #0xc]              // IAR
    cmp     w9, #1023                   // nothing is pending
    b.eq    1b
    str     w9, [x6, #0x10]             // EOIR

.Lcalled_away:
    msr     hcr_el2, xzr
    ic      iallu
    dsb     sy
    isb
    mov     x9, #(RESIDENT + .Lspin - .Lresident)
    br      x9

.Lsleep_for_ever:
    wfi
    b       .Lsleep_for_ever

// x0: the new image. x1: its length. x2: the end of all memory that may be in a cache.
oledpi_hand_over:
    ldr     w9, =0x30d00800             // SCTLR_EL1 with MMU and caches off
    msr     sctlr_el1, x9
    msr     hcr_el2, xzr
    msr     vbar_el2, xzr
    isb

    // A line left in a cache would later overwrite the new kernel's memory, or stand in for it.
1:  subs    x2, x2, #64
    dc      civac, x2
    b.hi    1b
    dsb     sy

    adr     x6, .Lresident
    adr     x7, .Lend_of_resident
    mov     x8, #RESIDENT
1:  ldr     w9, [x6], #4
    str     w9, [x8], #4
    cmp     x6, x7
    b.lo    1b
    dsb     sy
    ic      iallu
    dsb     sy
    isb

    branch_if_bcm2711 .Lcall_by_the_gic
    mov     x6, #LOCAL
    mov     w9, #1
    str     w9, [x6, #MAILBOX_SET + 16]
    str     w9, [x6, #MAILBOX_SET + 32]
    str     w9, [x6, #MAILBOX_SET + 48]
    b       .Lawait_the_cores
.Lcall_by_the_gic:
    ldr     w6, =GICD_SGIR
    mov     w9, #(1 << 24)              // interrupt 0, to every core but this one
    str     w9, [x6]

    // Each core clears its word once it has left this image. They have a second for it.
.Lawait_the_cores:
    mrs     x6, cntpct_el0
    mrs     x7, cntfrq_el0
    add     x6, x6, x7
    mov     x8, #SPIN_TABLE
1:  yield
    ldp     x9, x10, [x8, #8]
    ldr     x11, [x8, #24]
    orr     x9, x9, x10
    orr     x9, x9, x11
    cbz     x9, 2f
    mrs     x7, cntpct_el0
    cmp     x7, x6
    b.lo    1b
2:  mov     x9, #RESIDENT
    br      x9

// From here on, the code runs from its copy at RESIDENT.
.Lresident:
    mov     x4, #LOAD_ADDRESS
    mov     x2, x4
1:  ldp     x9, x10, [x0], #16
    stp     x9, x10, [x2], #16
    subs    x1, x1, #16
    b.hi    1b
    dsb     sy
    tlbi    alle1
    mrs     x0, tpidr_el2               // as the firmware gave it
    b       .Lenter

// What the firmware's stub does with cores 1 to 3. x5 is the core's number.
.Lspin:
    mov     x6, #SPIN_TABLE
    str     xzr, [x6, x5, lsl #3]
    dsb     sy
1:  wfe
    ldr     x4, [x6, x5, lsl #3]
    cbz     x4, 1b
    mov     x0, xzr

.Lenter:
    ic      iallu
    dsb     sy
    isb
    mov     x1, xzr
    mov     x2, xzr
    mov     x3, xzr
    br      x4
.Lend_of_resident:
