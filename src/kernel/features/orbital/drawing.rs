//! How the characters look on a panel: cells of 6 columns, whose rows share its height.

use embedded_graphics_core::prelude::*;

use crate::{
    display::{Font, Frame},
    kernel::service::{Characters, Dots},
};

const CELL_WIDTH: usize = 6;
const FULL_BLOCK: u8 = 0xFF;
const FULL_ROW: u8 = 0x1F;

/// Where ROM A00 is not ASCII, as far as the font has it.
const ROM: [(u8, char); 24] = [
    (0x5C, '¥'),
    (0x7E, '→'),
    (0x7F, '←'),
    (0xA5, '·'),
    (0xB0, '-'),
    (0xDB, '¤'),
    (0xDF, '°'),
    (0xE0, 'α'),
    (0xE1, 'ä'),
    (0xE2, 'β'),
    (0xE3, 'ε'),
    (0xE4, 'µ'),
    (0xE5, 'σ'),
    (0xE6, 'ρ'),
    (0xEC, '¢'),
    (0xED, '£'),
    (0xEE, 'ñ'),
    (0xEF, 'ö'),
    (0xF2, 'θ'),
    (0xF4, 'Ω'),
    (0xF5, 'ü'),
    (0xF6, 'Σ'),
    (0xF7, 'π'),
    (0xFD, '÷'),
];

fn letter(code: u8) -> char {
    match ROM.iter().find(|(known, _)| *known == code) {
        Some(&(_, letter)) => letter,
        None if code.is_ascii() => code.into(),
        None if code <= 0xA0 => ' ',
        None => '?',
    }
}

/// Of a cell that is no letter.
fn dots(characters: &Characters, code: u8) -> Option<Dots> {
    characters
        .defined
        .get(usize::from(code))
        .copied()
        .or((code == FULL_BLOCK).then_some([FULL_ROW; 8]))
}

/// Of a cell that is no letter. Its last column joins a full row to the dot beside it, as in a bar.
/// Other gaps stay, since LCDd's big digits count on them for an even pattern.
fn is_dot_lit(dots: Dots, next: Option<Dots>, x: usize, y: usize) -> bool {
    match x {
        ..5 => dots[y] << x & 0x10 != 0,
        _ => next.is_some_and(|next| {
            let (left, right) = (dots[y], next[y]);
            left & 1 != 0 && right & 0x10 != 0 && (left == FULL_ROW || right == FULL_ROW)
        }),
    }
}

pub fn draw(characters: &Characters, frame: &mut Frame) {
    let (width, height) = (frame.size().width as usize, frame.size().height as usize);
    let columns = Characters::COLUMNS.min(width / CELL_WIDTH);
    let cell_height = (height / Characters::ROWS).clamp(8, 16);
    // Letters would suffer from any uneven stretch, but bars must reach the next row.
    let stretch = cell_height / 8;
    let above_a_letter = (cell_height - 8 * stretch) / 2;
    let left = (width - columns * CELL_WIDTH) / 2;
    let top = height.saturating_sub(Characters::ROWS * cell_height) / 2;

    frame.fill_all(false);
    for (row, codes) in characters.codes.iter().enumerate() {
        for (column, &code) in codes[..columns].iter().enumerate() {
            let next = codes[..columns].get(column + 1).and_then(|&code| dots(characters, code));
            let dots = dots(characters, code);
            let glyph =
                Font::NARROW.glyph(letter(code)).map_or(&[0; CELL_WIDTH][..], |glyph| glyph.bytes);
            let has_the_cursor = characters.cursor == Some((column, row));
            for (x, y) in (0..CELL_WIDTH).flat_map(|x| (0..cell_height).map(move |y| (x, y))) {
                let is_lit = match (dots, y.wrapping_sub(above_a_letter) / stretch) {
                    _ if has_the_cursor && y >= cell_height - stretch => true,
                    (Some(dots), _) => is_dot_lit(dots, next, x, y * 8 / cell_height),
                    (None, bit) => bit < 8 && glyph[x] >> bit & 1 == 1,
                };
                let (x, y) = (left + column * CELL_WIDTH + x, top + row * cell_height + y);
                frame.set_pixel(Point::new(x as i32, y as i32), is_lit);
            }
        }
    }
}
