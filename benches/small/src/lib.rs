//! All that the two programs share: start-up, a bus that goes nowhere, and the drawing.

#![no_std]

use core::{arch::global_asm, convert::Infallible, hint::black_box, panic::PanicInfo};

use embedded_graphics::{
    mono_font::{MonoTextStyle, ascii::FONT_6X10},
    pixelcolor::BinaryColor,
    prelude::*,
    text::Text,
};
use embedded_hal::i2c::{ErrorType, I2c, Operation};

// Paints the stack, runs `program`, and reports through QEMU's exit status how many 64-byte blocks
// of the paint are gone.
global_asm!(
    ".section .text.reset, \"ax\"",
    ".global reset",
    ".thumb_func",
    "reset:",
    "    ldr r4, =0x20000000",
    "    ldr r5, =0xA5A5A5A5",
    "    mov r6, sp",
    "    mov r0, r4",
    "1:  stm r0!, {{r5}}",
    "    cmp r0, r6",
    "    blo 1b",
    "    bl program",
    "2:  ldm r4!, {{r0}}",
    "    cmp r0, r5",
    "    beq 2b",
    "    subs r2, r6, r4",
    "    adds r2, #67",
    "    lsrs r2, #6",
    "    ldr r1, =0x20026", // semihosting: the application has ended
    "    push {{r1, r2}}",
    "    mov r1, sp",
    "    movs r0, #0x20", // SYS_EXIT_EXTENDED
    "    bkpt 0xAB",
    ".ltorg",
);

#[panic_handler]
fn panic(_: &PanicInfo<'_>) -> ! {
    loop {}
}

pub struct NoBus;

impl ErrorType for NoBus {
    type Error = Infallible;
}

impl I2c for NoBus {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), Infallible> {
        black_box((address, operations));
        Ok(())
    }
}

pub fn greet(display: &mut impl DrawTarget<Color = BinaryColor>) {
    let _ = Text::new("Hello", Point::new(0, 10), MonoTextStyle::new(&FONT_6X10, BinaryColor::On))
        .draw(display);
}
