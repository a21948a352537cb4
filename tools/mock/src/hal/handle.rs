//! A chip that a test and its driver share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Chip, Violation};

/// An amount of bus traffic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Bytes on the wire. On I2C, the address counts.
    pub bytes: u64,
    /// Chip selects on SPI, start conditions on I2C.
    pub transfers: u64,
}

/// A handle on a mocked chip. Its buses and pins are handles too.
///
/// # Panics
///
/// When the last handle is dropped, if a rule was broken and nobody called
/// [`take_violations`](Self::take_violations) afterwards.
pub struct Mock<C: Chip>(Arc<Mutex<Wired<C>>>);

type Observer<C> = Box<dyn FnMut(&C) + Send>;

/// The chip, and the state of the wires to it.
pub(super) struct Wired<C: Chip> {
    pub chip: C,
    /// By a chip select pin, for a driver that has the whole bus.
    pub selected: bool,
    traffic: Traffic,
    fails_after: Option<usize>,
    observer: Option<Observer<C>>,
}

impl<C: Chip> Mock<C> {
    /// Wires `chip` up.
    pub fn new(chip: C) -> Self {
        let traffic = Traffic::default();
        let wired = Wired { chip, selected: false, traffic, fails_after: None, observer: None };
        Self(Arc::new(Mutex::new(wired)))
    }

    /// Looks at the chip, or changes it.
    pub fn with<R>(&self, action: impl FnOnce(&mut C) -> R) -> R {
        action(&mut self.wired().chip)
    }

    /// The rules broken since the last call.
    pub fn take_violations(&self) -> Vec<Violation> {
        self.with(C::take_violations)
    }

    /// The traffic since the last call.
    pub fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut self.wired().traffic)
    }

    /// Makes the bus fail, once, when `bytes` more have reached the chip.
    pub fn fail_after(&self, bytes: usize) {
        self.wired().fails_after = Some(bytes);
    }

    /// Calls `observer` at the end of every transfer from now on.
    pub fn observe(&self, observer: impl FnMut(&C) + Send + 'static) {
        self.wired().observer = Some(Box::new(observer));
    }

    pub(super) fn wired(&self) -> MutexGuard<'_, Wired<C>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<C: Chip> Clone for Mock<C> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<C: Chip> Wired<C> {
    /// Counts `wanted` bytes onto the wire, and returns how many pass before the bus fails.
    pub fn admit(&mut self, wanted: usize) -> usize {
        let cut = self.fails_after.take_if(|left| *left < wanted);
        self.fails_after = self.fails_after.map(|left| left - wanted);
        let passed = cut.unwrap_or(wanted);
        self.traffic.bytes += passed as u64;
        passed
    }

    /// `framing` is the bytes that the bus itself added.
    pub fn end_transfer(&mut self, framing: u64) {
        self.traffic.bytes += framing;
        self.traffic.transfers += 1;
        if let Some(observer) = &mut self.observer {
            observer(&self.chip);
        }
    }
}

impl<C: Chip> Drop for Wired<C> {
    fn drop(&mut self) {
        let unseen: Vec<_> = self.chip.take_violations().iter().map(Violation::to_string).collect();
        if !unseen.is_empty() && !std::thread::panicking() {
            panic!("the driver broke a rule of the datasheet:\n  {}", unseen.join("\n  "));
        }
    }
}
