//! The MCP3008.

use super::screen;
use crate::{
    board::{ChipSelect, owners::SharedBus},
    devices::mcp3008::{CLOCK_HZ, Channel, Mcp3008},
    kernel::{
        Error,
        service::{hardware::SpiDevice, *},
        settings::{
            Arbiter, Bus, Cause, DefaultPin,
            values::{byte, or_none, select},
        },
        text::{Or, Print},
    },
};

pub const OWNER: &str = "the ADC";
const NO_ADC: Error = Error::Other("no ADC: set oled.adc to the MCP3008's chip select");

words! {
    adc: Option<ChipSelect>, |text| or_none(text, select), "gpio0 to gpio27, ce0, ce1 or none";
}

#[derive(Default)]
pub struct Adc(DefaultPin<ChipSelect>);

impl Adc {
    pub fn read(&self, channel: Channel, io: &mut Io<'_>) -> Result<u16, Error> {
        Mcp3008::new(SpiDevice(io.buses(), self.0.or(NO_ADC)?, CLOCK_HZ)).read(channel)
    }
}

impl Feature for Adc {
    type Words = Words;
    type Config = DefaultPin<ChipSelect>;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("adc", "0-7", "read a channel of the MCP3008"),
        parse: |number| byte(number).and_then(Channel::new),
        act: |adc, io, channel| {
            let reading = adc.read(channel, io)?;
            writeln!(io, "{reading}");
            Ok(())
        },
    }];

    fn resolve(words: &Words, all: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Self::Config {
        if let Some(Some(select)) = words.adc
            && let Err(taken) = arbiter.owners.share(SharedBus::Spi0)
        {
            arbiter.refuse("adc", Cause::Taken(select, taken));
            return DefaultPin::default();
        }
        let usual = (all.of::<screen::Words>().bus() == Bus::I2c).then_some(ChipSelect::Ce0);
        arbiter.choose_or_wait("adc", OWNER, words.adc, usual)
    }

    fn settle(select: &mut Self::Config, arbiter: &mut Arbiter<'_>) {
        arbiter.settle(OWNER, select);
    }

    fn configure(&mut self, select: Self::Config, io: &mut Io<'_>) {
        self.0 = select;
        if let Some(ChipSelect::Gpio(pin)) = select.get() {
            io.pins().drive_pin(pin, Some(true));
        }
    }

    fn wiring(select: &Self::Config, out: &mut dyn Print) {
        write!(out, ", adc {}", Or(select.get(), "none"));
    }
}

impl Service for Adc {}
