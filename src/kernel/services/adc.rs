//! The MCP3008.

use super::{Command, Commands, Service, System, Usage};
use crate::{
    board::ChipSelect,
    devices::mcp3008::{CLOCK_HZ, Channel, Mcp3008},
    kernel::{
        Error,
        hardware::{Buses, SpiDevice},
        settings::{Settings, values::byte},
        text::Print,
    },
};

const NO_ADC: Error = Error::Other("no ADC: set oled.adc to the MCP3008's chip select");

pub struct Adc {
    /// The kernel does without it where the program has taken its pin, and a reading says why.
    select: Result<ChipSelect, Error>,
}

impl Default for Adc {
    fn default() -> Self {
        Self { select: Err(NO_ADC) }
    }
}

impl Adc {
    pub fn read(&self, channel: Channel, buses: &mut dyn Buses) -> Result<u16, Error> {
        Mcp3008::new(SpiDevice(buses, self.select?, CLOCK_HZ)).read(channel)
    }
}

impl Service for Adc {
    type Config = Option<ChipSelect>;

    fn config(settings: &Settings) -> Self::Config {
        settings.adc
    }

    fn release(&mut self, _: &Self::Config, system: &mut System<'_>) {
        if let Ok(select) = core::mem::replace(&mut self.select, Err(NO_ADC)) {
            system.hardware.release_select(select);
        }
    }

    fn configure(&mut self, select: Self::Config, system: &mut System<'_>) -> Result<(), Error> {
        self.select = select
            .ok_or(NO_ADC)
            .and_then(|select| system.hardware.claim_select(select, "the ADC").map(|()| select));
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&Command::<Self, _> {
                usage: Usage::new("adc", "0-7", "read a channel of the MCP3008"),
                parse: |number| byte(number).and_then(Channel::new),
                act: |adc, system, channel| {
                    let reading = adc.read(channel, system.hardware)?;
                    writeln!(system, "{reading}");
                    Ok(())
                },
            }]
        }
    }
}
