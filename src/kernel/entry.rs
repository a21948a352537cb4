//! From the start-up code to a kernel's `main`.

use core::{fmt, time::Duration};

use super::pi::{boot_settings, on_stop};
use crate::{
    arch::{
        header,
        time::{self, Instant},
        trap::{self, Crash, Want},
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
                $crate::kernel::launch(option_env!("CARGO_BIN_NAME"), cfg!(debug_assertions))
            }
        };
    };
}

/// What [`entry!`](crate::entry) expands to. Not for direct use.
#[doc(hidden)]
pub fn enter<E: fmt::Display>(main: fn(Board) -> Result<(), E>) -> ! {
    trap::on_stop(on_stop);
    let board = Board::start();
    #[cfg(all(bare_metal, feature = "alloc"))]
    crate::arch::heap::start();
    // Now, so that a failure early in `main` knows where the panel is.
    boot_settings();
    #[cfg(feature = "log")]
    super::logging::start(super::pi::print_on_both_consoles);
    if header::awaits_a_debugger() {
        trap::stop_soon(Want::ByATool);
        time::poll(Duration::from_secs(1), || trap::wanted_stop().is_none());
    }
    if let Err(error) = main(board) {
        trap::crash(&Crash::Failure(&error));
    }
    loop {
        time::sleep_until(Instant::NEVER, || false);
    }
}
