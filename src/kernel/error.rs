//! One error type for a kernel's `main`.

use core::{convert::Infallible, fmt};

use embedded_hal::{i2c, spi};

use crate::{
    board::{FirmwareError, I2cError, PinInUse, SpiError},
    devices::oled::Chip,
    display::{ScrollError, WrongLength},
};

/// Whatever can fail in a kernel. The library's other errors convert to it with `?`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An SPI transfer failed.
    Spi(SpiError),
    /// An I2C transaction failed.
    I2c(I2cError),
    /// The firmware did not answer.
    Firmware(FirmwareError),
    /// A pin was asked for twice.
    Pin(PinInUse),
    /// A picture had the wrong size.
    Frame(WrongLength),
    /// This chip has no hardware scrolling.
    NoScrolling(Chip),
    /// Hardware scrolling was asked of a picture turned by 90 or 270 degrees.
    SidewaysScrolling,
    /// Something else, in a few words.
    Other(&'static str),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Spi(error) => error.fmt(f),
            Self::I2c(error) => error.fmt(f),
            Self::Firmware(error) => error.fmt(f),
            Self::Pin(error) => error.fmt(f),
            Self::Frame(error) => error.fmt(f),
            Self::NoScrolling(chip) => ScrollError::<Infallible>::Unsupported(chip).fmt(f),
            Self::SidewaysScrolling => ScrollError::<Infallible>::Sideways.fmt(f),
            Self::Other(cause) => f.write_str(cause),
        }
    }
}

plain_error!(Error);

impl i2c::Error for Error {
    fn kind(&self) -> i2c::ErrorKind {
        if let Self::I2c(error) = self { error.kind() } else { i2c::ErrorKind::Other }
    }
}

impl spi::Error for Error {
    fn kind(&self) -> spi::ErrorKind {
        spi::ErrorKind::Other
    }
}

macro_rules! convert {
    ($($source:ty => $conversion:expr,)*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                $conversion(error)
            }
        }
    )*};
}

convert! {
    SpiError => Self::Spi,
    I2cError => Self::I2c,
    FirmwareError => Self::Firmware,
    PinInUse => Self::Pin,
    WrongLength => Self::Frame,
    fmt::Error => |_| Self::Other("text could not be written"),
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

impl From<ScrollError<Error>> for Error {
    fn from(error: ScrollError<Error>) -> Self {
        match error {
            ScrollError::Unsupported(chip) => Self::NoScrolling(chip),
            ScrollError::Sideways => Self::SidewaysScrolling,
            ScrollError::Bus(error) => error,
        }
    }
}
