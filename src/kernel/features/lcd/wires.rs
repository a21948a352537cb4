//! A transfer, over six pins or through a backpack.

use embedded_hal::{delay::DelayNs, i2c::Operation};

use super::hd44780::Transfer;
use crate::{
    board::Gpio,
    devices::pcf8574,
    kernel::{Error, service::Io},
};

/// How a character display is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lcd {
    /// Through a PCF8574 with this address.
    Backpack(u8),
    /// RS, E, and D4 to D7.
    Pins([Gpio; 6]),
}

// The backpack's pins. RW stays low, and the data is on the upper four.
const RS: u8 = 1;
const E: u8 = 1 << 2;
const BACKLIGHT: u8 = 1 << 3;

/// RS and the data settle before E rises, and are taken as it falls.
pub fn send(
    transfer: Transfer,
    lcd: Lcd,
    is_lit: bool,
    i2c_hz: u32,
    io: &mut Io<'_>,
) -> Result<(), Error> {
    let (is_data, nibbles): (bool, &[u8]) = match transfer {
        Transfer::Nibble(nibble) => (false, &[nibble]),
        Transfer::Resume => (false, &[3, 3, 2, 2, 8]),
        Transfer::Command(byte) => (false, &[byte >> 4, byte & 0xF]),
        Transfer::Data(byte) => (true, &[byte >> 4, byte & 0xF]),
    };
    match lcd {
        Lcd::Backpack(address) => {
            let light = if is_lit { BACKLIGHT } else { 0 };
            let levels = |nibble: &u8| nibble << 4 | light | if is_data { RS } else { 0 };
            let pulses = nibbles.iter().flat_map(|nibble| [levels(nibble) | E, levels(nibble)]);
            let bytes: heapless::Vec<u8, 11> =
                [levels(&nibbles[0])].into_iter().chain(pulses).collect();
            io.buses().i2c_transaction(
                address,
                i2c_hz.min(pcf8574::CLOCK_HZ),
                &mut [Operation::Write(&bytes)],
            )?;
        }
        Lcd::Pins([rs, e, data @ ..]) => {
            io.pins().set_pin(rs, is_data);
            for (number, nibble) in nibbles.iter().enumerate() {
                // On a backpack, the bytes in between take longer than this.
                if matches!(transfer, Transfer::Resume) && number > 0 {
                    io.clock().delay().delay_us(110);
                }
                for (bit, pin) in (0..).zip(data) {
                    io.pins().set_pin(pin, nibble >> bit & 1 == 1);
                }
                for level in [true, false] {
                    io.clock().delay().delay_us(1);
                    io.pins().set_pin(e, level);
                }
            }
        }
    }
    Ok(())
}
