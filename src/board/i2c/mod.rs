//! I2C on BSC1. SCL is the core clock divided by DIV.
//!
//! The interrupt's handler moves the bytes. The caller of an [`I2c`] sleeps meanwhile, and the
//! writer to the [`queue`] goes on with its work. Both look now and then, and do the handler's work
//! if it has not, so a lost interrupt only costs time.

mod bus;
mod clock;
mod error;
pub mod queue;
mod recovery;
mod registers;
mod transfer;

pub use bus::I2c;
pub(super) use bus::start;
pub(super) use clock::stop;
pub use error::{I2cError, I2cFault};
pub use registers::PINS;
