//! The fonts: ASCII, Latin-1, Greek, box drawing and blocks, turned into columns at compile time.

use embedded_graphics_core::{prelude::*, primitives::Rectangle};
use font8x8::legacy::{BASIC_LEGACY, BLOCK_LEGACY, BOX_LEGACY, GREEK_LEGACY, LATIN_LEGACY};

use super::{Frame, bits::transpose};

/// The first code point and the glyphs, as rows, of each Unicode block that the fonts cover.
const BLOCKS: [(u32, &[[u8; 8]]); 5] = [
    (0x20, BASIC_LEGACY.split_at(0x7F).0.split_at(0x20).1),
    (0xA0, &LATIN_LEGACY),
    (0x390, &GREEK_LEGACY),
    (0x2500, &BOX_LEGACY),
    (0x2580, &BLOCK_LEGACY),
];
const LETTERS: usize = BLOCKS[0].1.len() + BLOCKS[1].1.len() + BLOCKS[2].1.len();
const GLYPHS: usize = LETTERS + BLOCKS[3].1.len() + BLOCKS[4].1.len();
/// The code point among the Greek letters that Unicode leaves empty.
const UNASSIGNED: char = '\u{3A2}';

/// The first code point and the length of each block, so that the rows stay out of the image.
const RANGES: [(u32, u32); BLOCKS.len()] = {
    let mut ranges = [(0, 0); BLOCKS.len()];
    let mut block = 0;
    while block < BLOCKS.len() {
        ranges[block] = (BLOCKS[block].0, BLOCKS[block].1.len() as u32);
        block += 1;
    }
    ranges
};

static WIDE: [[u8; 8]; GLYPHS] = {
    let mut glyphs = [[0; 8]; GLYPHS];
    let (mut block, mut within, mut index) = (0, 0, 0);
    while index < GLYPHS {
        glyphs[index] = transpose(BLOCKS[block].1[within]);
        (index, within) = (index + 1, within + 1);
        if within == BLOCKS[block].1.len() {
            (block, within) = (block + 1, 0);
        }
    }
    glyphs
};

/// Made by `build/narrow_font.rs`.
static NARROW_LETTERS: [u8; LETTERS * 6] =
    *include_bytes!(concat!(env!("OUT_DIR"), "/narrow_font.bin"));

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
        let index = glyph_index(character)?;
        let mut glyph = WIDE[index];
        if self.columns == 6 {
            match NARROW_LETTERS.as_chunks::<6>().0.get(index) {
                Some(letter) => glyph[..6].copy_from_slice(letter),
                // Lines and blocks must meet their neighbours, so they lose their outer columns.
                None => glyph.copy_within(1..7, 0),
            }
            if index >= LETTERS && glyph[..6] == [0; 6] {
                (glyph[0], glyph[5]) = (WIDE[index][0], WIDE[index][7]);
            }
            glyph[6..].fill(0);
        }
        Some(glyph)
    }
}

fn glyph_index(character: char) -> Option<usize> {
    let mut before = 0;
    for (first, count) in RANGES {
        let offset = u32::from(character).wrapping_sub(first);
        if offset < count {
            return (character != UNASSIGNED).then_some((before + offset) as usize);
        }
        before += count;
    }
    None
}
