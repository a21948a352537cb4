//! The controller's address pointer, and the commands that move it.
//!
//! Only addressing that the datasheet spells out is used, since clones differ on the rest:
//!
//! - page commands in page mode only, and window commands outside it only;
//! - both column nibbles every time, and never a page command alone;
//! - the full window restored before page mode, and the pointer set after any change of mode;
//! - no trust in the pointer after the last column in page mode.

use super::cells::Area;
use crate::devices::oled::{Chip, command::*};

/// The commands in front of one run of data.
#[derive(Clone, Copy, Default)]
pub struct Commands {
    /// The longest is a start line, a way from an unknown mode into page mode, and an address.
    bytes: [u8; 16],
    length: usize,
}

impl Commands {
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, bytes: [u8; N]) {
        // It always fits. Saying so with `min` spares this hot path its bounds checks.
        let start = self.length.min(self.bytes.len() - N);
        self.bytes[start..start + N].copy_from_slice(&bytes);
        self.length = start + N;
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }

    pub fn as_slice(&self) -> &[u8] {
        &self.bytes[..self.len()]
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

/// Where the next data byte will go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(2))]
pub struct Position {
    pub column: u8,
    pub page: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    /// Not even the mode is known.
    Unknown,
    /// Page mode, with the position if it is known.
    Paged(Option<Position>),
    /// Horizontal mode, which wraps inside a window.
    Windowed(Area, Position),
}

impl Pointer {
    pub const fn unknown(chip: Chip) -> Self {
        match chip {
            Chip::Ssd1306 => Self::Unknown,
            Chip::Sh1106 => Self::Paged(None),
        }
    }

    /// Adds the commands to write `run` in page mode, and moves past it. The chip's own column
    /// numbers are `margin` higher.
    #[inline(always)]
    pub fn write_run(&mut self, run: Area, margin: u8, commands: &mut Commands) {
        let at = match *self {
            Self::Paged(at) => at,
            _ => {
                self.enter_page_mode(commands);
                None
            }
        };
        let column = run.left + margin;
        let (low, high) = (LOW_COLUMN | column & 0xF, HIGH_COLUMN | column >> 4);
        match at {
            Some(at) if at.page == run.top && at.column == run.left => {}
            Some(at) if at.page == run.top => commands.push([low, high]),
            _ => commands.push([PAGE | run.top, low, high]),
        }
        let after = Position { column: run.right + 1, page: run.top };
        *self = Self::Paged((run.right < Area::ALL.right).then_some(after));
    }

    #[inline(never)]
    fn enter_page_mode(&self, commands: &mut Commands) {
        let window = if let Self::Windowed(window, _) = *self { Some(window) } else { None };
        if window.is_none() {
            commands.push([ADDRESSING_MODE, HORIZONTAL_MODE]);
        }
        let all = Area::ALL;
        if window.is_none_or(|window| (window.left, window.right) != (all.left, all.right)) {
            commands.push([COLUMN_WINDOW, all.left, all.right]);
        }
        if window.is_none_or(|window| (window.top, window.bottom) != (all.top, all.bottom)) {
            commands.push([PAGE_WINDOW, all.top, all.bottom]);
        }
        commands.push([ADDRESSING_MODE, PAGE_MODE]);
    }

    /// Adds the commands to write `area` in horizontal mode, and moves past it.
    ///
    /// Where `area` leaves the window's far edges free, they are set so that the wrap lands on the
    /// page of `next`. After the last area they fit exactly, so the same area next frame is free.
    pub fn write_area(&mut self, area: Area, next: Option<Area>, commands: &mut Commands) {
        let one_page = area.top == area.bottom;
        let next_is_beside = next.is_some_and(|next| next.top == area.top);
        let (mut window, columns_fit, pages_fit) = match *self {
            Self::Windowed(window, at) => {
                let wraps_alike = (window.left, window.right) == (area.left, area.right);
                let wide_enough = wraps_alike || one_page && window.right >= area.right;
                let pages_fit = at.page == area.top && window.bottom >= area.bottom;
                (window, at.column == area.left && wide_enough, pages_fit)
            }
            Self::Unknown | Self::Paged(_) => {
                commands.push([ADDRESSING_MODE, HORIZONTAL_MODE]);
                (area, false, false)
            }
        };
        if !columns_fit {
            window.left = area.left;
            window.right = if one_page && next_is_beside { Area::ALL.right } else { area.right };
            commands.push([COLUMN_WINDOW, window.left, window.right]);
        }
        if !pages_fit {
            let wrap_to_top = next.is_none() || next_is_beside && !one_page;
            window.top = area.top;
            window.bottom = if wrap_to_top { area.bottom } else { Area::ALL.bottom };
            commands.push([PAGE_WINDOW, window.top, window.bottom]);
        }
        let after = match (area.right == window.right, area.bottom == window.bottom) {
            (false, _) => Position { column: area.right + 1, page: area.bottom },
            (true, false) => Position { column: window.left, page: area.bottom + 1 },
            (true, true) => Position { column: window.left, page: window.top },
        };
        *self = Self::Windowed(window, after);
    }
}
