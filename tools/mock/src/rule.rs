//! The rules that real hardware would punish.

use std::fmt;

macro_rules! rules {
    ($($rule:ident: $text:literal,)*) => {
        /// Something that real hardware would punish.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $text] $rule,)*
        }

        impl fmt::Display for Rule {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$rule => $text,)* })
            }
        }
    };
}

rules! {
    PinNotAlt0: "pin not in ALT0",
    DcNotDriven: "D/C not driven",
    ClockTooFast: "SCLK over the limit",
    WrongSpiMode: "SPI mode is not 0 or 3",
    FifoWithoutTa: "FIFO written without TA",
    MovedBeforeDone: "D/C or chip select moved before DONE",
    TwoDevicesSelected: "two devices selected at once",
    BytesDuringReset: "bytes sent during reset",
    PartialWord: "chip select raised inside a 9-bit word",
    InvalidCommand: "invalid command",
    InvalidArgument: "invalid argument",
    NoChargePump: "display on without the charge pump",
    PumpWithExternalSupply: "charge pump on beside an external supply",
    WrittenWhileScrolling: "RAM written while scrolling",
    UnsafeAddressing: "unsafe addressing",
    I2cTiming: "I2C timing out of range",
    PrescaleWhileAwake: "PRE_SCALE written while awake",
    UsbUnpowered: "USB controller used without power",
    UsbTiming: "USB step too early or too late",
    UsbSetUp: "USB controller set up wrongly",
    UsbFifoLayout: "USB FIFOs overlap or do not fit",
    UsbFifoUse: "USB FIFO misused",
    UsbBusyEndpoint: "busy USB endpoint changed",
    UsbAddressOrder: "USB address set after its status packet",
    UsbDataToggle: "USB data toggle out of step",
    UsbNoAnswer: "USB request not answered",
    SdSetUp: "SD controller set up wrongly",
    SdTiming: "SD clock or delay out of range",
    SdCommand: "SD command out of turn",
    SdFifo: "SD FIFO misused",
    LcdBusy: "character display written while busy",
}

/// One breach of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// What the driver did.
    pub detail: String,
    /// The register access that did it, where registers are involved.
    pub cause: Option<String>,
}

impl Violation {
    /// A breach of `rule`.
    pub fn new(rule: Rule, detail: impl Into<String>) -> Self {
        Self { rule, detail: detail.into(), cause: None }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, self.detail)?;
        self.cause.as_ref().map_or(Ok(()), |access| write!(f, " (at {access})"))
    }
}
