//! What the kernel asks the firmware: clocks, health, the board's name and the command line.

use core::time::Duration;

use super::mailbox::{self, FirmwareError, MOST_VALUE_WORDS};

const GET_BOARD_REVISION: u32 = 0x0001_0002;
const GET_BOARD_SERIAL: u32 = 0x0001_0004;
const SET_POWER_STATE: u32 = 0x0002_8001;
const GET_CLOCK_RATE: u32 = 0x0003_0002;
const GET_TEMPERATURE: u32 = 0x0003_0006;
const GET_THROTTLED: u32 = 0x0003_0046;
const GET_CLOCK_RATE_MEASURED: u32 = 0x0003_0047;
const SET_CLOCK_RATE: u32 = 0x0003_8002;
const SET_GPIO_STATE: u32 = 0x0003_8041;
const SET_SDHOST_CLOCK: u32 = 0x0003_8042;
const GET_COMMAND_LINE: u32 = 0x0005_0001;

const ARM_CLOCK: u32 = 3;
const CORE_CLOCK: u32 = 4;
const EMMC2_CLOCK: u32 = 12;
const MEGAHERTZ: u32 = 1_000_000;

/// The longest command line, the firmware's own words included.
pub const COMMAND_LINE_BYTES: usize = 4 * MOST_VALUE_WORDS;

/// Word `index` of the answer to `request`. A tag can be marked as answered and still be empty.
fn ask<const N: usize>(
    tag: u32,
    mut request: [u32; N],
    index: usize,
) -> Result<u32, FirmwareError> {
    let length = mailbox::call(tag, &mut request)?;
    if length > 4 * index { Ok(request[index]) } else { Err(FirmwareError::Unanswered(tag)) }
}

/// The rate in an answer, to the nearest megahertz. The firmware says 0 when it does not know.
fn rate(answer: Result<u32, FirmwareError>) -> Option<u32> {
    let megahertz = answer.ok()?.checked_add(MEGAHERTZ / 2)? / MEGAHERTZ;
    (megahertz > 0).then_some(megahertz * MEGAHERTZ)
}

/// Asks for a core clock of `hz`, and returns the best knowledge of what it is now. The answer
/// echoes the request even when `config.txt` forbids it, so a measurement counts for more.
pub fn pin_core_clock(hz: u32) -> u32 {
    let skip_turbo = 1;
    let answer = rate(ask(SET_CLOCK_RATE, [CORE_CLOCK, hz, skip_turbo], 1));
    measured_core_hz().or(answer).unwrap_or(hz)
}

pub fn measured_core_hz() -> Option<u32> {
    rate(ask(GET_CLOCK_RATE_MEASURED, [CORE_CLOCK, 0], 1))
}

pub fn arm_megahertz() -> Option<u32> {
    let ask_for = |tag| rate(ask(tag, [ARM_CLOCK, 0], 1));
    ask_for(GET_CLOCK_RATE_MEASURED).or_else(|| ask_for(GET_CLOCK_RATE)).map(|hz| hz / MEGAHERTZ)
}

/// In thousandths of a degree Celsius.
pub fn temperature() -> Result<i32, FirmwareError> {
    ask(GET_TEMPERATURE, [0, 0], 1).map(u32::cast_signed)
}

pub fn serial_number() -> Result<u64, FirmwareError> {
    let mut words = [0; 2];
    mailbox::call(GET_BOARD_SERIAL, &mut words)?;
    Ok(u64::from(words[1]) << 32 | u64::from(words[0]))
}

/// Returns whether the controller is there, and is now on.
pub fn power_usb() -> Result<bool, FirmwareError> {
    const POWERING_LIMIT: Duration = Duration::from_secs(2);
    let (device, on_and_wait) = (3, 0b11);
    let words = &mut [device, on_and_wait];
    mailbox::call_within(POWERING_LIMIT, SET_POWER_STATE, words).map(|_| words[1] & 0b11 == 1)
}

pub fn emmc2_hz() -> Option<u32> {
    rate(ask(GET_CLOCK_RATE, [EMMC2_CLOCK, 0], 1))
}

/// On the Pi 4 only.
pub fn signal_to_the_card_at_3v3() {
    const EXPANDER_PIN: u32 = 132;
    let _that_is_how_it_boots_too = mailbox::call(SET_GPIO_STATE, &mut [EXPANDER_PIN, 0]);
}

/// Otherwise the firmware may set SDHOST's divider too.
pub fn take_over_the_sdhost_clock() {
    let _an_old_firmware_never_does = mailbox::call(SET_SDHOST_CLOCK, &mut [0; 3]);
}

/// On the Pi 3B only.
pub fn set_green_led(lit: bool) -> Result<(), FirmwareError> {
    const EXPANDER_PIN: u32 = 130;
    mailbox::call(SET_GPIO_STATE, &mut [EXPANDER_PIN, lit.into()]).map(drop)
}

/// What is holding the chip back right now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Health {
    /// The supply is too weak.
    pub under_voltage: bool,
    /// The clock has been lowered, for that or for heat.
    pub throttled: bool,
    /// The supply has been too weak at some time since the boot.
    pub was_under_voltage: bool,
}

pub fn health() -> Result<Health, FirmwareError> {
    let flags = ask(GET_THROTTLED, [0], 0)?;
    // Bits 1 to 3: ARM capped, throttled, soft temperature limit.
    Ok(Health {
        under_voltage: flags & 1 != 0,
        throttled: flags & 0b1110 != 0,
        was_under_voltage: flags & 1 << 16 != 0,
    })
}

/// The model's short name, as in "Raspberry Pi 4B".
pub fn model() -> &'static str {
    const NEW_STYLE: u32 = 1 << 23;
    let revision = ask(GET_BOARD_REVISION, [0], 0).ok().filter(|code| code & NEW_STYLE != 0);
    match revision.map(|code| code >> 4 & 0xFF) {
        Some(0x08) => "3B",
        Some(0x0D) => "3B+",
        Some(0x0E) => "3A+",
        Some(0x11) => "4B",
        Some(0x12) => "Zero 2 W",
        Some(0x13) => "400",
        Some(0x14) => "CM4",
        _ => "?",
    }
}

/// The firmware's words and then `cmdline.txt`.
pub struct CommandLine {
    bytes: [u8; COMMAND_LINE_BYTES],
    /// Its real length, which may be more than fits.
    pub length: usize,
}

impl CommandLine {
    pub fn read() -> Result<Self, FirmwareError> {
        let mut words = [0; MOST_VALUE_WORDS];
        let length = mailbox::call(GET_COMMAND_LINE, &mut words)?;
        let mut bytes = [0; COMMAND_LINE_BYTES];
        for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
            *bytes = word.to_le_bytes();
        }
        Ok(Self { bytes, length })
    }

    /// The text, less any word that was cut short.
    pub fn whole_words(&self) -> &[u8] {
        self.bytes.get(..self.length).unwrap_or_else(|| {
            &self.bytes[..self.bytes.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0)]
        })
    }
}
