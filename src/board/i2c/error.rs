//! What can go wrong on I2C.

use core::fmt;

use embedded_hal::i2c::{self, ErrorKind, NoAcknowledgeSource};

/// A failed I2C transaction.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct I2cError {
    /// The device that it was for.
    pub address: u8,
    /// What went wrong.
    pub fault: I2cFault,
}

/// The cause of an [`I2cError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum I2cFault {
    /// Nobody acknowledged the address, or the device refused a byte.
    NoAcknowledge,
    /// A device held SCL low for more than 35 ms.
    ClockStretched,
    /// The controller stopped moving bytes.
    Timeout,
    /// A device holds SDA low, and nine clock pulses did not free it.
    SdaStuck,
    /// A write after a read, an empty read, more than 65,535 bytes one way, or an 8-bit address.
    Unsupported,
}

impl fmt::Display for I2cError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match self.fault {
            I2cFault::NoAcknowledge => "no acknowledge",
            I2cFault::ClockStretched => "clock stretched too long",
            I2cFault::Timeout => "timeout",
            I2cFault::SdaStuck => "SDA is stuck low",
            I2cFault::Unsupported => "the controller cannot make this transaction",
        };
        write!(f, "i2c {:#04x}: {cause}", self.address)
    }
}

plain_error!(I2cError);

impl i2c::Error for I2cError {
    fn kind(&self) -> ErrorKind {
        match self.fault {
            I2cFault::NoAcknowledge => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Unknown),
            I2cFault::ClockStretched | I2cFault::SdaStuck => ErrorKind::Bus,
            I2cFault::Timeout | I2cFault::Unsupported => ErrorKind::Other,
        }
    }
}
