//! The PCA9685's registers, as far as writes reach them.

use super::{Rule, Violation};

pub struct Pca9685 {
    pub registers: [u8; 256],
    /// Sleep stops the outputs until a channel is written or RESTART is set.
    stopped: bool,
}

impl Default for Pca9685 {
    fn default() -> Self {
        let mut registers = [0; 256];
        (registers[0], registers[1], registers[0xFE]) = (0x11, 0x04, 0x1E);
        (0..16).for_each(|channel| registers[9 + 4 * channel] = 0x10);
        Self { registers, stopped: false }
    }
}

impl Pca9685 {
    /// One I2C write: a register number, then values.
    pub fn write(&mut self, bytes: &[u8]) -> Option<Violation> {
        let (&first, values) = bytes.split_first()?;
        let (mut register, mut violation) = (usize::from(first), None);
        for &value in values {
            match register {
                0 => {
                    self.stopped = value & 0x10 != 0 || self.stopped && value & 0x80 == 0;
                    self.registers[0] = value & 0x7F;
                }
                0xFE if !self.sleeps() => {
                    violation =
                        Some(Violation::new(Rule::PrescaleWhileAwake, "the chip ignores it"));
                }
                0xFA..=0xFD => {
                    (0..16).for_each(|n| self.set_channel(register - 0xF4 + 4 * n, value))
                }
                0x06..=0x45 => self.set_channel(register, value),
                _ => self.registers[register] = value,
            }
            if self.registers[0] & 0x20 != 0 {
                register = if matches!(register, 0x45 | 0xFE | 0xFF) { 0 } else { register + 1 };
            }
        }
        violation
    }

    fn set_channel(&mut self, register: usize, value: u8) {
        self.registers[register] = value;
        self.stopped = self.sleeps();
    }

    fn sleeps(&self) -> bool {
        self.registers[0] & 0x10 != 0
    }

    pub fn hertz(&self) -> f64 {
        25e6 / 4096.0 / (f64::from(self.registers[0xFE]) + 1.0)
    }

    /// The part of each period for which channel 0 is high, to the nearest per cent.
    pub fn fan_percent(&self) -> u32 {
        let count =
            |at: usize| u32::from(self.registers[at]) | u32::from(self.registers[at + 1]) << 8;
        let (on, off) = (count(6), count(8));
        let high = match (off & 0x1000 != 0, on & 0x1000 != 0) {
            _ if self.sleeps() || self.stopped => return 0,
            (true, _) => 0,
            (_, true) => 4096,
            _ => off.wrapping_sub(on) & 0xFFF,
        };
        let inverted = self.registers[1] & 0x10 != 0;
        ((if inverted { 4096 - high } else { high }) * 100 + 2048) / 4096
    }
}
