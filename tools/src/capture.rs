//! Reads a file of bus transfers.

use anyhow::{Context, Result};
use oledpi_mock::capture::{Transfer, parse_line};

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
