//! Joins the assembly in `boot/` to Rust.

use core::{arch::global_asm, panic::PanicInfo};

use aarch64_cpu::registers::{ELR_EL1, ESR_EL1, FAR_EL1, Readable};

use super::{
    mmu,
    trap::{self, Crash},
};

global_asm!(
    include_str!("../../boot/start.s"),
    include_str!("../../boot/vectors.s"),
    include_str!("../../boot/handover.s"),
    enable_mmu = sym mmu::enable,
    interrupt = sym trap::interrupt,
    exception = sym exception,
);

extern "C" fn exception() -> ! {
    let data_abort = ESR_EL1.matches_all(ESR_EL1::EC::DataAbortCurrentEL);
    let far = FAR_EL1.get();
    let stack_overflow = data_abort && mmu::is_just_under_the_stack(far as usize);
    trap::crash(&Crash::Exception { esr: ESR_EL1.get(), elr: ELR_EL1.get(), far, stack_overflow })
}

#[panic_handler]
fn panic(info: &PanicInfo<'_>) -> ! {
    trap::crash(&Crash::Panic(info))
}
