//! The bus's clock, and the times that follow from it.

use core::time::Duration;

use super::registers::{C, FIFO_BYTES, S, registers};
use crate::{
    arch::time,
    board::clock::{core_hz, even_divider},
};

/// How long a device may hold SCL low: SMBus's limit.
const STRETCH_LIMIT_MS: u32 = 35;
/// The pause between transfers that 100 kHz devices need; faster ones need less.
const BUS_FREE_TIME: Duration = Duration::from_micros(5);

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    divider: u32,
}

impl Clock {
    pub fn at_most(hz: u32) -> Self {
        Self { divider: even_divider(core_hz(), hz.min(1_000_000)) }
    }

    pub fn hz(self) -> u32 {
        core_hz() / self.divider
    }

    pub fn byte_time(self) -> Duration {
        Duration::from_micros((9_000_000 / self.hz() + 1).into())
    }

    /// How often to look at a transfer, in case its interrupt is lost.
    pub fn nap(self) -> Duration {
        self.byte_time() * 2 * FIFO_BYTES as u32
    }

    /// How long a transfer may stand still.
    pub fn patience(self) -> Duration {
        self.nap() + Duration::from_millis((2 * STRETCH_LIMIT_MS).into())
    }

    pub fn apply(self) {
        let bsc = registers();
        bsc.div.write(self.divider);
        // SDA moves 1/16 of a period after SCL falls, and is sampled 1/4 after it rises.
        bsc.del.write((self.divider / 16).max(1) << 16 | (self.divider / 4).max(1));
        bsc.clkt.write(self.hz() / 1000 * STRETCH_LIMIT_MS);
    }

    /// Leaves the bus ready for the next transfer.
    pub fn end_transfer(self, has_failed: bool) {
        if has_failed {
            // Let the controller finish its stop condition.
            time::poll(self.byte_time(), || !registers().s.read().ta());
        }
        stop();
        time::delay(BUS_FREE_TIME);
    }
}

/// Ends any transfer, and clears the FIFO, the flags and with them the interrupt.
pub fn stop() {
    let (mut control, mut flags) = (C::default(), S::default());
    control.set_clear(true);
    flags.set_done(true);
    flags.set_err(true);
    flags.set_clkt(true);
    let bsc = registers();
    bsc.c.write(control);
    bsc.s.write(flags);
}
