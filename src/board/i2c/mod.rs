//! I2C on BSC1. SCL is the core clock divided by DIV.
//!
//! The interrupt handler moves the bytes while the caller sleeps. The caller also wakes now and
//! then and does the same work if the handler has not, so a lost interrupt only costs time.

mod bus;
mod error;
mod recovery;
mod registers;
mod transfer;

pub use bus::I2c;
pub(super) use bus::{start, stop};
pub use error::{I2cError, I2cFault};
pub use registers::PINS;
