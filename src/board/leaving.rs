//! Two ways to leave the running program for good.

use super::{Gpio, gpio::Function, i2c, interrupts, spi, uart, usb, watchdog};
use crate::arch::{cpu, debug, handover::Staging};

/// Puts the board as the firmware leaves it, and starts the first `length` bytes of `staging`.
pub fn for_another_kernel(staging: &mut Staging, length: usize) -> ! {
    cpu::mask_interrupts();
    debug::disarm();
    watchdog::stop();
    uart::stop();
    interrupts::disable_all();
    spi::stop();
    i2c::stop();
    for pin in (0..32).filter_map(Gpio::new).filter(|pin| !uart::PINS.contains(pin)) {
        pin.reset_pull();
        pin.set_function(Function::Input);
    }
    staging.start(length)
}

/// After a crash: gives up all that was running, and runs `function` with working consoles.
pub fn after_a_crash(function: impl FnOnce()) -> ! {
    uart::drain();
    // SAFETY: this does not return, so whatever was running never runs again.
    unsafe { uart::restart() };
    interrupts::start();
    // SAFETY: as above.
    unsafe { usb::after_a_crash() };
    cpu::unmask_interrupts();
    function();
    cpu::halt()
}
