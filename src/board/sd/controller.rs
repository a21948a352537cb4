//! What the card's protocol needs of a controller.

use core::time::Duration;

use crate::arch::time::Instant;

pub const SECTOR_BYTES: usize = 512;
pub type Sector = [u8; SECTOR_BYTES];

/// The fastest clock for a card that has not been identified.
pub const IDENTIFYING_HZ: u32 = 400_000;
/// For a command, and for any step of the controller's own.
pub const COMMAND_LIMIT: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SdError {
    NoAnswer,
    NeverReady,
    TooSlow,
    Noise,
    Refused,
    Swapped,
    DeadController,
}

impl SdError {
    /// Whether another try could go better.
    pub fn may_pass(self) -> bool {
        !matches!(self, Self::NeverReady | Self::Swapped | Self::DeadController)
    }

    pub fn message(self) -> &'static str {
        match self {
            Self::NoAnswer => "no card answers: it is missing, or has been pulled out",
            Self::NeverReady => "the card does not start: it may be dead",
            Self::TooSlow => "the card took too long: it may be failing",
            Self::Noise => "data was damaged on its way to or from the card: clean its contacts",
            Self::Refused => "the card reports an error: it may be worn out or write-protected",
            Self::Swapped => "the card has been swapped: put the first one back, or reboot",
            Self::DeadController => "the card's controller does not answer",
        }
    }
}

/// The kinds of reply, as the SD specification names them, and the sector that follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    None,
    /// Also R6 and R7.
    R1,
    /// The card may be busy after it.
    R1b,
    /// It has 128 bits.
    R2,
    /// It has no CRC.
    R3,
    R1ThenRead,
    R1ThenWrite,
}

#[derive(Clone, Copy)]
pub struct Command(pub u32, pub Reply);

pub trait Controller {
    /// From any state to powered and idle.
    fn reset(&self) -> Result<(), SdError>;
    fn set_clock(&self, max_hz: u32) -> Result<(), SdError>;
    /// Returns the reply, lowest word first.
    fn send(&self, command: Command, argument: u32) -> Result<[u32; 4], SdError>;
    fn read(&self, sector: &mut Sector, deadline: Instant) -> Result<(), SdError>;
    fn write(&self, sector: &Sector, deadline: Instant) -> Result<(), SdError>;
}

/// Spins until `look` is true or fails. At the `deadline` the error is `late`.
pub fn wait_for(
    deadline: Instant,
    late: SdError,
    mut look: impl FnMut() -> Result<bool, SdError>,
) -> Result<(), SdError> {
    loop {
        // The time first: after a long interrupt, `look` still gets its last chance.
        let is_late = deadline.has_passed();
        if look()? {
            return Ok(());
        }
        if is_late {
            return Err(late);
        }
    }
}

/// For a step that takes the controller no time to speak of.
pub fn wait_for_the_controller(mut is_done: impl FnMut() -> bool) -> Result<(), SdError> {
    wait_for(Instant::now() + COMMAND_LIMIT, SdError::DeadController, || Ok(is_done()))
}
