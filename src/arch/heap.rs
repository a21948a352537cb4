//! The heap of the feature `alloc`, and the critical section that it and other crates ask for.
//!
//! A PC has both from `std`.

use embedded_alloc::TlsfHeap;

use super::{cpu, spare::Spare};

const BYTES: usize = 16 << 20;

/// Its work takes a short, fixed time, which matters since interrupts are masked meanwhile.
#[global_allocator]
static HEAP: TlsfHeap = TlsfHeap::empty();

/// It runs before `main`.
pub fn start() {
    let memory = Spare::take(BYTES).leak();
    // SAFETY: the memory is nobody else's, for ever, and the heap itself refuses a second start.
    unsafe { HEAP.init(memory.as_mut_ptr().expose_provenance(), memory.len()) }
}

struct MaskedInterrupts;

critical_section::set_impl!(MaskedInterrupts);

// SAFETY: only one core runs, so nothing else can while its interrupts are masked.
unsafe impl critical_section::Impl for MaskedInterrupts {
    unsafe fn acquire() -> bool {
        cpu::mask_interrupts()
    }

    unsafe fn release(were_enabled: bool) {
        if were_enabled {
            cpu::unmask_interrupts();
        }
    }
}
