//! A greeting over a counter, then a scroller, and round again.

use core::time::Duration;

use embedded_graphics_core::prelude::*;

use super::{draw_text, label};
use crate::display::{Font, Frame};

const GREETING: [&str; 4] = ["HELLO", "World!", "12345678", "ABCDEF00"];
const COUNTER_STEPS: u32 = 32;
const SCROLLER_STEPS: u32 = 24;

/// Draws step `step`, and returns how long it stays.
pub fn draw(frame: &mut Frame, font: Font, step: u32) -> Duration {
    let rows = frame.size().height / 8;
    let mut draw_row = |row: u32, text: &str| draw_text(frame, font, (0, 8 * row), text, false);
    let hex = |number: u32| label(format_args!("{number:08X}"));

    let step = step % (COUNTER_STEPS + SCROLLER_STEPS);
    match step.checked_sub(COUNTER_STEPS) {
        None => {
            (0..rows - 1).zip(GREETING).for_each(|(row, text)| draw_row(row, text));
            draw_row(rows - 1, &hex(step));
            Duration::from_millis(if step == 0 { 500 } else { 125 })
        }
        Some(first) => {
            (0..rows).for_each(|row| draw_row(row, &hex(first + row)));
            Duration::from_millis(200)
        }
    }
}
