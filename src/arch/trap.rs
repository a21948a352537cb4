//! Where interrupts, exceptions and panics go. The layers above say what is done with them.

use core::{fmt, panic::PanicInfo};

use spin::Once;

/// Why the kernel cannot go on.
#[cfg_attr(not(bare_metal), expect(dead_code, reason = "a PC reports its own crashes"))]
pub enum Crash<'a> {
    Panic(&'a PanicInfo<'a>),
    Exception {
        esr: u64,
        elr: u64,
        far: u64,
        stack_overflow: bool,
    },
    /// `main` returned an error.
    Failure(&'a dyn fmt::Display),
}

// Reading a `Once` takes no lock, so these are safe to use whatever was interrupted.
static ON_INTERRUPT: Once<fn()> = Once::new();
static ON_CRASH: Once<fn(&Crash<'_>)> = Once::new();

pub fn on_interrupt(handler: fn()) {
    ON_INTERRUPT.call_once(|| handler);
}

pub fn on_crash(handler: fn(&Crash<'_>)) {
    ON_CRASH.call_once(|| handler);
}

#[cfg(any(bare_metal, test))]
pub extern "C" fn interrupt() {
    if let Some(handler) = ON_INTERRUPT.get() {
        handler();
    }
}

/// Reports the crash and halts.
pub fn crash(crash: &Crash<'_>) -> ! {
    super::cpu::mask_interrupts();
    if let Some(handler) = ON_CRASH.get() {
        handler(crash);
    }
    super::cpu::halt()
}
