//! Bus captures: a transfer a line, in hex.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transfer {
    Commands(Vec<u8>),
    Data(Vec<u8>),
    /// A write to an address.
    I2c(u8, Vec<u8>),
}

impl fmt::Display for Transfer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = match self {
            Self::Commands(bytes) => f.write_str("C").map(|()| bytes),
            Self::Data(bytes) => f.write_str("D").map(|()| bytes),
            Self::I2c(address, bytes) => write!(f, "I {address:02x}").map(|()| bytes),
        };
        bytes?.iter().try_for_each(|byte| write!(f, " {byte:02x}"))
    }
}

/// Each transfer in a file, with its line number.
pub fn parse(file: &[u8]) -> Result<Vec<(usize, Transfer)>> {
    let text = decode(file).replace("\r\n", "\n");
    let mut transfers = Vec::new();
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let transfer = parse_line(line).with_context(|| format!("line {number}"))?;
        transfers.extend(transfer.map(|transfer| (number, transfer)));
    }
    Ok(transfers)
}

/// UTF-16 by its byte-order mark, as PowerShell redirects output. Only comments can be non-ASCII.
fn decode(file: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match file {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    }
}

fn parse_line(line: &str) -> Result<Option<Transfer>> {
    let mut words = line.split('#').next().unwrap_or("").split_whitespace();
    let Some(kind) = words.next() else { return Ok(None) };
    let bytes = || words.clone().map(parse_byte).collect::<Result<Vec<u8>>>();
    Ok(Some(match kind {
        "C" | "c" => Transfer::Commands(bytes()?),
        "D" | "d" => Transfer::Data(bytes()?),
        "I" | "i" => match &bytes()?[..] {
            [address @ ..0x80, rest @ ..] => Transfer::I2c(*address, rest.to_vec()),
            _ => bail!("an I line starts with a 7-bit address, such as 3c"),
        },
        _ => bail!("{:?} is not C, D or I", excerpt(kind)),
    }))
}

fn parse_byte(word: &str) -> Result<u8> {
    let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
    let is_byte = matches!(digits.len(), 1 | 2) && digits.bytes().all(|d| d.is_ascii_hexdigit());
    ensure!(is_byte, "{:?} is not a byte in hex", excerpt(word));
    Ok(u8::from_str_radix(digits, 16)?)
}

fn excerpt(word: &str) -> String {
    word.chars().take(16).collect()
}
