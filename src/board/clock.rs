//! The core clock, which SPI, I2C and the console all divide.

use core::sync::atomic::{AtomicU32, Ordering};

use super::soc::Soc;

/// Static, so that a crash report can find it. 0 until it has been measured.
static CORE_HZ: AtomicU32 = AtomicU32::new(0);

pub fn core_hz() -> u32 {
    match CORE_HZ.load(Ordering::Relaxed) {
        0 => Soc::detect().nominal_core_hz(),
        hz => hz,
    }
}

pub(super) fn note_core_hz(hz: u32) {
    CORE_HZ.store(hz, Ordering::Relaxed);
}

/// The smallest even divider of `core_hz` that stays within `max_hz`. SPI0 and the BSC round an odd
/// one down, which would run too fast.
pub fn even_divider(core_hz: u32, max_hz: u32) -> u32 {
    core_hz.div_ceil(max_hz.max(1)).next_multiple_of(2).clamp(2, 0xFFFE)
}
