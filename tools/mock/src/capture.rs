//! Bus captures: a transfer a line, in hex. `C ae d5 80` is commands, `D 00 ff` data, and
//! `I 3c 00 ae` an I2C write. `#` starts a comment.

use std::{fmt, str::FromStr};

/// One line of a capture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// SPI with D/C low.
    Commands(Vec<u8>),
    /// SPI with D/C high.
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

/// Why a line is not a transfer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BadLine(String);

impl fmt::Display for BadLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; a line looks like `C ae d5 80`, `D 00 ff` or `I 3c 00 ae`", self.0)
    }
}

impl std::error::Error for BadLine {}

/// The transfer on a line, unless it is blank or only a comment.
pub fn parse_line(line: &str) -> Result<Option<Transfer>, BadLine> {
    let text = line.split('#').next().unwrap_or("").trim();
    (!text.is_empty()).then(|| text.parse()).transpose()
}

impl FromStr for Transfer {
    type Err = BadLine;

    fn from_str(text: &str) -> Result<Self, BadLine> {
        let mut words =
            text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
        let kind = words.next().unwrap_or("");
        let bytes = || words.map(parse_byte).collect::<Result<Vec<u8>, _>>();
        match kind {
            "C" | "c" => bytes().map(Self::Commands),
            "D" | "d" => bytes().map(Self::Data),
            "I" | "i" => match &bytes()?[..] {
                [address @ ..0x80, rest @ ..] => Ok(Self::I2c(*address, rest.to_vec())),
                _ => Err(BadLine("an I line starts with a 7-bit address".to_owned())),
            },
            _ => Err(BadLine(format!("{:?} is not C, D or I", excerpt(kind)))),
        }
    }
}

fn parse_byte(word: &str) -> Result<u8, BadLine> {
    let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
    let is_byte = digits.len() <= 2 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let byte = u8::from_str_radix(digits, 16).ok().filter(|_| is_byte);
    byte.ok_or_else(|| BadLine(format!("{:?} is not a byte in hex", excerpt(word))))
}

fn excerpt(word: &str) -> String {
    word.chars().take(16).collect()
}
