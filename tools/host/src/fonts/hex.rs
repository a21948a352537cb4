//! Unifont's format: a line for each character, with its code and then 16 rows in hex.

use anyhow::{Context, Result};

use super::pack::{Glyph, Glyphs};

pub fn read(text: &str) -> Result<((u8, u8), Glyphs)> {
    let mut glyphs = Glyphs::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if !line.is_empty() && !line.starts_with('#') {
            glyphs.extend(read_line(line).with_context(|| {
                format!("line {number} is neither BDF nor a code, a colon and 32 or 64 hex digits")
            })?);
        }
    }
    Ok(((8, 16), glyphs))
}

/// A good line has no glyph if that is wider than two cells, or its code is no character's.
fn read_line(line: &str) -> Option<Option<(char, Glyph)>> {
    let (code, digits) = line.split_once(':')?;
    let code = u32::from_str_radix(code.trim(), 16).ok()?;
    let digits = digits.trim();
    let cells = [32, 64, 96, 128].iter().position(|&length| length == digits.len())? + 1;
    let rows = digits.as_bytes().chunks(2 * cells).map(|row| row_of(str::from_utf8(row).ok()?));
    let glyph = Glyph { rows: rows.collect::<Option<_>>()?, cells: cells as u8 };
    Some(char::from_u32(code).filter(|_| cells <= 2).map(|character| (character, glyph)))
}

/// From hex digits with the left pixel highest, to bit 0 on the left. Pixels past 64 are dropped.
pub fn row_of(digits: &str) -> Option<u64> {
    let nibbles = digits.chars().map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?;
    Some(
        (0..16)
            .zip(nibbles)
            .map(|(place, nibble)| u64::from(nibble.reverse_bits() >> 28) << (4 * place))
            .sum(),
    )
}
