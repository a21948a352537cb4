//! Makes the glyphs that `src/display/font.rs` does not get from the font8x8 crate.
//!
//! They come from the public-domain X11 6x9 font in embedded-graphics, or else from `drawn.txt`. The
//! 6x8 font is cut from them, since squeezing the bold 8x8 letters would close their counters. The 8x8
//! font widens them, for the letters that it lacks.

use embedded_graphics::{
    mock_display::MockDisplay,
    mono_font::{self, MonoFont, MonoTextStyle},
    pixelcolor::BinaryColor,
    prelude::*,
    text::{Baseline, Text},
};

use crate::repertoire::{BORROWED, OWN};

/// Bit 0 is on the left. The letters stand on row 6.
type Rows = [u8; 9];

const X11: [MonoFont<'_>; 8] = [
    mono_font::iso_8859_1::FONT_6X9,
    mono_font::iso_8859_2::FONT_6X9,
    mono_font::iso_8859_3::FONT_6X9,
    mono_font::iso_8859_4::FONT_6X9,
    mono_font::iso_8859_5::FONT_6X9,
    mono_font::iso_8859_7::FONT_6X9,
    mono_font::iso_8859_14::FONT_6X9,
    mono_font::iso_8859_16::FONT_6X9,
];

/// Six column bytes for each letter of the repertoire.
pub fn narrow() -> Vec<u8> {
    letters(&OWN)
        .chain(letters(&BORROWED))
        .flat_map(|letter| columns(cut(source(letter)), 6))
        .collect()
}

/// Seven column bytes for each borrowed letter.
pub fn wide() -> Vec<u8> {
    letters(&BORROWED)
        .flat_map(|letter| columns(widen(heighten(letter, source(letter))), 7))
        .collect()
}

fn letters(ranges: &'static [(u16, u16)]) -> impl Iterator<Item = char> {
    ranges
        .iter()
        .flat_map(|&(first, last)| first..=last)
        .filter_map(|code| char::from_u32(code.into()))
}

fn columns(rows: Rows, count: u32) -> impl Iterator<Item = u8> {
    (0..count).map(move |x| (0..8).map(|y| (rows[y] >> x & 1) << y).sum())
}

fn source(letter: char) -> Rows {
    let has_it =
        |font: &&MonoFont<'_>| font.glyph_mapping.index(letter) != font.glyph_mapping.index('?');
    drawn(letter).unwrap_or_else(|| {
        let mut canvas = MockDisplay::new();
        let style = MonoTextStyle::new(X11.iter().find(has_it).unwrap_or(&X11[0]), BinaryColor::On);
        let Ok(_) = Text::with_baseline(&letter.to_string(), Point::zero(), style, Baseline::Top)
            .draw(&mut canvas);
        let lit = |x: i32, y: usize| canvas.get_pixel(Point::new(x, y as i32)).is_some();
        std::array::from_fn(|y| (0..6).map(|x| u8::from(lit(x, y)) << x).sum())
    })
}

/// Each block of `drawn.txt` is a line of letters, and nine lines with their glyphs side by side.
fn drawn(letter: char) -> Option<Rows> {
    let lines: Vec<Vec<_>> = include_str!("drawn.txt")
        .lines()
        .filter(|line| !line.is_empty())
        .map(|line| line.split_whitespace().collect())
        .collect();
    lines.chunks(10).find_map(|block| {
        let place = block[0].iter().position(|name| name.starts_with(letter))?;
        let row = |y: usize| {
            (0..).zip(block[1 + y][place].chars()).map(|(x, dot)| u8::from(dot == '#') << x).sum()
        };
        Some(std::array::from_fn(row))
    })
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
    let (left, width) = (
        used.trailing_zeros() % 8,
        (8 - used.leading_zeros()).saturating_sub(used.trailing_zeros()),
    );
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
