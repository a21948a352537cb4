//! A panel that a program drives itself.

use super::Device;
use crate::{
    Chip, I2cChip, Rule, SpiChip, Violation,
    oled::{Glass, Module},
};

/// Where a [`SecondPanel`] is. Pins are GPIO numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SecondBus {
    /// At this address on I2C.
    I2c(u8),
    /// On 4-wire SPI.
    Spi {
        /// Chip select.
        cs: u8,
        /// Data or command.
        dc: u8,
        /// The reset line, if it is wired.
        reset: Option<u8>,
    },
}

/// One more panel, on a bus that it shares with the others.
pub struct SecondPanel {
    /// The panel.
    pub module: Module,
    bus: SecondBus,
    is_selected: bool,
    dc: Option<bool>,
    violations: Vec<Violation>,
}

impl SecondPanel {
    /// A panel just powered on.
    pub fn new(glass: Glass, bus: SecondBus) -> Self {
        Self {
            module: Module::new(glass, 2),
            bus,
            is_selected: false,
            dc: None,
            violations: Vec::new(),
        }
    }
}

impl Chip for SecondPanel {
    fn take_violations(&mut self) -> Vec<Violation> {
        let found = self.violations.drain(..).chain(self.module.take_violations());
        found
            .map(|found| Violation::new(found.rule, format!("the second panel: {}", found.detail)))
            .collect()
    }
}

impl Device for SecondPanel {
    fn on_i2c(&mut self, address: u8) -> Option<&mut dyn I2cChip> {
        (self.bus == SecondBus::I2c(address)).then_some(&mut self.module)
    }

    fn hear_spi(&mut self, mosi: u8) {
        match self.dc {
            _ if !self.is_selected => {}
            Some(is_data) => self.module.spi4(is_data, mosi),
            None => {
                self.violations.push(Violation::new(Rule::DcNotDriven, "its pin is not an output"))
            }
        }
    }

    fn watch_pins(&mut self, driven: &dyn Fn(u8) -> Option<bool>) {
        let SecondBus::Spi { cs, dc, reset } = self.bus else { return };
        self.is_selected = driven(cs) == Some(false);
        self.dc = driven(dc);
        if !self.is_selected {
            self.module.deselect();
        }
        self.module.hold_in_reset(reset.and_then(driven) == Some(false));
    }
}
