//! What the controller must be sent next, so that it shows the cells. There is no I/O in here.

use core::time::Duration;

use super::cells::{Cells, MOST_CELLS, OWN_CHARACTERS};

#[derive(Clone, Copy)]
pub enum Transfer {
    /// Half a command, while it is not known how many data lines the controller counts on.
    Nibble(u8),
    /// The end of a repair's way to four data lines. Until it is over the display may have one row,
    /// so it goes out in one piece.
    Resume,
    Command(u8),
    Data(u8),
}

use Transfer::{Command, Data, Nibble, Resume};

const CLEAR_DISPLAY: Transfer = Command(0x01);
const RETURN_HOME: Transfer = Command(0x02);
const MOVE_RIGHT: Transfer = Command(0x06);
const DISPLAY_OFF: Transfer = Command(0x08);
const DISPLAY_ON: Transfer = Command(0x0C);
const FOUR_BITS_TWO_LINES: Transfer = Command(0x28);
const SET_CGRAM_ADDRESS: u8 = 0x40;
const SET_DDRAM_ADDRESS: u8 = 0x80;

/// The nibbles lead to four data lines from any state, even from the middle of a byte.
const START: &[Transfer] = &[
    Nibble(3),
    Nibble(3),
    Nibble(3),
    Nibble(2),
    FOUR_BITS_TWO_LINES,
    DISPLAY_OFF,
    CLEAR_DISPLAY,
    MOVE_RIGHT,
];
/// The same without a flicker.
const HEAL: &[Transfer] = &[Nibble(3), Resume, RETURN_HOME, MOVE_RIGHT];

impl Transfer {
    /// How long a slow module may be busy with it. The busy flag cannot be read, since RW is grounded.
    pub fn time(self) -> Duration {
        Duration::from_micros(match self {
            Nibble(_) => 4500,
            Command(..=0x03) => 3000,
            Resume | Command(_) | Data(_) => 72,
        })
    }
}

pub struct Hd44780 {
    set_up: &'static [Transfer],
    /// What it holds, as far as that is known.
    is_on: Option<bool>,
    codes: [Option<u8>; MOST_CELLS],
    glyph_rows: [Option<u8>; 8 * OWN_CHARACTERS],
    /// As the command that would set it.
    address: Option<u8>,
}

impl Default for Hd44780 {
    fn default() -> Self {
        Self {
            set_up: START,
            is_on: None,
            codes: [Some(b' '); _],
            glyph_rows: [None; _],
            address: None,
        }
    }
}

impl Hd44780 {
    /// One of which nothing is known, so that all is sent again.
    pub fn in_doubt() -> Self {
        Self { set_up: HEAL, codes: [None; _], ..Self::default() }
    }

    pub fn next_transfer(
        &mut self,
        cells: &Cells,
        is_on: bool,
        (columns, rows): (u8, u8),
    ) -> Option<Transfer> {
        if let Some(&transfer) = self.set_up.split_off_first() {
            return Some(transfer);
        }
        if self.is_on.replace(is_on) != Some(is_on) {
            return Some(if is_on { DISPLAY_ON } else { DISPLAY_OFF });
        }
        let glyphs =
            cells.dots.iter().flat_map(|dots| dots.map_or([None; 8], |dots| dots.map(Some)));
        let glyphs = (SET_CGRAM_ADDRESS..).zip(&mut self.glyph_rows).zip(glyphs);
        // Rows 2 and 3 go on where rows 0 and 1 end.
        let addresses = (0..rows).flat_map(|row| {
            (0..columns)
                .map(move |column| SET_DDRAM_ADDRESS + row % 2 * 0x40 + row / 2 * columns + column)
        });
        let text = addresses.zip(&mut self.codes).zip(cells.codes.map(Some));
        let ((address, held), wanted) =
            glyphs.chain(text).find(|((_, held), wanted)| wanted.is_some() && **held != *wanted)?;
        if self.address.replace(address) != Some(address) {
            return Some(Command(address));
        }
        // After the last of its own characters it does not go on into the text.
        *held = wanted;
        self.address = Some(address + 1).filter(|&next| next != SET_DDRAM_ADDRESS);
        wanted.map(Data)
    }
}
