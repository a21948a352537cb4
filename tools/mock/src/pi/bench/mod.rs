//! The workbench: follows each register access to the pins, and the pins to the chips.

mod devices;
mod i2c;
mod spi;
mod state;

pub use state::Bench;
