//! The fonts, turned into columns at compile time.

use embedded_graphics_core::{prelude::*, primitives::Rectangle};
use font8x8::legacy::{BASIC_LEGACY, BLOCK_LEGACY, BOX_LEGACY, GREEK_LEGACY, LATIN_LEGACY};

use super::{
    Frame,
    bits::transpose,
    repertoire::{BORROWED, OWN},
};

/// Box drawing and blocks.
const SHAPES: [(u16, u16); 1] = [(0x2500, 0x259F)];
/// The code point among the Greek letters that Unicode leaves empty.
const UNASSIGNED: char = '\u{3A2}';

const OWN_LETTERS: usize = 95 + LATIN_LEGACY.len() + GREEK_LEGACY.len();
static WIDE_LETTERS: [[u8; 8]; OWN_LETTERS] =
    to_columns(&[BASIC_LEGACY.split_at(0x7F).0.split_at(0x20).1, &LATIN_LEGACY, &GREEK_LEGACY]);
static WIDE_SHAPES: [[u8; 8]; BOX_LEGACY.len() + BLOCK_LEGACY.len()] =
    to_columns(&[&BOX_LEGACY, &BLOCK_LEGACY]);

// These two are made by `build/fonts.rs`.
static BORROWED_LETTERS: &[[u8; 7]] =
    include_bytes!(concat!(env!("OUT_DIR"), "/wide_font.bin")).as_chunks().0;
static NARROW_LETTERS: &[[u8; 6]] =
    include_bytes!(concat!(env!("OUT_DIR"), "/narrow_font.bin")).as_chunks().0;

/// Joins blocks of glyphs that are given as rows.
const fn to_columns<const GLYPHS: usize>(blocks: &[&[[u8; 8]]]) -> [[u8; 8]; GLYPHS] {
    let mut glyphs = [[0; 8]; GLYPHS];
    let (mut block, mut within, mut index) = (0, 0, 0);
    while index < GLYPHS {
        glyphs[index] = transpose(blocks[block][within]);
        (index, within) = (index + 1, within + 1);
        if within == blocks[block].len() {
            (block, within) = (block + 1, 0);
        }
    }
    glyphs
}

/// A fixed-width font. A character that it lacks is drawn as an inverse question mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Font {
    columns: u8,
    scale: u8,
}

impl Font {
    /// 8x8 pixels, bold.
    pub const WIDE: Self = Self { columns: 8, scale: 1 };
    /// 6x8 pixels, thin: ten characters across the micro OLED.
    pub const NARROW: Self = Self { columns: 6, scale: 1 };

    /// The same font, twice as wide and high.
    pub const fn double_size(self) -> Self {
        self.scaled(2)
    }

    /// The same font at `scale` times its plain size, from 1 to 8.
    pub const fn scaled(self, scale: u8) -> Self {
        Self {
            scale: if scale == 0 {
                1
            } else if scale > 8 {
                8
            } else {
                scale
            },
            ..self
        }
    }

    /// The size of one character, spacing included.
    pub const fn cell(self) -> Size {
        Size::new((self.columns * self.scale) as u32, 8 * self.scale as u32)
    }

    /// Draws one character, background included, with its top left at `corner`.
    pub(crate) fn draw(self, frame: &mut Frame, corner: Point, character: char, inverse: bool) {
        let (glyph, inverse) = match self.glyph(character) {
            Some(glyph) => (glyph, inverse),
            None => (self.glyph('?').unwrap_or_default(), !inverse),
        };
        let glyph = glyph.map(|column| if inverse { !column } else { column });
        let glyph = &glyph[..self.columns.into()];
        if let (1, Ok((x, y))) = (self.scale, corner.try_into()) {
            return frame.put_cell(x, y, glyph);
        }
        let scale = i32::from(self.scale);
        for (x, &column) in (0..).zip(glyph) {
            for y in 0..8 {
                let dot = Rectangle::new(
                    corner + Point::new(x, y) * scale,
                    Size::new_equal(scale as u32),
                );
                let Ok(()) = frame.fill_solid(&dot, (column >> y & 1 == 1).into());
            }
        }
    }

    /// A character's columns at the plain size, with bit 0 on top.
    pub(crate) fn glyph(self, character: char) -> Option<[u8; 8]> {
        let is_narrow = self.columns == 6;
        let columns: &[u8] =
            if let Some(index) = place_in(&OWN, character).filter(|_| character != UNASSIGNED) {
                if is_narrow { NARROW_LETTERS.get(index)? } else { WIDE_LETTERS.get(index)? }
            } else if let Some(index) = place_in(&BORROWED, character) {
                if is_narrow {
                    NARROW_LETTERS.get(OWN_LETTERS + index)?
                } else {
                    BORROWED_LETTERS.get(index)?
                }
            } else {
                match *WIDE_SHAPES.get(place_in(&SHAPES, character)?)? {
                    shape if !is_narrow => return Some(shape),
                    // Lines and blocks must meet their neighbours, so they lose their outer columns.
                    [left, 0, 0, 0, 0, 0, 0, right] => &[left, 0, 0, 0, 0, right],
                    [_, inner @ .., _] => &{ inner },
                }
            };
        let mut glyph = [0; 8];
        glyph[..columns.len()].copy_from_slice(columns);
        Some(glyph)
    }
}

/// How many characters come before this one in `ranges`.
fn place_in(ranges: &[(u16, u16)], character: char) -> Option<usize> {
    let (code, mut before) = (u16::try_from(character).ok()?, 0);
    for &(first, last) in ranges {
        if (first..=last).contains(&code) {
            return Some(usize::from(before + code - first));
        }
        before += last - first + 1;
    }
    None
}
