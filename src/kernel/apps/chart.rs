//! A line chart of recent readings.

use core::ops::{Range, RangeInclusive};

use heapless::HistoryBuf;

use crate::display::Frame;

/// As many readings as the widest panel has columns.
pub type History = HistoryBuf<i32, 128>;

/// Plots the newest readings in a rectangle, ending at its right edge, over a dotted base line.
pub fn draw(
    frame: &mut Frame,
    xs: Range<u32>,
    ys: Range<u32>,
    history: &History,
    scale: RangeInclusive<i32>,
) {
    if xs.is_empty() || ys.is_empty() {
        return;
    }
    let (low, high) = (i64::from(*scale.start()), i64::from(*scale.end()));
    let row_of = |value: i32| {
        let height = (i64::from(value).max(low).min(high) - low) * (ys.len() as i64 - 1);
        ys.end - 1 - ((height + (high - low) / 2) / (high - low).max(1)) as u32
    };
    for x in xs.clone().rev().step_by(3) {
        frame.fill(x..x + 1, ys.end - 1..ys.end, true);
    }
    let mut later_row = None;
    for (x, &value) in xs.rev().zip(history.oldest_ordered().rev()) {
        let row = row_of(value);
        let joined_to = later_row.replace(row).unwrap_or(row);
        frame.fill(x..x + 1, row.min(joined_to)..row.max(joined_to) + 1, true);
    }
}
