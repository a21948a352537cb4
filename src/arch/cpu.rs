//! The instructions and system registers that the drivers need.

use core::arch::asm;

use aarch64_cpu::{
    asm::{barrier, wfi},
    registers::*,
};

const CACHE_LINE: usize = 64;

/// The core's design: 0xD03 for a Cortex-A53, 0xD08 for a Cortex-A72.
pub fn part_number() -> u64 {
    MIDR_EL1.read(MIDR_EL1::PartNum)
}

pub fn ticks() -> u64 {
    // Without it the counter may be read early.
    barrier::isb(barrier::SY);
    CNTVCT_EL0.get()
}

pub fn ticks_per_second() -> u64 {
    CNTFRQ_EL0.get()
}

/// Masks interrupts, and returns whether they were enabled.
pub fn mask_interrupts() -> bool {
    let were_enabled = !DAIF.is_set(DAIF::I);
    // SAFETY: it only sets PSTATE.I. It is not `nomem`, so no memory access moves across it.
    unsafe { asm!("msr daifset, #2", options(nostack, preserves_flags)) };
    were_enabled
}

pub fn unmask_interrupts() {
    // SAFETY: the vectors were installed at start-up.
    unsafe { asm!("msr daifclr, #2", options(nostack, preserves_flags)) };
}

/// Sleeps until an interrupt is pending or the counter reaches `tick`. Call it with interrupts
/// masked: they still wake the core, and the timer's is gone before any handler could see it.
pub fn wait_for_interrupt(tick: u64) {
    CNTV_CVAL_EL0.set(tick);
    CNTV_CTL_EL0.write(CNTV_CTL_EL0::ENABLE::SET);
    barrier::isb(barrier::SY);
    barrier::dsb(barrier::SY);
    wfi();
    CNTV_CTL_EL0.set(0);
    barrier::isb(barrier::SY);
}

/// Has the physical timer interrupt once the counter reaches `tick`, or with `None` stops it.
pub fn set_alarm(tick: Option<u64>) {
    // As a distance, since the physical counter need not read the same as the virtual one.
    let distance = tick.map_or(0, |tick| tick.saturating_sub(ticks()));
    CNTP_TVAL_EL0.set(distance.min(i32::MAX as u64));
    CNTP_CTL_EL0.write(CNTP_CTL_EL0::ENABLE.val(tick.is_some().into()));
    barrier::isb(barrier::SY);
}

pub fn alarm_is_due() -> bool {
    CNTP_CTL_EL0.matches_all(CNTP_CTL_EL0::ENABLE::SET + CNTP_CTL_EL0::ISTATUS::SET)
}

/// Orders accesses to different peripherals, whose replies can otherwise overtake each other.
pub fn peripheral_barrier() {
    barrier::dmb(barrier::SY);
}

/// Writes `words` out to RAM and drops them from the cache, which the firmware cannot see.
/// Call it before the firmware reads them, and again after it has written them.
pub fn sync_with_firmware(words: &mut [u32]) {
    barrier::dsb(barrier::SY);
    let range = words.as_mut_ptr_range();
    for line in (range.start as usize & !(CACHE_LINE - 1)..range.end as usize).step_by(CACHE_LINE) {
        // SAFETY: the line is mapped, and cleaning it first loses no write.
        unsafe { asm!("dc civac, {}", in(reg) line, options(nostack, preserves_flags)) };
    }
    barrier::dsb(barrier::SY);
}

pub fn halt() -> ! {
    mask_interrupts();
    loop {
        wfi();
    }
}

/// Raises an exception, which saves every register, with `argument` in x0.
pub fn call_the_supervisor(argument: usize) -> ! {
    // SAFETY: the vectors were installed at start-up, and their handler does not return from this.
    unsafe { asm!("svc #0", "udf #0", in("x0") argument, options(noreturn)) }
}

/// Where `link.ld` has room for the next kernel, if start-up found that it could be started.
pub fn staging_address() -> Option<*mut u8> {
    unsafe extern "C" {
        static mut __staging: u8;
    }
    (TPIDR_EL1.get() != 0).then_some(&raw mut __staging)
}

pub fn hand_over(image: &[u8], end_of_cached_memory: usize) -> ! {
    // SAFETY: it never comes back, so nothing here is used again.
    unsafe {
        asm!(
            "dsb sy",
            "hvc #0",
            in("x0") image.as_ptr(),
            in("x1") image.len(),
            in("x2") end_of_cached_memory,
            options(noreturn),
        )
    }
}
