//! Drives SSD1306 and related OLED panels with the fewest bytes on the wire, and turns a Raspberry
//! Pi 3, Zero 2 W or 4 with no operating system into one.
//!
//! | Layer | Holds | Runs on |
//! |---|---|---|
//! | [`devices`] | the OLED controllers, MCP3008, PCA9685 and PCF8574, over `embedded-hal` | anything |
//! | [`display`] | the frame, fonts, terminal and update planner | anything |
//! | [`board`] | GPIO, SPI, I2C and the console | the Pi |
//! | [`kernel`] | the runtime for your program, its settings and its test harness | the Pi |
//!
//! A whole kernel, built for `aarch64-unknown-none-softfloat`:
//!
//! ```ignore
#![doc = include_str!("../examples/clock.rs")]
//! ```
//!
//! On another board, or with a start-up of your own, turn the default feature `pi` off.

#![no_std]

#[cfg(any(test, all(pi_layers, not(bare_metal))))]
extern crate std;

/// Makes a type an error whose `Debug` form is its message. Other drivers wrap our errors in their
/// own, and most of those have only `Debug`.
#[cfg(pi_layers)]
macro_rules! plain_error {
    ($error:ty) => {
        impl core::error::Error for $error {}

        impl core::fmt::Debug for $error {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(self, f)
            }
        }
    };
}

#[cfg(pi_layers)]
mod arch;
#[cfg(pi_layers)]
pub mod board;
pub mod devices;
pub mod display;
#[cfg(pi_layers)]
pub mod kernel;

/// What a kernel usually needs.
#[cfg(pi_layers)]
pub mod prelude {
    pub use core::{fmt::Write as _, time::Duration};

    pub use crate::{
        board::Board,
        display::{Font, Frame, Terminal},
        kernel::{Context, Error, Event, Key, Outcome, Program, Usage, open_display, run_with},
    };
}
