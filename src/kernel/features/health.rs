//! Checks the clock and the supply, on which all else depends.

use crate::kernel::{service::*, settings::Arbiter, text::Print};

#[derive(Default)]
pub struct Health;

impl Feature for Health {
    type Words = ();
    type Config = ();

    fn resolve((): &(), _: &dyn AllWords, _: &mut Arbiter<'_>) {}
}

impl Service for Health {
    fn check(&mut self, io: &mut Io<'_>) {
        let at_boot = io.firmware().identity().core_hz;
        match io.firmware().measured_core_hz() {
            // The console takes no more.
            Some(hz) if hz.abs_diff(at_boot) > at_boot / 50 => writeln!(
                io,
                "clocks: the core has gone from {} to {} MHz, and every bus with it; use oledpi's config.txt",
                at_boot / 1_000_000,
                hz / 1_000_000
            ),
            Some(_) => writeln!(io, "clocks: ok"),
            None => writeln!(
                io,
                "clocks: ok\nnote: the firmware does not measure them, so that is only its word"
            ),
        }
        let verdict = match io.firmware().health() {
            None => "the firmware does not tell",
            Some(health) if health.under_voltage => {
                "under-voltage; try a stronger supply, or a shorter cable"
            }
            Some(health) if health.was_under_voltage => {
                "there has been under-voltage; try a stronger supply"
            }
            Some(health) if health.throttled => {
                "the chip is slowed down, probably by heat; cool it"
            }
            Some(_) => "ok",
        };
        writeln!(io, "power: {verdict}");
    }
}
