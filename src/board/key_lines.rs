//! The pins of a key matrix. A row is pulled low or released, never driven high, so two keys in one
//! column cannot short two outputs.

use core::time::Duration;

use super::{
    gpio::{self, Function, Gpio},
    uart,
};
use crate::arch::time;

/// A column rises through the chip's weak pull-up, with all of its wire to charge. QMK waits as long.
const TO_RISE: Duration = Duration::from_micros(30);
/// It falls through a row that is driven.
const TO_FALL: Duration = Duration::from_micros(5);

/// A bit for each pin of the header.
pub fn levels() -> u32 {
    gpio::levels()
}

pub fn pull_low(rows: &[Gpio], low: bool) {
    for row in rows {
        // This runs in an interrupt, and a large matrix takes longer than the console can wait.
        uart::keep_up();
        row.set_level(false);
        row.set_function(if low { Function::Output } else { Function::Input });
    }
}

/// The levels while `row` is low. If a column has just been low, that gets its time to rise first.
pub fn levels_with_low(row: Gpio, a_column_was_low: bool) -> u32 {
    pull_low(&[row], true);
    time::poll(if a_column_was_low { TO_RISE } else { TO_FALL }, || false);
    let levels = levels();
    pull_low(&[row], false);
    levels
}
