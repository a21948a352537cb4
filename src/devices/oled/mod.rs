//! The OLED controllers: their panels, their commands and three kinds of wiring.
//!
//! To draw, give an [`Interface`] and a [`Panel`] to [`Display`](crate::display::Display).

mod chip;
pub(crate) mod command;
mod i2c;
mod interface;
mod panel;
mod spi3;
mod spi4;

use embedded_hal::{delay::DelayNs, digital::OutputPin};

pub use chip::Chip;
pub use i2c::I2cInterface;
#[cfg(feature = "async")]
pub use interface::AsyncInterface;
pub use interface::{Costs, Interface, Traffic};
pub use panel::{Panel, PanelBuilder, PanelError, Supply};
pub use spi3::Spi3Interface;
pub use spi4::{Spi4Error, Spi4Interface};

/// The chips ask for 3 and 10 µs, but a module's capacitor on the line may need as long as other
/// drivers give it.
const RESET_MS: u32 = 10;

/// Pulses the controller's reset line, which takes 20 ms. Call it before the first flush, if the line is wired.
pub fn reset<P: OutputPin>(line: &mut P, delay: &mut impl DelayNs) -> Result<(), P::Error> {
    line.set_low()?;
    delay.delay_ms(RESET_MS);
    line.set_high()?;
    delay.delay_ms(RESET_MS);
    Ok(())
}
