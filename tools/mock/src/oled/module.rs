//! An OLED module: its three serial inputs, and the faults that can befall it.

use fastrand::Rng;

use super::{AddressPointer, Glass, controller::Controller};
use crate::{Chip, I2cChip, Picture, Rule, SpiChip, Violation, capture::Transfer};

/// Something that can happen to a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// A controller and its glass, on SPI or I2C.
pub struct Module {
    controller: Controller,
    plugged_in: bool,
    in_reset: bool,
    /// The level on D/C, if it is driven. Without the pin, SPI has three wires.
    dc: Option<Option<bool>>,
    /// The bits of a 3-wire word so far, and their number.
    shift_register: (u32, u32),
    random: Rng,
}

impl Module {
    /// A module just powered on. `seed` decides its RAM's noise and its faults.
    pub fn new(glass: Glass, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let controller = Controller::new(glass, &mut random);
        Self {
            controller,
            plugged_in: true,
            in_reset: false,
            dc: None,
            shift_register: (0, 0),
            random,
        }
    }

    /// What a person sees.
    pub fn picture(&self) -> Picture {
        self.controller.picture()
    }

    /// Whether the display is on and has its supply.
    pub fn is_lit(&self) -> bool {
        self.controller.is_lit()
    }

    /// Whether the chip is moving the picture.
    pub fn is_scrolling(&self) -> bool {
        self.controller.registers.scrolling
    }

    /// All of RAM, by page and segment.
    pub fn ram(&self) -> Vec<u8> {
        self.controller.ram.concat()
    }

    /// The address pointer.
    pub fn pointer(&self) -> AddressPointer {
        self.controller.addressing.pointer()
    }

    /// The brightness, which the picture does not show.
    pub fn contrast(&self) -> u8 {
        self.controller.registers.contrast
    }

    /// Lets the chip's own frames go by, which moves a scrolling picture.
    pub fn run_frames(&mut self, frames: u32) {
        self.controller.run_frames(frames);
    }

    /// Follows the reset line. RAM keeps its contents.
    pub fn hold_in_reset(&mut self, held: bool) {
        if !std::mem::replace(&mut self.in_reset, held) && held {
            self.controller.reset();
        }
    }

    pub(crate) fn set_dc(&mut self, level: Option<bool>) {
        self.dc = Some(level);
    }

    /// A command or data byte.
    pub fn spi4(&mut self, is_data: bool, byte: u8) {
        match (self.plugged_in, is_data) {
            (false, _) => {}
            _ if self.in_reset => {
                let detail = "the panel's reset line is low";
                self.controller.violations.push(Violation::new(Rule::BytesDuringReset, detail));
            }
            (true, true) => self.controller.data(byte),
            (true, false) => self.controller.command(byte),
        }
    }

    /// Eight clocks of 3-wire SPI. Returns the word that they complete: whether it is data, and its byte.
    pub fn spi3(&mut self, byte: u8) -> Option<(bool, u8)> {
        let chip = self.controller.glass.chip;
        if !chip.datasheet().has_3_wire_spi {
            self.controller.breach(Rule::DcNotDriven, format!("the {chip} has no 3-wire SPI"));
            return None;
        }
        let (bits, count) = &mut self.shift_register;
        *bits = *bits << 8 | u32::from(byte);
        *count += 8;
        *count = count.checked_sub(9)?;
        let word = *bits >> *count;
        let (is_data, byte) = (word & 0x100 != 0, word as u8);
        self.spi4(is_data, byte);
        Some((is_data, byte))
    }

    /// Plays one line of a capture. A logic analyser may give the I2C address in eight bits.
    /// A write to another device passes by, and its address is returned.
    pub fn replay(&mut self, transfer: &Transfer) -> Option<u8> {
        match transfer {
            Transfer::Commands(bytes) => bytes.iter().for_each(|&byte| self.spi4(false, byte)),
            Transfer::Data(bytes) => bytes.iter().for_each(|&byte| self.spi4(true, byte)),
            Transfer::I2c(0x3C | 0x3D | 0x78 | 0x7A, bytes) => self.write(bytes),
            Transfer::I2c(address, _) => return Some(*address),
        }
        None
    }

    /// Has `fault` happen now.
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
}

impl Chip for Module {
    fn take_violations(&mut self) -> Vec<Violation> {
        let mut violations = std::mem::take(&mut self.controller.violations);
        violations.dedup();
        violations
    }

    /// Nothing counts against the driver until it sets the panel up again.
    fn excuse(&mut self) {
        self.controller.excuse();
    }
}

impl SpiChip for Module {
    fn exchange(&mut self, mosi: u8) -> u8 {
        match self.dc {
            None => _ = self.spi3(mosi),
            Some(Some(is_data)) => self.spi4(is_data, mosi),
            Some(None) => self.controller.breach(Rule::DcNotDriven, "it was never set"),
        }
        // A panel has no output.
        0xFF
    }

    fn deselect(&mut self) {
        let (_, stray_bits) = std::mem::take(&mut self.shift_register);
        if stray_bits > 0 {
            self.controller.breach(Rule::PartialWord, format!("{stray_bits} bits were left over"));
        }
    }
}

impl I2cChip for Module {
    fn acknowledges(&self) -> bool {
        self.plugged_in
    }

    fn write(&mut self, mut bytes: &[u8]) {
        const ONE_BYTE: u8 = 0x80;
        const DATA: u8 = 0x40;
        while let [control, rest @ ..] = bytes {
            if control & !(ONE_BYTE | DATA) != 0 {
                self.controller.breach(Rule::InvalidCommand, format!("control byte {control:02x}"));
            }
            let count = if control & ONE_BYTE != 0 { rest.len().min(1) } else { rest.len() };
            for &byte in &rest[..count] {
                self.spi4(control & DATA != 0, byte);
            }
            bytes = &rest[count..];
        }
    }

    /// The status register, in which bit 6 says that the display is off.
    fn read(&mut self) -> u8 {
        u8::from(!self.controller.registers.on) << 6
    }
}
