//! A delay for drivers that want one.

/// A delay that takes no time. The mocked chips are never busy.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoDelay;

impl embedded_hal::delay::DelayNs for NoDelay {
    fn delay_ns(&mut self, _: u32) {}
}
