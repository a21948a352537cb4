//! The memory in which the next kernel is gathered, and the jump to it. `boot/handover.s` does the rest.

use super::cpu;

/// The most that the loader takes.
pub const LARGEST_IMAGE: usize = 16 << 20;

/// Memory that nothing else uses.
pub struct Staging(&'static mut [u8]);

impl Staging {
    /// `None` if a boot loader started this kernel below EL2, to which there is then no way back.
    /// Called once, and again whenever the kernel is stopped, which then cannot use the earlier one.
    pub fn claim() -> Option<Self> {
        // SAFETY: the linker keeps this memory clear of the kernel, and the MMU maps it.
        cpu::staging_address()
            .map(|start| Self(unsafe { core::slice::from_raw_parts_mut(start, LARGEST_IMAGE) }))
    }

    #[cfg(test)]
    pub fn on_the_heap() -> Self {
        Self(std::vec![0; LARGEST_IMAGE].leak())
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        self.0
    }

    /// Replaces this kernel with the first `length` bytes.
    pub fn start(&mut self, length: usize) -> ! {
        cpu::hand_over(&self.0[..length], self.0.as_ptr_range().end.addr())
    }
}
