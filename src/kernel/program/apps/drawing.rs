//! Two shorthands.

use core::{fmt, ops::Range};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use crate::display::{Font, Frame};

/// Lights or darkens these columns of these rows.
pub fn fill(frame: &mut Frame, xs: Range<u32>, ys: Range<u32>, lit: bool) {
    let size = Size::new(xs.len() as u32, ys.len() as u32);
    let area = Rectangle::new(Point::new(xs.start as i32, ys.start as i32), size);
    let Ok(()) = frame.fill_solid(&area, lit.into());
}

/// The number of cells that `text` takes.
pub fn length_of(text: &dyn fmt::Display) -> u32 {
    Font::NARROW.width_of(text) / Font::NARROW.cell().width
}
