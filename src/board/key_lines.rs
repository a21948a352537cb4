//! The pins of a key matrix. A row is pulled low or released, never driven high, so two keys in one
//! column cannot short two outputs.

use core::time::Duration;

use super::{
    gpio::{self, Function, Gpio},
    uart,
};
use crate::arch::time;

/// A column rises through the chip's weak pull-up: 50 kΩ into a few tens of picofarads.
const SETTLE: Duration = Duration::from_micros(5);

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

/// The levels while `row` is low.
pub fn levels_with_low(row: Gpio) -> u32 {
    pull_low(&[row], true);
    time::delay(SETTLE);
    let levels = levels();
    pull_low(&[row], false);
    levels
}
