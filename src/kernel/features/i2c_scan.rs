//! Lists who answers on I2C: when asked, and when the panel does not.

use super::screen;
use crate::kernel::{
    Error,
    service::*,
    settings::{Arbiter, Bus, values::named},
    text::Print,
};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct I2cScan {
    hz: u32,
    has_the_panel: bool,
}

impl I2cScan {
    fn scan(&self, io: &mut Io<'_>) -> Result<(), Error> {
        let mut found = 0u128;
        // The addresses outside this range are reserved.
        for address in 0x08..=0x77 {
            found |= u128::from(io.buses().i2c_probe(address, self.hz)?) << address;
        }
        io.print(if found == 0 { "found: nothing" } else { "found:" });
        for address in (0..128).filter(|address| found >> address & 1 == 1) {
            write!(io, " {address:#04x}");
        }
        writeln!(io);
        Ok(())
    }
}

impl Feature for I2cScan {
    type Words = ();
    type Config = Self;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("i2c", "scan", "list the addresses that answer"),
        parse: |word| named(word, &[("scan", ())]),
        act: |scanner, io, ()| Ok(scanner.scan(io)?),
    }];

    fn resolve((): &(), all: &dyn AllWords, _: &mut Arbiter<'_>) -> Self {
        let screen = all.of::<screen::Words>();
        Self { hz: screen.i2c_hz(), has_the_panel: screen.bus() == Bus::I2c }
    }

    fn configure(&mut self, config: Self, _: &mut Io<'_>) {
        *self = config;
    }
}

impl Service for I2cScan {
    fn check(&mut self, io: &mut Io<'_>) {
        match io.buses().i2c_probe(0x08, self.hz).map(|_| io.buses().i2c_pin_without_a_pull_up()) {
            Err(error @ Error::Pin(_)) => writeln!(io, "note: I2C was not tested: {error}"),
            Err(error) => writeln!(io, "i2c: {error}"),
            Ok(Some(pin)) => writeln!(
                io,
                "i2c: {pin} is not pulled up; look for a short, or a chip without power"
            ),
            Ok(None) => match self.scan(io) {
                Ok(()) => writeln!(io, "i2c: ok"),
                Err(error) => writeln!(io, "i2c: {error}"),
            },
        }
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        if matches!(message, Message::PanelAnswers(false)) && self.has_the_panel {
            // If the bus itself is at fault, the panel's warning has just said so.
            let _ = self.scan(io);
        }
    }
}
