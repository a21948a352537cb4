//! The watchdog, which is also the only way to reboot.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::soc::peripheral;
use crate::arch::{
    cpu,
    mmio::{Block, Register},
};

/// A write without it is ignored.
const PASSWORD: u32 = 0x5A00_0000;
const TICKS_PER_SECOND: u32 = 1 << 16;
const MOST_TICKS: u32 = (1 << 20) - 1;
const RSTC_WRCFG: u32 = 0b11 << 4;
const RSTC_FULL_RESET: u32 = 0b10 << 4;
const RSTC_STOP: u32 = 0x102;

#[repr(C)]
struct Registers {
    _gap: [Register; 7],
    rstc: Register,
    _rsts: Register,
    wdog: Register,
}

fn registers() -> Block<Registers> {
    // SAFETY: this is the power manager's layout and offset, and it cannot write memory.
    unsafe { Block::at(peripheral(0x10_0000)) }
}

/// What it was last fed, or 0 while it is stopped.
static SECONDS: AtomicU8 = AtomicU8::new(0);

pub fn is_armed() -> bool {
    SECONDS.load(Relaxed) > 0
}

/// Feeds it the same again, if it is armed.
pub fn feed_again() {
    if is_armed() {
        feed(SECONDS.load(Relaxed));
    }
}

/// Reboots in `seconds`, at most 16, unless this is called again first.
pub fn feed(seconds: u8) {
    SECONDS.store(seconds, Relaxed);
    arm((u32::from(seconds) * TICKS_PER_SECOND).min(MOST_TICKS));
}

/// It does not run during `wait`.
pub fn held_off<R>(wait: impl FnOnce() -> R) -> R {
    let seconds = SECONDS.load(Relaxed);
    stop();
    let result = wait();
    if seconds > 0 {
        feed(seconds);
    }
    result
}

pub fn stop() {
    SECONDS.store(0, Relaxed);
    registers().rstc.write(PASSWORD | RSTC_STOP);
}

pub fn reboot() -> ! {
    arm(10);
    cpu::halt()
}

fn arm(ticks: u32) {
    let pm = registers();
    pm.wdog.write(PASSWORD | ticks);
    pm.rstc.write(PASSWORD | pm.rstc.read() & 0x00FF_FFFF & !RSTC_WRCFG | RSTC_FULL_RESET);
}
