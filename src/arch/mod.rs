//! The aarch64 core: start-up, MMU, exceptions, time, masking interrupts, and starting
//! another kernel.

#![allow(unsafe_code)]

#[cfg_attr(not(bare_metal), path = "host.rs")]
pub mod cpu;
#[cfg_attr(not(bare_metal), path = "no_debug.rs")]
pub mod debug;
pub mod handover;
pub mod header;
#[cfg(all(bare_metal, feature = "alloc"))]
pub mod heap;
pub mod lasting;
pub mod lock;
pub mod mmio;
#[cfg(bare_metal)]
mod mmu;
pub mod spare;
#[cfg(bare_metal)]
mod start;
pub mod time;
pub mod trap;
