//! The controller and its PC, as a part of the bench.

use super::{BASE, Dwc2, Pc, SIZE};
use crate::{Chip, Violation, pi::Device};

/// A board's USB port, with a cable in it.
#[derive(Default)]
pub struct Usb {
    /// The board's end.
    pub controller: Dwc2,
    /// The other end.
    pub pc: Pc,
    /// The PC does nothing, so that another can use the controller through a [`Host`](super::Host).
    pub is_lent: bool,
}

impl Usb {
    /// Lets the PC do what is due.
    pub fn run(&mut self) {
        if !self.is_lent {
            self.pc.run(&mut self.controller);
        }
    }
}

impl Chip for Usb {
    fn take_violations(&mut self) -> Vec<Violation> {
        self.controller.take_violations()
    }
}

impl Device for Usb {
    fn access(&mut self, register: u64, value: Option<u32>) -> Option<u32> {
        let register = register.checked_sub(BASE).filter(|&register| register < SIZE)?;
        let Some(value) = value else { return Some(self.controller.read(register)) };
        self.controller.write(register, value);
        // However briefly it leaves the bus or signals, the PC must notice.
        if !self.controller.is_connected() || self.controller.signals_a_wake_up() {
            self.run();
        }
        None
    }

    fn reset_pi(&mut self) {
        self.controller.switch_off();
        self.run();
    }

    fn status(&self) -> Option<String> {
        self.controller.is_powered.then(|| format!("USB {}", self.pc.state()))
    }
}
