//! The chips behind the `embedded-hal` traits.

mod delay;
mod handle;
mod i2c;
mod panel;
mod pin;
mod spi;

pub use delay::NoDelay;
pub use handle::{Mock, Traffic};
pub use i2c::I2cBus;
pub use pin::{Input, Pin};
pub use spi::{Spi, SpiBus};
