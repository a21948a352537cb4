//! Drivers for the chips, over `embedded-hal` traits only, so they work on any microcontroller.

pub mod mcp3008;
pub mod oled;
pub mod pca9685;
pub mod pcf8574;
