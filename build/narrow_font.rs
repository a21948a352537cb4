//! The letters of the 6x8 font, cut from the public-domain X11 6x9 font in embedded-graphics.
//!
//! Squeezing the bold 8x8 letters into six columns would close their counters.

use embedded_graphics::{
    mock_display::MockDisplay,
    mono_font::{MonoFont, MonoTextStyle, iso_8859_1, iso_8859_7},
    pixelcolor::BinaryColor,
    prelude::*,
    text::{Baseline, Text},
};

/// Six column bytes for each letter, in the order of `BLOCKS` in `src/display/font.rs`.
pub fn columns() -> Vec<u8> {
    let latin = (' '..='~').chain('\u{a0}'..='\u{ff}').map(|c| glyph(c, &iso_8859_1::FONT_6X9));
    let greek = ('\u{390}'..='\u{3c9}').map(|c| glyph(c, &iso_8859_7::FONT_6X9));
    latin.chain(greek).flatten().collect()
}

fn glyph(letter: char, font: &MonoFont<'_>) -> [u8; 6] {
    let mut canvas = MockDisplay::new();
    let style = MonoTextStyle::new(font, BinaryColor::On);
    let Ok(_) = Text::with_baseline(&letter.to_string(), Point::zero(), style, Baseline::Top)
        .draw(&mut canvas);
    let lit = |x: i32, y: i32| canvas.get_pixel(Point::new(x, y)).is_some();
    let row_used = |y: i32| (0..6).any(|x| lit(x, y));
    // One row of nine must go: the top one, unless an accent needs it and the bottom one is free.
    let top = i32::from(!row_used(0) || row_used(8));
    std::array::from_fn(|x| (0..8).map(|y| u8::from(lit(x as i32, top + y)) << y).sum())
}
