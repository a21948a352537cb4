//! Reads a file of bus transfers, of any length, in constant memory.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use oledpi_mock::capture::{Transfer, parse_line};

use crate::input::text::Decoder;

/// Room for a transfer of five million bytes.
const LONGEST_LINE: usize = 16 << 20;

/// Gives `take` each transfer, with its line number.
pub fn read(mut file: impl Read, mut take: impl FnMut(usize, Transfer)) -> Result<()> {
    let mut decoder = Decoder::default();
    let mut buffer = vec![0; 1 << 16];
    let (mut line, mut number, mut after_a_cr) = (String::new(), 1, false);
    loop {
        let count = file.read(&mut buffer)?;
        let text =
            if count == 0 { decoder.finish() + "\r" } else { decoder.feed(&buffer[..count]) };
        for piece in text.split_inclusive(['\r', '\n']) {
            if std::mem::replace(&mut after_a_cr, piece.ends_with('\r')) && piece == "\n" {
                continue;
            }
            line += piece;
            ensure!(line.len() <= LONGEST_LINE, "line {number} is too long: the limit is 16 MiB");
            if piece.ends_with(['\r', '\n']) {
                let transfer = parse_line(&line).with_context(|| format!("line {number}"))?;
                if let Some(transfer) = transfer {
                    take(number, transfer);
                }
                line.clear();
                number += 1;
            }
        }
        if count == 0 {
            return Ok(());
        }
    }
}
