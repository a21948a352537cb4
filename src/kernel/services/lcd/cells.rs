//! From text to the display's character codes. Its ROM cannot be told from another, so only what all
//! ROMs agree on is taken from there. The rest is drawn in its own eight characters.

use core::fmt;

use crate::display::{Font, for_each_character, without_marks};

pub const MOST_CELLS: usize = 80;
pub const OWN_CHARACTERS: usize = 8;

#[derive(Clone, Copy)]
pub struct Cells {
    /// Row by row.
    pub codes: [u8; MOST_CELLS],
    /// What the codes 0 to 7 stand for.
    pub own: [Option<char>; OWN_CHARACTERS],
}

impl Default for Cells {
    fn default() -> Self {
        Self { codes: [b' '; _], own: [None; _] }
    }
}

fn in_every_rom(character: char) -> Option<u8> {
    matches!(character, ' '..='[' | ']'..='}').then_some(character as u8)
}

impl Cells {
    /// What does not fit in a row is cut off. A letter that is still needed keeps its code.
    pub fn write(&mut self, text: &dyn fmt::Display, (columns, rows): (u8, u8)) {
        let (mut characters, mut column, mut row) = ([' '; MOST_CELLS], 0, 0);
        for_each_character(text, Font::NARROW, &mut |character| match character {
            '\n' => {
                column = 0;
                row = rows.min(row + 1);
            }
            _ if column < columns && row < rows => {
                characters[usize::from(row * columns + column)] =
                    if character == '\t' { ' ' } else { character };
                column += 1;
            }
            _ => {}
        });
        self.own = self.own.map(|own| own.filter(|own| characters.contains(own)));
        self.codes = characters.map(|character| {
            in_every_rom(character)
                .or_else(|| self.own_code(character))
                .or(in_every_rom(without_marks(character)))
                .unwrap_or(b'?')
        });
    }

    fn own_code(&mut self, character: char) -> Option<u8> {
        Font::NARROW.glyph(character)?;
        let place = |wanted: Option<char>| self.own.iter().position(|&own| own == wanted);
        let code = place(Some(character)).or(place(None))?;
        self.own[code] = Some(character);
        Some(code as u8)
    }
}

/// Eight rows of five dots, with the left one in bit 4.
pub fn rows_of(character: char) -> [u8; 8] {
    let columns = Font::NARROW.glyph(character).map_or(&[0; 6][..], |glyph| glyph.bytes);
    let first = usize::from(columns[0] == 0 && columns[5] != 0);
    core::array::from_fn(|y| {
        columns[first..][..5].iter().fold(0, |row, column| row << 1 | column >> y & 1)
    })
}
