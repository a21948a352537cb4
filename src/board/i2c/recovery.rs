//! Frees a bus on which a device was cut off in the middle of a byte.

use core::time::Duration;

use super::{
    I2cFault,
    registers::{PINS, SCL, SDA},
};
use crate::{
    arch::time,
    board::gpio::{Function, Gpio},
};

const HALF_PERIOD: Duration = Duration::from_micros(5);

/// Clocks the device until it lets go of SDA. This must come before a transfer: the controller
/// would take the low line for acknowledges, and report success.
pub fn free_stuck_sda() -> Result<(), I2cFault> {
    // With SCL held low too, pulses could not be seen; the transfer will report the stretch.
    if SDA.is_high() || !SCL.is_high() {
        return Ok(());
    }
    for pin in PINS {
        pin.set_function(Function::Input);
        pin.set_level(false);
    }
    for _ in 0..9 {
        // Each pulse ends in an attempt at a stop: SDA rising while SCL is high. It works as soon
        // as the device leaves SDA alone, before the device can start another bit.
        pull_low(SCL, true);
        pull_low(SDA, true);
        pull_low(SCL, false);
        pull_low(SDA, false);
        if SDA.is_high() {
            break;
        }
    }
    let freed = SDA.is_high();
    for pin in &PINS {
        pin.set_function(Function::Alt0);
    }
    if freed { Ok(()) } else { Err(I2cFault::SdaStuck) }
}

/// The lines are open-drain, so they are pulled low or released, never driven high.
fn pull_low(pin: Gpio, low: bool) {
    pin.set_function(if low { Function::Output } else { Function::Input });
    time::delay(HALF_PERIOD);
}
