//! The fans: channel 0 of a PCA9685, or P0 of a PCF8574. The address tells which it is.

use super::in_use;
use crate::{
    board::Board,
    devices::{
        pca9685::{Channel, Pca9685},
        pcf8574::{self, Pcf8574},
    },
    kernel::{Error, settings::Settings},
};

const PWM_HZ: u32 = 50;

/// Returns the duty that the fan really has: a PCF8574's is either off or on.
pub fn drive_fan(board: &mut Board, settings: &Settings, percent: u8) -> Result<u8, Error> {
    in_use::FAN.raise();
    if pcf8574::ADDRESSES.contains(&settings.fan) {
        let (i2c, on) = (board.i2c(settings.i2c_hz.min(pcf8574::CLOCK_HZ))?, percent > 0);
        // The fan runs while P0 is low.
        Pcf8574::new(i2c, settings.fan).write(!u8::from(on))?;
        return Ok(if on { 100 } else { 0 });
    }
    let mut chip = Pca9685::new(board.i2c(settings.i2c_hz)?, settings.fan);
    // A brown-out would stop the fan unnoticed. Setting the chip up stops it too, so ask first.
    if !chip.is_running_at(PWM_HZ)? {
        chip.start(PWM_HZ, &mut board.delay())?;
    }
    chip.set_duty(Channel::LED0, percent)?;
    Ok(percent)
}
