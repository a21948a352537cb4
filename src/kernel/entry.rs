//! From the start-up code to a kernel's `main`.

use core::fmt;

use super::pi::{boot_settings, crash};
use crate::{
    arch::{
        time::{self, Instant},
        trap::{self, Crash},
    },
    board::Board,
};

/// Makes a function the kernel's entry point, with start-up code, memory layout, and panic and
/// exception handlers. It takes the [`Board`], and returns an [`Outcome`](crate::kernel::Outcome)
/// or a `Result<(), Error>`.
///
/// If it returns `Ok`, the Pi sleeps and the picture stays. An `Err` is reported like a panic, on
/// the console and on the panel.
///
/// Built for a PC, the same file runs its tests under `cargo test`, and under `cargo run` builds
/// itself for the Pi and boots in the simulator.
#[macro_export]
macro_rules! entry {
    ($main:path) => {
        const _: () = {
            #[cfg(target_os = "none")]
            #[unsafe(no_mangle)]
            extern "C" fn oledpi_main() -> ! {
                $crate::kernel::enter($main)
            }

            #[cfg(not(target_os = "none"))]
            #[cfg_attr(not(test), unsafe(export_name = "main"))]
            #[cfg_attr(test, allow(dead_code))]
            extern "C" fn launch() -> i32 {
                let _type_checked = || $crate::kernel::enter($main);
                $crate::kernel::launch(option_env!("CARGO_BIN_NAME"))
            }
        };
    };
}

/// What [`entry!`](crate::entry) expands to. Not for direct use.
#[doc(hidden)]
pub fn enter<E: fmt::Display>(main: fn(Board) -> Result<(), E>) -> ! {
    trap::on_crash(crash::report);
    let board = Board::start();
    #[cfg(all(bare_metal, feature = "alloc"))]
    crate::arch::heap::start();
    // Now, so that a failure early in `main` knows where the panel is.
    boot_settings();
    if let Err(error) = main(board) {
        trap::crash(&Crash::Failure(&error));
    }
    loop {
        time::sleep_until(Instant::NEVER, || false);
    }
}
