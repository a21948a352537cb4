//! What a character display holds.

use crate::display::Frame;

/// Eight rows of five dots, with the left one in bit 4.
pub type Dots = [u8; 8];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Characters {
    /// The codes of an HD44780 with ROM A00.
    pub codes: [[u8; Self::COLUMNS]; Self::ROWS],
    /// What the codes 0 to 7 show.
    pub defined: [Dots; 8],
    /// The column and row of a cursor that shows.
    pub cursor: Option<(usize, usize)>,
    pub is_lit: bool,
}

/// How they look on a panel.
pub type DrawCharacters = fn(&Characters, &mut Frame);

impl Characters {
    pub const COLUMNS: usize = 20;
    pub const ROWS: usize = 4;
}

impl Default for Characters {
    fn default() -> Self {
        Self { codes: [[b' '; _]; _], defined: [[0; _]; _], cursor: None, is_lit: true }
    }
}
