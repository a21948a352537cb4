//! An OLED module: its three serial inputs, and the faults that can befall it.

mod addressing;
mod commands;
mod controller;
mod glass;

use fastrand::Rng;

use super::{Rule, Violation, capture::Transfer};
use crate::picture::Picture;
use controller::Controller;
pub use glass::{Chip, Glass};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum PanelFault {
    /// A brown-out: registers reset, RAM is noise
    PowerLoss,
    /// Some bytes of RAM change
    Corruption,
    /// Any mode, window, scroll and set-up, and half a command, as another program might leave
    Scramble,
    /// The cable comes off
    Unplug,
    /// The cable goes back on
    Plug,
}

pub struct Module {
    controller: Controller,
    plugged_in: bool,
    /// The bits of a 3-wire word so far, and their number.
    shift_register: (u32, u32),
    random: Rng,
}

impl Module {
    /// A module just powered on. `seed` decides its RAM's noise and its faults.
    pub fn new(glass: Glass, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let controller = Controller::new(glass, &mut random);
        Self { controller, plugged_in: true, shift_register: (0, 0), random }
    }

    /// What a person sees.
    pub fn picture(&self) -> Picture {
        self.controller.picture()
    }

    pub fn is_lit(&self) -> bool {
        self.controller.is_lit()
    }

    pub fn is_scrolling(&self) -> bool {
        self.controller.registers.scrolling
    }

    pub fn contrast(&self) -> u8 {
        self.controller.registers.contrast
    }

    pub fn is_plugged_in(&self) -> bool {
        self.plugged_in
    }

    /// The breaches since the last call.
    pub fn take_violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.controller.violations)
    }

    /// Lets the chip's own frames go by, which moves a scrolling picture.
    pub fn run_frames(&mut self, frames: u32) {
        self.controller.run_frames(frames);
    }

    /// The reset line fell. RAM keeps its contents.
    pub fn reset(&mut self) {
        self.controller.reset();
    }

    pub fn spi4(&mut self, is_data: bool, byte: u8) {
        match (self.plugged_in, is_data) {
            (false, _) => {}
            (true, true) => self.controller.data(byte),
            (true, false) => self.controller.command(byte),
        }
    }

    /// Eight clocks of 3-wire SPI. Returns the word that they complete: whether it is data, and its byte.
    pub fn spi3(&mut self, byte: u8) -> Option<(bool, u8)> {
        let (bits, count) = &mut self.shift_register;
        (*bits, *count) = (*bits << 8 | u32::from(byte), *count + 8);
        *count = count.checked_sub(9)?;
        let word = *bits >> *count;
        let (is_data, byte) = (word & 0x100 != 0, word as u8);
        self.spi4(is_data, byte);
        Some((is_data, byte))
    }

    /// Chip select rose.
    pub fn deselect(&mut self) {
        let (_, stray_bits) = std::mem::take(&mut self.shift_register);
        if stray_bits > 0 {
            self.controller.breach(Rule::PartialWord, format!("{stray_bits} bits were left over"));
        }
    }

    /// One I2C write, without its address.
    pub fn i2c(&mut self, mut bytes: &[u8]) {
        while let [control, rest @ ..] = bytes {
            if control & 0x3F != 0 {
                self.controller.breach(Rule::InvalidCommand, format!("control byte {control:02x}"));
            }
            let count = if control & 0x80 != 0 { rest.len().min(1) } else { rest.len() };
            rest[..count].iter().for_each(|&byte| self.spi4(control & 0x40 != 0, byte));
            bytes = &rest[count..];
        }
    }

    /// Plays one line of a capture. I2C writes to other devices pass by.
    pub fn replay(&mut self, transfer: &Transfer) {
        match transfer {
            Transfer::Commands(bytes) => bytes.iter().for_each(|&byte| self.spi4(false, byte)),
            Transfer::Data(bytes) => bytes.iter().for_each(|&byte| self.spi4(true, byte)),
            Transfer::I2c(0x3C | 0x3D, bytes) => self.i2c(bytes),
            Transfer::I2c(..) => {}
        }
    }

    pub fn inject(&mut self, fault: PanelFault) {
        match fault {
            PanelFault::Corruption => self.controller.corrupt(&mut self.random),
            PanelFault::Scramble => self.controller.scramble(&mut self.random),
            PanelFault::PowerLoss | PanelFault::Unplug | PanelFault::Plug => {
                self.controller = Controller::new(self.controller.glass, &mut self.random);
                self.controller.excuse();
            }
        }
        if matches!(fault, PanelFault::Unplug | PanelFault::Plug) {
            self.plugged_in = fault == PanelFault::Plug;
        }
    }

    /// The driver cannot know what the chip has just missed, so nothing counts against it until it
    /// sets the panel up again.
    pub fn excuse(&mut self) {
        self.controller.excuse();
    }
}
