//! Joins the assembly in `boot/` to Rust.

use core::{arch::global_asm, panic::PanicInfo};

use aarch64_cpu::registers::{ESR_EL1, FAR_EL1, Readable};

use super::{
    debug, mmu,
    trap::{self, Crash, Registers, Stop, Want},
};

global_asm!(
    include_str!("../../boot/start.s"),
    include_str!("../../boot/vectors.s"),
    include_str!("../../boot/handover.s"),
    enable_mmu = sym mmu::enable,
    interrupt = sym interrupt,
    stop = sym stop,
);

// ESR's classes.
const SVC: u64 = 0x15;
const DATA_ABORT: u64 = 0x25;
const BREAKPOINT: u64 = 0x31;
const STEP: u64 = 0x33;
const WATCHPOINT: u64 = 0x35;
const PSTATE_I: u64 = 1 << 7;

/// Returns whether the kernel is to stop.
extern "C" fn interrupt() -> bool {
    trap::interrupt();
    trap::wanted_stop().is_some()
}

extern "C" fn stop(registers: Registers, is_an_exception: bool) {
    let (esr, far) = (ESR_EL1.get(), FAR_EL1.get());
    let class = esr >> 26 & 0x3F;
    let stack_overflow = class == DATA_ABORT && mmu::is_just_under_the_stack(far as usize);
    let stop = match class {
        _ if !is_an_exception => Stop::Wanted(trap::wanted_stop().unwrap_or(Want::Late)),
        // The kernel may hold the lock of the very console that the debugger is on.
        BREAKPOINT | STEP | WATCHPOINT if registers.get(Registers::PSTATE) & PSTATE_I != 0 => {
            debug::disarm();
            return trap::stop_soon(Want::Late);
        }
        BREAKPOINT => Stop::Breakpoint,
        STEP => Stop::Step,
        WATCHPOINT => Stop::Watchpoint(far),
        SVC => {
            let argument = core::ptr::with_exposed_provenance(registers.get(0) as usize);
            // SAFETY: the only `svc` is that of `trap::crash`, whose argument outlives the kernel.
            Stop::Crash(unsafe { &*argument })
        }
        _ => Stop::Crash(&Crash::Exception { esr, far, stack_overflow }),
    };
    trap::stop(&stop, registers);
}

#[panic_handler]
fn panic(info: &PanicInfo<'_>) -> ! {
    trap::crash(&Crash::Panic(info))
}
