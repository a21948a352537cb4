//! The PCA9685's registers.

use crate::{Chip, I2cChip, Rule, Violation};

const MODE1: usize = 0x00;
const MODE2: usize = 0x01;
const LED0_ON_L: usize = 0x06;
const LED0_OFF_L: usize = 0x08;
const LED15_OFF_H: usize = 0x45;
const ALL_LED_ON_L: usize = 0xFA;
const ALL_LED_OFF_H: usize = 0xFD;
const PRE_SCALE: usize = 0xFE;

const RESTART: u8 = 0x80;
const AUTO_INCREMENT: u8 = 0x20;
const SLEEP: u8 = 0x10;
const INVERT: u8 = 0x10;
/// In a count: the output stays that way for the whole period.
const FULL: u32 = 0x1000;

/// Sixteen PWM outputs on I2C.
pub struct Pca9685 {
    /// By their number.
    pub registers: [u8; 256],
    /// How often a running output was stopped by sleep.
    pub interruptions: u32,
    pointer: usize,
    /// Sleep stops the outputs until a channel is written or RESTART is set.
    stopped: bool,
    violations: Vec<Violation>,
}

impl Default for Pca9685 {
    fn default() -> Self {
        let mut registers = [0; 256];
        registers[MODE1] = 0x11;
        registers[MODE2] = 0x04;
        registers[PRE_SCALE] = 0x1E;
        for channel in 0..16 {
            registers[LED0_OFF_L + 1 + 4 * channel] = 0x10;
        }
        Self { registers, interruptions: 0, pointer: 0, stopped: false, violations: Vec::new() }
    }
}

impl Pca9685 {
    /// The outputs' frequency.
    pub fn hertz(&self) -> f64 {
        25e6 / 4096.0 / (f64::from(self.registers[PRE_SCALE]) + 1.0)
    }

    /// The part of each period for which channel 0 is high, to the nearest per cent.
    pub fn fan_percent(&self) -> u32 {
        let count =
            |at: usize| u32::from(self.registers[at]) | u32::from(self.registers[at + 1]) << 8;
        let on = count(LED0_ON_L);
        let off = count(LED0_OFF_L);
        let high = match (off & FULL != 0, on & FULL != 0) {
            _ if self.sleeps() || self.stopped => return 0,
            (true, _) => 0,
            (_, true) => 4096,
            _ => off.wrapping_sub(on) & 0xFFF,
        };
        let inverted = self.registers[MODE2] & INVERT != 0;
        ((if inverted { 4096 - high } else { high }) * 100 + 2048) / 4096
    }

    fn store(&mut self, value: u8) {
        match self.pointer {
            MODE1 => {
                self.interruptions += u32::from(value & SLEEP != 0 && self.fan_percent() > 0);
                self.stopped = value & SLEEP != 0 || self.stopped && value & RESTART == 0;
                self.registers[MODE1] = value & !RESTART;
            }
            PRE_SCALE if !self.sleeps() => self
                .violations
                .push(Violation::new(Rule::PrescaleWhileAwake, "the chip ignores it")),
            register @ ALL_LED_ON_L..=ALL_LED_OFF_H => {
                let in_channel_0 = LED0_ON_L + register - ALL_LED_ON_L;
                for channel in 0..16 {
                    self.set_channel(in_channel_0 + 4 * channel, value);
                }
            }
            register @ LED0_ON_L..=LED15_OFF_H => self.set_channel(register, value),
            register => self.registers[register] = value,
        }
    }

    fn set_channel(&mut self, register: usize, value: u8) {
        self.registers[register] = value;
        self.stopped = self.sleeps();
    }

    fn sleeps(&self) -> bool {
        self.registers[MODE1] & SLEEP != 0
    }

    fn move_on(&mut self) {
        if self.registers[MODE1] & AUTO_INCREMENT != 0 {
            let wraps = matches!(self.pointer, LED15_OFF_H | PRE_SCALE..);
            self.pointer = if wraps { 0 } else { self.pointer + 1 };
        }
    }
}

impl Chip for Pca9685 {
    fn take_violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }
}

impl I2cChip for Pca9685 {
    fn write(&mut self, bytes: &[u8]) {
        let [first, values @ ..] = bytes else { return };
        self.pointer = usize::from(*first);
        for &value in values {
            self.store(value);
            self.move_on();
        }
    }

    fn read(&mut self) -> u8 {
        let value = self.registers[self.pointer];
        self.move_on();
        value
    }
}
