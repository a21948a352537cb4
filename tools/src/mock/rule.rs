//! The rules that real hardware would punish.

use std::fmt;

use super::trace::Access;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    PinNotAlt0,
    DcNotDriven,
    ClockTooFast,
    WrongSpiMode,
    FifoWithoutTa,
    MovedBeforeDone,
    TwoDevicesSelected,
    BytesDuringReset,
    PartialWord,
    InvalidCommand,
    InvalidArgument,
    NoChargePump,
    WrittenWhileScrolling,
    UnsafeAddressing,
    I2cTiming,
    PrescaleWhileAwake,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PinNotAlt0 => "pin not in ALT0",
            Self::DcNotDriven => "D/C not driven",
            Self::ClockTooFast => "SCLK over the limit",
            Self::WrongSpiMode => "SPI mode is not 0 or 3",
            Self::FifoWithoutTa => "FIFO written without TA",
            Self::MovedBeforeDone => "D/C or chip select moved before DONE",
            Self::TwoDevicesSelected => "two devices selected at once",
            Self::BytesDuringReset => "bytes sent during reset",
            Self::PartialWord => "chip select raised inside a 9-bit word",
            Self::InvalidCommand => "invalid command",
            Self::InvalidArgument => "invalid argument",
            Self::NoChargePump => "display on without the charge pump",
            Self::WrittenWhileScrolling => "RAM written while scrolling",
            Self::UnsafeAddressing => "unsafe addressing",
            Self::I2cTiming => "I2C timing out of range",
            Self::PrescaleWhileAwake => "PRE_SCALE written while awake",
        })
    }
}

/// One breach of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub rule: Rule,
    pub detail: String,
    /// The register access that did it, where registers are involved.
    pub access: Option<Access>,
}

impl Violation {
    pub(super) fn new(rule: Rule, detail: impl Into<String>) -> Self {
        Self { rule, detail: detail.into(), access: None }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, self.detail)?;
        self.access.map_or(Ok(()), |access| write!(f, " (at {access})"))
    }
}
