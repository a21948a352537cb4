#![doc = include_str!("../README.md")]

mod buzzer;
pub mod capture;
mod chip;
mod command_chip;
mod hal;
mod hd44780;
mod lamp;
mod mcp3008;
pub mod oled;
mod pca9685;
mod pcf8574;
pub mod pi;
mod picture;
mod register_chip;
mod rule;
pub mod sd;
pub mod usb;

pub use buzzer::{Buzzer, Tone};
pub use chip::{Chip, I2cChip, SpiChip};
pub use command_chip::CommandChip;
pub use hal::{I2cBus, Input, Mock, NoDelay, Pin, Spi, SpiBus, Traffic};
pub use hd44780::{Hd44780, LcdCell, LcdWiring};
pub use lamp::Lamp;
pub use mcp3008::Mcp3008;
pub use pca9685::Pca9685;
pub use pcf8574::Pcf8574;
pub use picture::Picture;
pub use register_chip::RegisterChip;
pub use rule::{Rule, Violation};
