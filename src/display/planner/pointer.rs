//! The controller's address pointer, and the commands that move it. Columns here are the RAM's.
//!
//! Only addressing that the datasheet spells out is used, since clones differ on the rest:
//!
//! - page commands in page mode only, and window commands outside it only;
//! - both column nibbles every time, and never a page command alone;
//! - the full window restored before page mode, and the pointer set after any change of mode;
//! - no trust in the pointer after the last column in page mode.

use crate::devices::oled::{Costs, Panel, command::*};

/// The command bytes that move the pointer along its page, and to another page, in page mode.
pub const HOP_ALONG: usize = 2;
pub const HOP_ACROSS: usize = 3;
/// The command bytes that set a window's columns, or its pages.
pub const SET_AXIS: usize = 3;

/// The glass's place in RAM, and the bus's prices.
#[derive(Clone, Copy)]
pub struct Terrain {
    pub first_column: u8,
    /// The RAM's, which may lie beyond the glass.
    pub last_column: u8,
    pub costs: Costs,
}

impl Terrain {
    pub fn new(panel: &Panel, costs: Costs) -> Self {
        let last_column = panel.chip.description().ram_columns - 1;
        Self { first_column: panel.first_column, last_column, costs }
    }

    pub fn all_columns(&self) -> Axis {
        Axis::new(0, self.last_column)
    }
}

/// A position that runs from `first` to `last`, and then wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))] // Moved as one word, on targets that forbid unaligned access too.
pub struct Axis {
    pub first: u8,
    pub last: u8,
    pub at: u8,
}

impl Axis {
    pub const ALL_PAGES: Self = Self::new(0, 7);

    /// As a command leaves it.
    pub const fn new(first: u8, last: u8) -> Self {
        Self { first, last, at: first }
    }

    pub fn length(self) -> u32 {
        u32::from(self.last - self.first) + 1
    }

    pub fn covers(self, first: u8, last: u8) -> bool {
        self.first <= first && last <= self.last
    }

    /// Takes `steps`, and returns how often it wrapped.
    fn advance(&mut self, steps: u32) -> u32 {
        let distance = u32::from(self.at - self.first) + steps;
        self.at = self.first + (distance % self.length()) as u8;
        distance / self.length()
    }
}

/// Horizontal mode: data fills the window a page at a time, and then starts it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub columns: Axis,
    pub pages: Axis,
}

impl Window {
    /// The bytes from the pointer up to and including this cell, which must be in the window.
    pub fn bytes_through(self, column: u8, page: u8) -> u32 {
        let width = self.columns.length();
        let index = |column: u8, page: u8| u32::from(page) * width + u32::from(column);
        let (from, to) = (index(self.columns.at, self.pages.at), index(column, page));
        let lap = if to < from { width * self.pages.length() } else { 0 };
        to + lap - from + 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    /// Not even the mode is known.
    Unknown,
    /// In page mode, at no known place.
    Adrift,
    Paged {
        column: u8,
        page: u8,
    },
    Windowed(Window),
}

impl Pointer {
    pub fn is_paged(self) -> bool {
        matches!(self, Self::Adrift | Self::Paged { .. })
    }

    /// Gives `send` each command that it takes to get to `target`.
    pub fn way_to(self, target: Self, terrain: &Terrain, mut send: impl FnMut(&[u8])) {
        match (self, target) {
            (Self::Paged { column: at, page: on }, Self::Paged { column, page }) if on == page => {
                if at != column {
                    send(&[LOW_COLUMN | column & 0xF, HIGH_COLUMN | column >> 4]);
                }
            }
            (_, Self::Paged { column, page }) => {
                if !self.is_paged() {
                    self.way_to_window(self.widened(terrain), &mut send);
                    send(&[ADDRESSING_MODE, PAGE_MODE]);
                }
                send(&[PAGE | page, LOW_COLUMN | column & 0xF, HIGH_COLUMN | column >> 4]);
            }
            (_, Self::Windowed(wanted)) => self.way_to_window(wanted, &mut send),
            (_, Self::Unknown | Self::Adrift) => {}
        }
    }

    fn way_to_window(self, wanted: Window, send: &mut impl FnMut(&[u8])) {
        let present = if let Self::Windowed(window) = self { Some(window) } else { None };
        if present.is_none() {
            send(&[ADDRESSING_MODE, HORIZONTAL_MODE]);
        }
        if present.is_none_or(|window| window.columns != wanted.columns) {
            send(&[COLUMN_WINDOW, wanted.columns.first, wanted.columns.last]);
        }
        if present.is_none_or(|window| window.pages != wanted.pages) {
            send(&[PAGE_WINDOW, wanted.pages.first, wanted.pages.last]);
        }
    }

