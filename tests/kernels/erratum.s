// The sequence that Cortex-A53 erratum 843419 is about: an ADRP at the end of a 4 KiB page, a
// load, and a load through the ADRP's result. It never runs. The linker keeps this section.
.section .text.vectors, "ax"
.balign 4096
.space 4096 - 8
    adrp    x0, __bss_start
    ldr     x1, [x1]
    ldr     x0, [x0, :lo12:__bss_start]
    ret
