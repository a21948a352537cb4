//! What the display needs from a bus.

use core::ops::AddAssign;

/// A way to get commands and data to the controller.
pub trait Interface {
    /// What the bus reports when a transfer fails.
    type Error;

    /// What this bus adds to the bytes it is given. The update planner works from this.
    fn costs(&self) -> Costs;

    /// Sends `commands`, then `data`; either may be empty. Returns what went on the wire.
    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Self::Error>;

    /// Sends whatever [`write`](Self::write) held back. Called at the end of each update.
    fn finish(&mut self) -> Result<Traffic, Self::Error> {
        Ok(Traffic::default())
    }
}

/// An [`Interface`] that waits for its bus.
#[cfg(feature = "async")]
#[expect(async_fn_in_trait, reason = "as in embedded-hal-async, whose futures need not be Send")]
pub trait AsyncInterface {
    /// What the bus reports when a transfer fails.
    type Error;

    /// See [`Interface::costs`].
    fn costs(&self) -> Costs;

    /// See [`Interface::write`].
    async fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Self::Error>;

    /// See [`Interface::finish`].
    async fn finish(&mut self) -> Result<Traffic, Self::Error> {
        Ok(Traffic::default())
    }
}

/// A bus's overhead, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Costs {
    per_transfer: u8,
    per_inline_command: u8,
}

impl Costs {
    /// A bus that carries nothing but commands and data, such as SPI.
    pub const FREE: Self = Self::new(0, 0);

    /// A bus on which each transfer opens with `per_transfer` bytes, and a command can ride in
    /// front of data, in the same transfer, for `per_inline_command` more.
    pub const fn new(per_transfer: u8, per_inline_command: u8) -> Self {
        Self { per_transfer, per_inline_command }
    }

    /// Whether `commands` bytes cost no more in front of data than in a transfer of their own.
    pub(crate) const fn inlines(self, commands: usize) -> bool {
        commands * self.per_inline_command as usize <= self.per_transfer as usize
    }

    /// All that goes on the wire before the first data byte of a write with `commands` bytes.
    pub(crate) fn lead_in(self, commands: usize) -> u32 {
        let commands = commands as u32;
        let opening = u32::from(self.per_transfer);
        commands + opening + (commands * u32::from(self.per_inline_command)).min(opening)
    }
}

/// An amount of bus traffic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Bytes on the wire. On I2C, address and control bytes count.
    pub bytes: u64,
    /// Chip selects on SPI, start conditions on I2C.
    pub transfers: u64,
}

impl Traffic {
    pub(super) const fn transfer(bytes: usize) -> Self {
        Self { bytes: bytes as u64, transfers: 1 }
    }
}

impl AddAssign for Traffic {
    fn add_assign(&mut self, more: Self) {
        self.bytes += more.bytes;
        self.transfers += more.transfers;
    }
}
