//! A square wave on any pin, from the timer's interrupt.

use core::{
    sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed},
    time::Duration,
};

use super::{
    Gpio,
    alarms::{self, Alarm},
};
use crate::arch::{lock::IrqLock, time::Instant};

struct Wave {
    start: Instant,
    end: Instant,
    half_period: Duration,
    edges: u32,
}

static WAVE: IrqLock<Option<Wave>> = IrqLock::new(None);
/// Outside the lock, so that a crash report can always leave the pin at rest.
static PIN: AtomicU8 = AtomicU8::new(u8::MAX);
static RESTS_HIGH: AtomicBool = AtomicBool::new(false);

/// The pin is an output already. The tone ends by itself, whatever the kernel is busy with.
pub fn start(pin: Gpio, rests_high: bool, millihertz: u32, length: Duration) {
    stop();
    RESTS_HIGH.store(rests_high, Relaxed);
    let start = Instant::now();
    let half_period = Duration::from_secs(500) / millihertz.max(1);
    WAVE.with(|wave| *wave = Some(Wave { start, end: start + length, half_period, edges: 0 }));
    PIN.store(pin.number(), Relaxed);
    alarms::set(Alarm::Tone, start, next_edge);
}

pub fn stop() {
    if let Some(pin) = Gpio::new(PIN.swap(u8::MAX, Relaxed)) {
        pin.set_level(RESTS_HIGH.load(Relaxed));
    }
}

fn next_edge(_: Instant) -> Instant {
    WAVE.with(|wave| match (wave, Gpio::new(PIN.load(Relaxed))) {
        (Some(wave), Some(pin)) if !wave.end.has_passed() => {
            wave.edges += 1;
            pin.set_level((wave.edges % 2 == 1) != RESTS_HIGH.load(Relaxed));
            // From the start, so that a late edge does not lower the pitch.
            wave.end.min(wave.start + wave.half_period * wave.edges)
        }
        _ => {
            stop();
            Instant::NEVER
        }
    })
}
