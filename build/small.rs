//! The fonts that are up to 8 pixels high.
//!
//! The 6x8 font is cut from X11's 6x9, since squeezing the bold 8x8 letters would close their counters. The 8x8
//! font is the font8x8 crate's, and widens the 6x9 letters where it has none. What is missing or wrong
//! in either is drawn in a text file.

use embedded_graphics::mono_font::{self, MonoFont};
use embedded_graphics_unicodefonts::MONO_6X9;
use font8x8::legacy::{BASIC_LEGACY, BLOCK_LEGACY, BOX_LEGACY, GREEK_LEGACY, LATIN_LEGACY};

use crate::{
    drawn,
    pack::{Glyph, Glyphs},
    repertoire::{BLOCKS, BOXES, letters},
    x11,
};

/// Bit 0 is on the left. The letters stand on row 6.
type Rows = [u8; 9];

const X11: [MonoFont<'_>; 9] = [
    mono_font::iso_8859_1::FONT_6X9,
    mono_font::iso_8859_2::FONT_6X9,
    mono_font::iso_8859_3::FONT_6X9,
    mono_font::iso_8859_4::FONT_6X9,
    mono_font::iso_8859_5::FONT_6X9,
    mono_font::iso_8859_7::FONT_6X9,
    mono_font::iso_8859_14::FONT_6X9,
    mono_font::iso_8859_16::FONT_6X9,
    MONO_6X9,
];

pub fn tiny() -> Glyphs {
    let glyph = |letter: char| {
        Some((
            letter,
            Glyph { rows: x11::rows(&mono_font::iso_8859_1::FONT_4X6, letter)?, cells: 1 },
        ))
    };
    (' '..='~').chain('\u{A0}'..='ÿ').filter_map(glyph).collect()
}

pub fn narrow() -> Glyphs {
    // Lines and blocks must meet their neighbours, so they lose their outer columns, unless those are all.
    let squeeze = |rows: [u8; 8]| {
        if rows.iter().all(|row| row & 0x7E == 0) {
            rows.map(|row| row & 1 | row >> 7 << 5)
        } else {
            rows.map(|row| row >> 1 & 0x3F)
        }
    };
    let shapes =
        BOXES.chain(BLOCKS).filter_map(|shape| Some((shape, glyph(&squeeze(of_font8x8(shape)?)))));
    letters().map(|letter| (letter, glyph(&cut(source(letter))))).chain(shapes).collect()
}

pub fn wide() -> Glyphs {
    let borrowed =
        |letter: char| glyph(&widen(heighten(letter, source(letter))).map(|row| row & 0x7F));
    let of = |letter: char| match (
        drawn::rows(include_str!("drawn-8x8.txt"), 8, letter),
        of_font8x8(letter),
    ) {
        (Some(rows), _) => Glyph { rows, cells: 1 },
        (None, Some(rows)) => glyph(&rows),
        (None, None) => borrowed(letter),
    };
    letters().chain(BOXES).chain(BLOCKS).map(|letter| (letter, of(letter))).collect()
}

fn glyph(rows: &[u8]) -> Glyph {
    Glyph { rows: rows[..8].iter().map(|&row| row.into()).collect(), cells: 1 }
}

pub fn of_font8x8(character: char) -> Option<[u8; 8]> {
    let blocks: [(usize, &[[u8; 8]]); 5] = [
        (0, &BASIC_LEGACY),
        (0xA0, &LATIN_LEGACY),
        (0x390, &GREEK_LEGACY),
        (0x2500, &BOX_LEGACY),
        (0x2580, &BLOCK_LEGACY),
    ];
    blocks
        .iter()
        .find_map(|(first, block)| block.get((character as usize).checked_sub(*first)?).copied())
}

fn source(letter: char) -> Rows {
    let rows = drawn::rows(include_str!("drawn-6x9.txt"), 9, letter)
        .or_else(|| X11.iter().find_map(|font| x11::rows(font, letter)));
    let rows = rows.unwrap_or_else(|| panic!("{letter} is in no font, so it must be drawn"));
    std::array::from_fn(|y| rows[y] as u8)
}

/// One row of nine must go: the top one, unless an accent needs it and the bottom one is free.
fn cut(mut rows: Rows) -> Rows {
    if rows[0] == 0 || rows[8] != 0 {
        rows.rotate_left(1);
    }
    rows
}

/// The 8x8 font's letters are a row taller, and have only one row below them.
fn heighten(letter: char, mut rows: Rows) -> Rows {
    rows[7] = if rows[8] == 0 { rows[7] } else { rows[8] };
    let gap = (0..3).rev().find(|&y| rows[y] == 0).filter(|_| letter.is_alphabetic());
    // The row with the least ink shows least that it is doubled.
    let doubled = gap.and_then(|gap| (gap + 2..6).rev().min_by_key(|&y| rows[y].count_ones()));
    if let Some((gap, doubled)) = gap.zip(doubled) {
        rows.copy_within(gap + 1..=doubled, gap);
    }
    rows
}

/// The 8x8 font's upright strokes are two pixels wide.
fn widen(rows: Rows) -> Rows {
    let used = rows.iter().fold(0, |used, row| used | row);
    let left = used.trailing_zeros() % 8;
    let width = (8 - used.leading_zeros()).saturating_sub(used.trailing_zeros());
    rows.map(|row| {
        if width < 3 {
            return row | row << 1;
        }
        // The outer columns are doubled, and then each lone dot that has room to grow.
        let row = row >> left;
        let row =
            row & 1 | row << 1 | (row >> (width - 1) & 1 & u8::from(width < 6)) << (width + 1);
        let lone = row & !(row << 1) & !(row >> 1) & !(row >> 2);
        row | lone << 1
    })
}
