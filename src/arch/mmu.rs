//! The identity map: one set of tables for both chips, with 4 KiB pages over 4 GiB.
//!
//! The MMU is needed for its side effects. With it off, all data is Device memory: uncached, and
//! on a real core an atomic never succeeds. `link.ld` draws the layout.

use core::arch::asm;

use aarch64_cpu::{asm::barrier, registers::*};

use super::handover::LARGEST_IMAGE;

const PAGE: usize = 4 << 10;
const BLOCK: usize = 2 << 20;
const GIGABYTE: usize = 1 << 30;
/// The BCM2837's peripherals fill the end of the first gigabyte, and its local controller starts
/// the second. The BCM2711 has all of its own in the fourth.
const PERIPHERALS_START: usize = 0x3F00_0000;

// Descriptor bits. The attribute index in bits 4:2 picks a byte of MAIR_EL1.
const UNMAPPED: u64 = 0;
const IS_BLOCK: u64 = 0b01;
const IS_TABLE_OR_PAGE: u64 = 0b11;
const ACCESSED: u64 = 1 << 10;
const INNER_SHAREABLE: u64 = 0b11 << 8;
const READ_ONLY: u64 = 1 << 7;
const NEVER_EXECUTE: u64 = 0b11 << 53;
const DEVICE: u64 = ACCESSED | NEVER_EXECUTE;
const MEMORY: u64 = ACCESSED | INNER_SHAREABLE | 1 << 2;

type Table = [u64; 512];

// Only their addresses mean anything.
unsafe extern "C" {
    static __stack_bottom: u8;
    static __boot_stack_bottom: u8;
    static __boot_stack_top: u8;
    static __exception_stack_bottom: u8;
    static __code_start: u8;
    static __code_end: u8;
    static __kernel_end: u8;
    static __staging: u8;
    static __lasting: u8;
    static mut __page_tables: [Table; 3];
}

macro_rules! address {
    ($symbol:ident) => {
        (&raw const $symbol).addr()
    };
}

/// Builds the tables and turns on the MMU and both caches. It runs before `.bss` is cleared.
pub extern "C" fn enable() {
    let tables = &raw mut __page_tables;
    // SAFETY: the linker reserves this memory, and this runs once, on one core.
    let [gigabytes, blocks, pages] = unsafe { &mut *tables };
    for (index, entry) in pages.iter_mut().enumerate() {
        *entry = page_entry(index * PAGE);
    }
    for (index, entry) in blocks.iter_mut().enumerate() {
        *entry = block_entry(index * BLOCK);
    }
    blocks[0] = pages.as_ptr() as u64 | IS_TABLE_OR_PAGE;
    gigabytes[0] = blocks.as_ptr() as u64 | IS_TABLE_OR_PAGE;
    gigabytes[1] = GIGABYTE as u64 | DEVICE | IS_BLOCK;
    gigabytes[2] = UNMAPPED;
    gigabytes[3] = (3 * GIGABYTE) as u64 | DEVICE | IS_BLOCK;

    MAIR_EL1.write(
        MAIR_EL1::Attr0_Device::nonGathering_nonReordering_noEarlyWriteAck
            + MAIR_EL1::Attr1_Normal_Outer::WriteBack_NonTransient_ReadWriteAlloc
            + MAIR_EL1::Attr1_Normal_Inner::WriteBack_NonTransient_ReadWriteAlloc,
    );
    TCR_EL1.write(
        TCR_EL1::T0SZ.val(32)
            + TCR_EL1::TG0::KiB_4
            + TCR_EL1::SH0::Inner
            + TCR_EL1::ORGN0::WriteBack_ReadAlloc_WriteAlloc_Cacheable
            + TCR_EL1::IRGN0::WriteBack_ReadAlloc_WriteAlloc_Cacheable
            + TCR_EL1::EPD1::DisableTTBR1Walks
            + TCR_EL1::TG1::KiB_4
            + TCR_EL1::IPS::Bits_32,
    );
    TTBR0_EL1.set_baddr(gigabytes.as_ptr() as u64);

    // SAFETY: it finishes the writes above, and drops only stale translations and instructions.
    unsafe { asm!("dsb sy", "tlbi vmalle1", "ic iallu", "dsb sy", "isb", options(nostack)) };
    SCTLR_EL1.modify(SCTLR_EL1::M::Enable + SCTLR_EL1::C::Cacheable + SCTLR_EL1::I::Cacheable);
    barrier::isb(barrier::SY);
}

/// Whether a fault at `address` means that the kernel's stack overflowed. The compiler touches
/// each page of a large frame in turn, so an overflow cannot jump far.
pub fn is_just_under_the_stack(address: usize) -> bool {
    (address!(__stack_bottom) - 2 * PAGE..address!(__stack_bottom)).contains(&address)
}

fn page_entry(address: usize) -> u64 {
    let between_the_stacks = address!(__boot_stack_top)..address!(__exception_stack_bottom);
    if address < address!(__boot_stack_bottom) || between_the_stacks.contains(&address) {
        UNMAPPED
    } else if (address!(__code_start)..address!(__code_end)).contains(&address) {
        address as u64 | MEMORY | READ_ONLY | IS_TABLE_OR_PAGE
    } else {
        address as u64 | MEMORY | NEVER_EXECUTE | IS_TABLE_OR_PAGE
    }
}

fn block_entry(address: usize) -> u64 {
    if address < address!(__kernel_end) {
        address as u64 | MEMORY | IS_BLOCK
    } else if (address!(__stack_bottom)..address!(__staging) + LARGEST_IMAGE).contains(&address)
        || address == address!(__lasting)
    {
        address as u64 | MEMORY | NEVER_EXECUTE | IS_BLOCK
    } else if address >= PERIPHERALS_START {
        address as u64 | DEVICE | IS_BLOCK
    } else {
        UNMAPPED
    }
}
