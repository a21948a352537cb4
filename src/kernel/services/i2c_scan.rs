//! Lists who answers on I2C: when asked, and when the panel does not.

use super::{Command, Commands, Message, Service, System, Usage};
use crate::kernel::{
    Error,
    settings::{Bus, Settings, values::named},
    text::Print,
};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct I2cScan {
    hz: u32,
    has_the_panel: bool,
}

impl I2cScan {
    fn scan(&self, system: &mut System<'_>) -> Result<(), Error> {
        let mut found = 0u128;
        // The addresses outside this range are reserved.
        for address in 0x08..=0x77 {
            found |= u128::from(system.hardware.i2c_probe(address, self.hz)?) << address;
        }
        system.print(if found == 0 { "found: nothing" } else { "found:" });
        for address in (0..128).filter(|address| found >> address & 1 == 1) {
            write!(system, " {address:#04x}");
        }
        writeln!(system);
        Ok(())
    }
}

impl Service for I2cScan {
    type Config = Self;

    fn config(settings: &Settings) -> Self {
        Self { hz: settings.i2c_hz, has_the_panel: settings.bus == Bus::I2c }
    }

    fn configure(&mut self, config: Self, _: &mut System<'_>) -> Result<(), Error> {
        *self = config;
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&Command::<Self, _> {
                usage: Usage::new("i2c", "scan", "list the addresses that answer"),
                parse: |word| named(word, &[("scan", ())]),
                act: |scanner, system, ()| Ok(scanner.scan(system)?),
            }]
        }
    }

    fn hear(&mut self, message: &Message, system: &mut System<'_>) {
        if matches!(message, Message::PanelAnswers(false)) && self.has_the_panel {
            // If the bus itself is at fault, the panel's warning has just said so.
            let _ = self.scan(system);
        }
    }
}
