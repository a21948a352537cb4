//! Glyphs of X11's public-domain "fixed" fonts.

use embedded_graphics::{
    mock_display::MockDisplay,
    mono_font::{MonoFont, MonoTextStyle},
    pixelcolor::BinaryColor,
    prelude::*,
    text::{Baseline, Text},
};

/// Its rows, with bit 0 on the left, if the font has it.
pub fn rows(font: &MonoFont<'_>, letter: char) -> Option<Vec<u64>> {
    let index = |letter: char| font.glyph_mapping.index(letter);
    if letter != '?' && index(letter) == index(char::MAX) {
        return None;
    }
    let mut canvas = MockDisplay::new();
    let style = MonoTextStyle::new(font, BinaryColor::On);
    let Ok(_) = Text::with_baseline(&letter.to_string(), Point::zero(), style, Baseline::Top)
        .draw(&mut canvas);
    let lit =
        |x: u32, y: u32| u64::from(canvas.get_pixel(Point::new(x as i32, y as i32)).is_some());
    let Size { width, height } = font.character_size;
    Some((0..height).map(|y| (0..width).map(|x| lit(x, y) << x).sum()).collect())
}
