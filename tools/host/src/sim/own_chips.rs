//! A user's own chips, as flags describe them.

use anyhow::{Context, Result, ensure};
use oledpi_mock::{
    CommandChip,
    pi::{AtAddress, Bench, SecondBus},
};

/// What a chip on I2C holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChipValues {
    pub address: u8,
    /// A register and the bytes from there on, or the start of a command and its reply.
    pub values: Vec<(Vec<u8>, Vec<u8>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipKind {
    Registers,
    Commands,
}

impl ChipValues {
    /// Reads `0x76:d0=60,fa=8012`.
    pub fn parse(text: &str) -> Result<Self> {
        let (address, values) = text.split_once(':').unwrap_or((text, ""));
        let value = |pair: &str| {
            let (name, bytes) = pair.split_once('=')?;
            let name = if name.trim() == "any" { Vec::new() } else { hex_bytes(name)? };
            Some((name, hex_bytes(bytes)?))
        };
        let values = values.split(',').filter(|pair| !pair.trim().is_empty()).map(value).collect();
        i2c_address(address).zip(values).map(|(address, values)| Self { address, values }).context(
            "use ADDRESS:REGISTER=VALUE,... in hex, such as 0x76:d0=60,fa=80, with an address \
             from 0x08 to 0x77",
        )
    }

    pub fn put_on(&self, bench: &mut Bench) -> Result<()> {
        let address = self.address;
        if let Some(chip) =
            bench.devices_mut::<AtAddress<CommandChip>>().find(|chip| chip.0 == address)
        {
            for (command, reply) in &self.values {
                _ = chip.1.reply(command, reply);
            }
            return Ok(());
        }
        let chip = bench.i2c_devices.get_mut(&address).with_context(|| {
            format!("no chip is at {address:#04x}; add --i2c-device {address:#04x}")
        })?;
        for (register, bytes) in &self.values {
            ensure!(
                register.len() == 1,
                "a register has one byte; for a chip that takes commands, use --i2c-commands"
            );
            chip.set(register[0], bytes);
        }
        Ok(())
    }
}

/// Reads `0x3d`, or the pins `CS,DC` or `CS,DC,RESET`.
pub fn second_bus(text: &str) -> Option<SecondBus> {
    let pin = |pin: &str| {
        pin.trim()
            .to_ascii_lowercase()
            .trim_start_matches("gpio")
            .parse::<u8>()
            .ok()
            .filter(|&pin| pin < 28)
    };
    if !text.contains(',') {
        return i2c_address(text).map(SecondBus::I2c);
    }
    match text.split(',').map(pin).collect::<Option<Vec<u8>>>()?[..] {
        [cs, dc] => Some(SecondBus::Spi { cs, dc, reset: None }),
        [cs, dc, reset] => Some(SecondBus::Spi { cs, dc, reset: Some(reset) }),
        _ => None,
    }
}

fn i2c_address(text: &str) -> Option<u8> {
    let [address] = hex_bytes(text)?[..] else { return None };
    (0x08..=0x77).contains(&address).then_some(address)
}

/// One digit, or any number of pairs.
fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    let text = text.trim().to_ascii_lowercase();
    let digits = text.strip_prefix("0x").unwrap_or(&text).chars().map(|digit| digit.to_digit(16));
    match &digits.collect::<Option<Vec<_>>>()?[..] {
        [digit] => Some(vec![*digit as u8]),
        digits if digits.is_empty() || digits.len() % 2 == 1 => None,
        digits => Some(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()),
    }
}
