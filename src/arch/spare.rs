//! Buffers that are too large for the stack, in a kernel that has no heap.

use core::ops::{Deref, DerefMut};

/// Bytes that are never given back. On the board they are not cleared, so they cost the boot nothing.
#[derive(Default)]
pub struct Spare(#[cfg(bare_metal)] &'static mut [u8], #[cfg(not(bare_metal))] std::vec::Vec<u8>);

impl Spare {
    /// For start-up, with a constant: `link.ld` has room for all that the kernel takes.
    pub fn take(length: usize) -> Self {
        Self::try_take(length).expect("no spare memory is left")
    }

    #[cfg(bare_metal)]
    pub fn try_take(length: usize) -> Option<Self> {
        use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

        unsafe extern "C" {
            static mut __spare: u8;
            static __staging: u8;
        }
        static TAKEN: AtomicUsize = AtomicUsize::new(0);

        let room = (&raw const __staging).addr() - (&raw const __spare).addr();
        let taken = TAKEN.fetch_update(Relaxed, Relaxed, |taken| {
            Some(taken + length).filter(|&all| all <= room)
        });
        let start = (&raw mut __spare).wrapping_add(taken.ok()?);
        // SAFETY: the linker keeps this memory clear, the MMU maps it, and each byte is given out once.
        Some(Self(unsafe { core::slice::from_raw_parts_mut(start, length) }))
    }

    #[cfg(not(bare_metal))]
    pub fn try_take(length: usize) -> Option<Self> {
        Some(Self(std::vec![0; length]))
    }

    /// For bytes that are shared from now on.
    pub fn leak(self) -> &'static mut [u8] {
        #[cfg(bare_metal)]
        return self.0;
        #[cfg(not(bare_metal))]
        self.0.leak()
    }
}

impl Deref for Spare {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[..]
    }
}

impl DerefMut for Spare {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0[..]
    }
}
