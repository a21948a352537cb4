//! What a user can do to the mocked hardware: as a flag, or as a line that starts with `@`.

use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use crate::mock::oled::PanelFault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Panel(PanelFault),
    /// The kernel jumps to address 0 in the middle of its next transfer to the panel.
    Exception,
    /// The kernel spins for ever.
    Hang,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Adc {
        channel: usize,
        value: u16,
    },
    /// In thousandths of a degree; `None` is a sensor that does not answer.
    Temperature(Option<i32>),
    /// The firmware's throttling flags.
    Throttled(u32),
    Fault(Fault),
}

impl Directive {
    /// Reads a line such as `adc 0=512`, after its `@`.
    pub fn parse(line: &str) -> Result<Self> {
        let (name, argument) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        match name {
            "adc" => Self::adc(argument.trim()),
            "temperature" => Self::temperature(argument.trim()),
            "throttled" => Self::throttled(argument.trim()),
            "fault" => Self::fault(argument.trim()),
            _ => bail!("unknown directive @{name}; use @adc, @temperature, @throttled or @fault"),
        }
    }

    pub fn adc(text: &str) -> Result<Self> {
        let parsed = text.split_once('=').and_then(|(channel, value)| {
            let channel = channel.trim().parse().ok().filter(|&channel| channel < 8)?;
            Some(Self::Adc {
                channel,
                value: value.trim().parse().ok().filter(|&value| value < 1024)?,
            })
        });
        parsed.context("use CHANNEL=VALUE, with a channel from 0 to 7 and a value from 0 to 1023")
    }

    pub fn temperature(text: &str) -> Result<Self> {
        if text == "none" {
            return Ok(Self::Temperature(None));
        }
        let degrees = text.parse::<f64>().ok().filter(|degrees| (-60.0..=150.0).contains(degrees));
        let degrees = degrees.context("use degrees Celsius from -60 to 150, or none")?;
        Ok(Self::Temperature(Some((degrees * 1000.0).round() as i32)))
    }

    pub fn throttled(text: &str) -> Result<Self> {
        let flags = u32::from_str_radix(text.trim_start_matches("0x"), 16);
        flags
            .map(Self::Throttled)
            .context("use the firmware's flags in hex: 1 is under-voltage, 4 throttled")
    }

    pub fn fault(text: &str) -> Result<Self> {
        Ok(Self::Fault(match (text, PanelFault::from_str(text, true)) {
            (_, Ok(fault)) => Fault::Panel(fault),
            ("exception", _) => Fault::Exception,
            ("hang", _) => Fault::Hang,
            _ => bail!("use power-loss, corruption, scramble, unplug, plug, exception or hang"),
        }))
    }
}
