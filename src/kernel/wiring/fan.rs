//! The fan of the Waveshare Fan HAT: channel 0 of a PCA9685, at 50 Hz.

use super::in_use;
use crate::{
    board::{Board, Delay, I2c},
    devices::pca9685::{Channel, Pca9685},
    kernel::{Error, settings::Settings},
};

const PWM_HZ: u32 = 50;

pub struct FanChip {
    chip: Pca9685<I2c>,
    delay: Delay,
}

impl FanChip {
    pub fn new(board: &mut Board, settings: &Settings) -> Result<Self, Error> {
        let chip = Pca9685::new(board.i2c(settings.i2c_hz)?, settings.fan);
        in_use::FAN.raise();
        Ok(Self { chip, delay: board.delay() })
    }

    pub fn drive(&mut self, percent: u8) -> Result<(), Error> {
        // A brown-out would stop the fan unnoticed. Setting the chip up stops it too, so ask first.
        if !self.chip.is_running_at(PWM_HZ)? {
            self.chip.start(PWM_HZ, &mut self.delay)?;
        }
        Ok(self.chip.set_duty(Channel::LED0, percent)?)
    }
}
