//! Pictures, text and the update planner. Nothing here knows the hardware it runs on.
//!
//! Draw on a [`Display`] with `embedded-graphics` or through a [`Terminal`], then call
//! [`Display::flush`]. There is no need to say what changed: redraw the whole picture if that is
//! simpler, and only the difference is sent.
//!
//! ```
//! use core::fmt::Write;
//! use embedded_hal::i2c::I2c;
//! use oledpi::devices::oled::{I2cInterface, Panel};
//! use oledpi::display::{Display, Terminal};
//!
//! fn greet<I: I2c>(i2c: I) -> Result<(), I::Error> {
//!     let mut display = Display::new(I2cInterface::new(i2c, 0x3C), Panel::SSD1306_128X64);
//!     Terminal::new(&mut display).print("Hello from any\nmicrocontroller");
//!     display.flush()
//! }
//! ```

#[cfg(feature = "async")]
mod asynchronous;
mod bitmap;
mod bits;
mod clusters;
mod controller;
mod driver;
mod escape;
mod font;
mod frame;
mod graphics;
#[cfg(pi_layers)]
mod lent_bus;
mod lettering;
mod marks;
mod pen;
mod planner;
mod terminal;

pub use bitmap::Bitmap;
pub use controller::Direction;
#[cfg(pi_layers)]
pub(crate) use controller::{REPAIR_PIECES, Request};
pub use driver::{Display, ScrollError};
pub use font::Font;
pub use frame::{Frame, Rotation, WrongLength};
pub use terminal::Terminal;
#[cfg(pi_layers)]
pub(crate) use {
    lettering::for_each_character,
    marks::{composed, without_marks},
};
