#![no_std]
#![no_main]

use oledpi::{
    devices::oled::{I2cInterface, Panel},
    display::Display,
};

#[unsafe(no_mangle)]
extern "C" fn program() {
    let mut display = Display::new(I2cInterface::new(small::NoBus, 0x3C), Panel::SSD1306_128X64);
    // The first flush sets the panel up, and the second plans a change.
    let Ok(()) = display.flush();
    small::greet(&mut display);
    let Ok(()) = display.flush();
}
