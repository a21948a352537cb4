//! A line chart of recent readings, with its scale at the left.

use core::ops::RangeInclusive;

use embedded_graphics_core::primitives::Rectangle;
use heapless::HistoryBuf;

use super::drawing::{fill, length_of};
use crate::display::{Font, Frame};

const FONT: Font = Font::NARROW;
/// A plot narrower than this is not worth labelling.
const NARROWEST_PLOT: u32 = 12;

/// As many readings as the widest panel has columns.
pub type History = HistoryBuf<i32, 128>;

pub struct Chart<'a> {
    pub history: &'a History,
    /// In the labels' units.
    pub scale: RangeInclusive<i32>,
    /// The readings in one of those units.
    pub unit: i32,
}

impl Chart<'_> {
    /// The newest reading is at the right edge. One row of text has room for the top label only.
    pub fn draw(&self, frame: &mut Frame, area: Rectangle) {
        let low = *self.scale.start();
        let high = *self.scale.end();
        let (mut left, top) = (area.top_left.x as u32, area.top_left.y as u32);
        let (right, bottom) = (left + area.size.width, top + area.size.height);

        let labels = length_of(&low).max(length_of(&high)) * FONT.cell().width;
        if labels + NARROWEST_PLOT <= area.size.width {
            left += labels;
            let rows = [(high, top), (low, bottom - FONT.cell().height)];
            for (value, y) in
                rows.into_iter().take((area.size.height / FONT.cell().height) as usize)
            {
                let x = left - length_of(&value) * FONT.cell().width;
                frame.write_at((x as i32, y as i32), FONT, value);
            }
            left += 1;
        }

        // A dark row parts the plot from any text above it.
        let top = top + 1;
        fill(frame, left..left + 1, top..bottom, true);
        fill(frame, left..left + 3, top..top + 1, true);
        for x in (left..right).step_by(3) {
            fill(frame, x..x + 1, bottom - 1..bottom, true);
        }

        let [low, high] = [low, high].map(|value| i64::from(value) * i64::from(self.unit));
        let row_of = |value: i32| {
            let height = (i64::from(value).clamp(low, high) - low) * i64::from(bottom - top - 1);
            bottom - 1 - ((height + (high - low) / 2) / (high - low).max(1)) as u32
        };
        let mut later_row = None;
        for (x, &value) in (left + 1..right).rev().zip(self.history.oldest_ordered().rev()) {
            let row = row_of(value);
            let joined_to = later_row.replace(row).unwrap_or(row);
            fill(frame, x..x + 1, row.min(joined_to)..row.max(joined_to) + 1, true);
        }
    }
}
