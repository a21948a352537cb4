//! From text to the display's character codes. Its ROM cannot be told from another, so only what all
//! ROMs agree on is taken from there. The rest is drawn in its own eight characters.

use core::fmt;

use crate::{
    display::{Font, for_each_character, without_marks},
    kernel::service::{Characters, Dots},
};

pub const MOST_CELLS: usize = 80;
pub const OWN_CHARACTERS: usize = 8;
const CUT_MARK: char = '…';

#[derive(Clone, Copy)]
pub struct Cells {
    /// Row by row.
    pub codes: [u8; MOST_CELLS],
    /// What the codes 0 to 7 stand for.
    own: [Option<char>; OWN_CHARACTERS],
    /// What they look like, if they are in use.
    pub dots: [Option<Dots>; OWN_CHARACTERS],
    pub is_lit: bool,
}

impl Default for Cells {
    fn default() -> Self {
        Self { codes: [b' '; _], own: [None; _], dots: [None; _], is_lit: true }
    }
}

fn in_every_rom(character: char) -> Option<u8> {
    matches!(character, ' '..='[' | ']'..='}').then_some(character as u8)
}

/// A long line goes on in the next row, if every later line still gets one. What is cut even so is marked.
fn lay_out(text: &dyn fmt::Display, (columns, rows): (u8, u8)) -> [char; MOST_CELLS] {
    let (columns, rows) = (usize::from(columns), usize::from(rows));
    let (mut line, mut last_line) = (0, 0);
    for_each_character(text, Font::NARROW, &mut |character| match character {
        '\n' => line += 1,
        _ => last_line = line,
    });
    let mut spare_rows = rows.saturating_sub(last_line + 1);
    let (mut cells, mut column, mut row) = ([' '; MOST_CELLS], 0, 0);
    for_each_character(text, Font::NARROW, &mut |character| {
        let has_room = column < columns && row < rows;
        match character {
            '\n' => (column, row) = (0, row + 1),
            ' ' | '\t' => column += usize::from(has_room),
            _ if has_room => {
                cells[row * columns + column] = character;
                column += 1;
            }
            _ if spare_rows > 0 => {
                (column, row, spare_rows) = (1, row + 1, spare_rows - 1);
                cells[row * columns] = character;
            }
            _ => cells[rows.min(row + 1) * columns - 1] = CUT_MARK,
        }
    });
    cells
}

impl Cells {
    /// A letter that is still needed keeps its code.
    pub fn write(&mut self, text: &dyn fmt::Display, size: (u8, u8)) {
        let characters = lay_out(text, size);
        self.own = self.own.map(|own| own.filter(|own| characters.contains(own)));
        if characters.contains(&CUT_MARK) {
            self.own_code(CUT_MARK);
        }
        self.codes = characters.map(|character| {
            in_every_rom(character)
                .or_else(|| self.own_code(character))
                .or(in_every_rom(without_marks(character)))
                .unwrap_or(b'?')
        });
        (self.dots, self.is_lit) = (self.own.map(|own| own.map(dots_of)), true);
    }

    /// As many of them as fit, from the top left.
    pub fn copy_of(characters: &Characters, (columns, _): (u8, u8)) -> Self {
        let mut cells = Self { is_lit: characters.is_lit, ..Self::default() };
        let codes = characters.codes.iter().flat_map(|row| row.iter().take(columns.into()));
        for (cell, &code) in cells.codes.iter_mut().zip(codes) {
            *cell = code;
            if let Some(dots) = cells.dots.get_mut(usize::from(code)) {
                *dots = Some(characters.defined[usize::from(code)]);
            }
        }
        cells
    }

    fn own_code(&mut self, character: char) -> Option<u8> {
        Font::NARROW.glyph(character)?;
        let place = |wanted: Option<char>| self.own.iter().position(|&own| own == wanted);
        let code = place(Some(character)).or(place(None))?;
        self.own[code] = Some(character);
        Some(code as u8)
    }
}

fn dots_of(character: char) -> Dots {
    let columns = Font::NARROW.glyph(character).map_or(&[0; 6][..], |glyph| glyph.bytes);
    let first = usize::from(columns[0] == 0 && columns[5] != 0);
    core::array::from_fn(|y| {
        columns[first..][..5].iter().fold(0, |row, column| row << 1 | column >> y & 1)
    })
}