    /// The full window. An axis that is full already stays as it is.
    fn widened(self, terrain: &Terrain) -> Window {
        let full = Window { columns: terrain.all_columns(), pages: Axis::ALL_PAGES };
        let Self::Windowed(present) = self else { return full };
        let widen =
            |axis: Axis, full: Axis| if axis.covers(full.first, full.last) { axis } else { full };
        Window {
            columns: widen(present.columns, full.columns),
            pages: widen(present.pages, full.pages),
        }
    }

    /// The number of command bytes in [`way_to`](Self::way_to).
    pub fn distance_to(self, target: Self, terrain: &Terrain) -> usize {
        let mut bytes = 0;
        self.way_to(target, terrain, |command| bytes += command.len());
        bytes
    }

    /// Where it is after `bytes` of data.
    #[inline]
    pub fn after(self, bytes: u32, terrain: &Terrain) -> Self {
        match self {
            Self::Windowed(mut window) => {
                let rows = window.columns.advance(bytes);
                window.pages.advance(rows);
                Self::Windowed(window)
            }
            Self::Paged { column, page }
                if u32::from(column) + bytes <= terrain.last_column.into() =>
            {
                Self::Paged { column: column + bytes as u8, page }
            }
            Self::Paged { .. } | Self::Adrift => Self::Adrift,
            Self::Unknown => self,
        }
    }
}

/// One write: the pointer goes to `start`, and `bytes` of data follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stroke {
    pub start: Pointer,
    pub bytes: u16,
}

/// A walk that adds up its bytes on the wire.
#[derive(Clone, Copy)]
pub struct Tally {
    pub pointer: Pointer,
    pub bytes: u32,
    /// Command bytes that go in front of the next stroke's own.
    pub waiting_commands: usize,
}

impl Tally {
    pub fn after(self, stroke: Stroke, terrain: &Terrain) -> Self {
        let commands = self.waiting_commands + self.pointer.distance_to(stroke.start, terrain);
        Self {
            pointer: stroke.start.after(stroke.bytes.into(), terrain),
            bytes: self.bytes + terrain.costs.lead_in(commands) + u32::from(stroke.bytes),
            waiting_commands: 0,
        }
    }
}

#[cfg(test)]
pub mod tests {
    use std::vec::Vec;

    use super::*;

    pub const SPI: Terrain = Terrain { first_column: 0, last_column: 127, costs: Costs::FREE };

    pub fn window(columns: (u8, u8), pages: (u8, u8)) -> Pointer {
        Pointer::Windowed(Window {
            columns: Axis::new(columns.0, columns.1),
            pages: Axis::new(pages.0, pages.1),
        })
    }

    pub fn starting_at(pointer: Pointer) -> Tally {
        Tally { pointer, bytes: 0, waiting_commands: 0 }
    }

    #[test]
    fn the_way_between_two_pointers() {
        let paged = |column, page| Pointer::Paged { column, page };
        for (from, to, commands) in [
            (paged(5, 1), paged(5, 1), &[][..]),
            (paged(5, 1), paged(0x25, 1), &[0x05, 0x12]),
            (paged(5, 1), paged(5, 2), &[0xB2, 0x05, 0x10]),
            (Pointer::Adrift, window((1, 2), (3, 4)), &[0x20, 0, 0x21, 1, 2, 0x22, 3, 4]),
            (window((1, 2), (3, 4)), window((1, 2), (0, 0)), &[0x22, 0, 0]),
            (
                window((0, 127), (3, 4)).after(9, &SPI),
                paged(0, 0),
                &[0x22, 0, 7, 0x20, 2, 0xB0, 0, 0x10],
            ),
            (
                Pointer::Unknown,
                paged(0, 0),
                &[0x20, 0, 0x21, 0, 127, 0x22, 0, 7, 0x20, 2, 0xB0, 0, 0x10],
            ),
        ] {
            let mut sent = Vec::new();
            from.way_to(to, &SPI, |command| sent.extend_from_slice(command));
            assert_eq!(sent, commands, "{from:?} to {to:?}");
        }
    }

    #[test]
    fn a_window_wraps_and_a_page_does_not() {
        let start = window((4, 6), (1, 2));
        let Pointer::Windowed(on_the_way) = start.after(4, &SPI) else { panic!() };
        assert_eq!(
            (on_the_way.columns.at, on_the_way.pages.at, start.after(6, &SPI)),
            (5, 2, start)
        );
        assert_eq!(
            [(6, 2), (4, 1), (4, 2)].map(|(x, page)| on_the_way.bytes_through(x, page)),
            [2, 3, 6]
        );
        assert_eq!(Pointer::Paged { column: 126, page: 0 }.after(2, &SPI), Pointer::Adrift);
    }
}
