//! The 8x16 font, which is X11's 9x15 less a column.

use embedded_graphics_unicodefonts::MONO_9X15;

use crate::{
    pack::{Glyph, Glyphs},
    repertoire::{BLOCKS, BOXES, letters, vietnamese},
    small::of_font8x8,
    x11,
};

pub fn tall() -> Glyphs {
    let of = |character: char| {
        let rows = x11::rows(&MONO_9X15, character)
            .unwrap_or_else(|| panic!("the 9x15 font lacks {character}"));
        // A line must meet the one above.
        let top = if BOXES.contains(&character) { rows[0] } else { 0 };
        (
            character,
            Glyph {
                rows: narrow([vec![top], rows].concat(), BOXES.contains(&character)),
                cells: 1,
            },
        )
    };
    // Eighths and shades do not come out even on 15 rows.
    let block = |block: char| {
        Some((
            block,
            Glyph {
                rows: of_font8x8(block)?.iter().flat_map(|&row| [row.into(); 2]).collect(),
                cells: 1,
            },
        ))
    };
    letters().chain(vietnamese()).chain(BOXES).map(of).chain(BLOCKS.filter_map(block)).collect()
}

/// Nearly every letter leaves its first column empty. The others lose their last.
fn narrow(rows: Vec<u64>, is_a_line: bool) -> Vec<u64> {
    let shift = u32::from(
        is_a_line || rows.iter().all(|row| row & 1 == 0) || rows.iter().any(|row| row >> 8 != 0),
    );
    rows.into_iter().map(|row| row >> shift & 0xFF).collect()
}
