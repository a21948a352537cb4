//! The standard kernel, and the parts of it that your own kernel needs.
//!
//! Name your `main` with [`entry!`](crate::entry), and get the panel from [`open_display`].

mod apps;
mod commands;
mod console;
mod crash;
mod error;
mod event_loop;
mod fan;
mod notice;
mod reports;
mod screen;
pub mod settings;
mod wiring;

pub use error::Error;
pub use event_loop::run;
pub use wiring::{Oled, PanelBus, open_display};

use crate::{
    arch::{
        time::{self, Instant},
        trap::{self, Crash},
    },
    board::Board,
};

/// Makes a `fn(Board) -> Result<(), Error>` the kernel's entry point, with start-up code, memory
/// layout, and panic and exception handlers.
///
/// If it returns `Ok`, the Pi sleeps and the picture stays. An `Err` is reported like a panic, on
/// the console and on the panel.
#[macro_export]
macro_rules! entry {
    ($main:path) => {
        const _: () = {
            #[cfg(target_os = "none")]
            #[unsafe(no_mangle)]
            extern "C" fn oledpi_main() -> ! {
                $crate::kernel::enter($main)
            }

            // Built for a PC, as `cargo test` and editors do, the program can only explain itself.
            #[cfg(not(target_os = "none"))]
            #[unsafe(export_name = "main")]
            extern "C" fn explain() -> i32 {
                extern crate std;
                let _type_checked = || $crate::kernel::enter($main);
                std::eprintln!("This is a kernel: build it for aarch64-unknown-none-softfloat.");
                2
            }
        };
    };
}

/// What [`entry!`](crate::entry) expands to. Not for direct use.
#[doc(hidden)]
pub fn enter(main: fn(Board) -> Result<(), Error>) -> ! {
    trap::on_crash(crash::report);
    if let Err(error) = main(Board::start()) {
        trap::crash(&Crash::Failure(&error));
    }
    loop {
        time::sleep_until(Instant::NEVER, || false);
    }
}
