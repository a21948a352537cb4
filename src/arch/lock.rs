//! State shared with an interrupt handler.

use spin::mutex::SpinMutex;

use super::cpu;

/// Runs `action` with interrupts masked.
pub fn without_interrupts<R>(action: impl FnOnce() -> R) -> R {
    let were_enabled = cpu::mask_interrupts();
    let result = action();
    if were_enabled {
        cpu::unmask_interrupts();
    }
    result
}

/// A spin lock that masks interrupts while it is held. Otherwise a handler could spin for ever on
/// a lock held by the code that it interrupted.
pub struct IrqLock<T>(SpinMutex<T>);

impl<T> IrqLock<T> {
    pub const fn new(value: T) -> Self {
        Self(SpinMutex::new(value))
    }

    pub fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        without_interrupts(|| action(&mut self.0.lock()))
    }

    /// For code that a crash report runs too: there, the lock may never be given back.
    pub fn with_if_free<R>(&self, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        without_interrupts(|| self.0.try_lock().map(|mut value| action(&mut value)))
    }

    /// # Safety
    ///
    /// Whoever holds the lock must never run again.
    pub unsafe fn break_open(&self) {
        // SAFETY: by the caller's promise.
        unsafe { self.0.force_unlock() }
    }
}
