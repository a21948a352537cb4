#![no_std]
#![no_main]

use ssd1306::{I2CDisplayInterface, Ssd1306, prelude::*};

#[unsafe(no_mangle)]
extern "C" fn program() {
    let interface = I2CDisplayInterface::new(small::NoBus);
    let mut display = Ssd1306::new(interface, DisplaySize128x64, DisplayRotation::Rotate0)
        .into_buffered_graphics_mode();
    let _ = display.init();
    small::greet(&mut display);
    let _ = display.flush();
}
