//! Two ways to leave the running program for good.

use spin::Once;

use super::{Gpio, Pull, gpio::Function, i2c, interrupts, spi, uart, usb, watchdog};
use crate::arch::{cpu, handover::Staging};

/// At power-on the pins up to this one are pulled up, and the others down.
const LAST_PULLED_UP: u8 = 8;

/// Puts the board as the firmware leaves it, and starts the first `length` bytes of `staging`.
pub fn for_another_kernel(staging: &mut Staging, length: usize) -> ! {
    cpu::mask_interrupts();
    watchdog::stop();
    uart::stop();
    interrupts::disable_all();
    spi::stop();
    i2c::stop();
    for pin in (0..32).filter_map(Gpio::new).filter(|pin| !uart::PINS.contains(pin)) {
        pin.set_pull(if pin.number() <= LAST_PULLED_UP { Pull::Up } else { Pull::Down });
        pin.set_function(Function::Input);
    }
    staging.start(length)
}

/// After a crash: gives up all that was running, and runs `function` with working consoles.
pub fn after_a_crash(function: fn() -> !) -> ! {
    static FUNCTION: Once<fn() -> !> = Once::new();

    extern "C" fn go_on() -> ! {
        uart::drain();
        // SAFETY: the stacks have been given up, and with them whatever was running.
        unsafe { uart::restart() };
        interrupts::start();
        // SAFETY: as above.
        unsafe { usb::after_a_crash() };
        cpu::unmask_interrupts();
        FUNCTION.get().map_or_else(|| cpu::halt(), |function| function())
    }

    cpu::mask_interrupts();
    FUNCTION.call_once(|| function);
    cpu::start_afresh(go_on)
}
