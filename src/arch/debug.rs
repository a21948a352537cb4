//! What a debugger needs of the core: breakpoints, watchpoints, single steps, and any RAM.

use core::arch::asm;

use super::trap::Registers;

// Of MDSCR_EL1.
const SS: u64 = 1;
const KDE: u64 = 1 << 13;
const MDE: u64 = 1 << 15;
const PSTATE_D: u64 = 1 << 9;
const PSTATE_SS: u64 = 1 << 21;

macro_rules! set_points {
    ($kind:literal, $points:expr, $($number:literal)*) => {$(
        let [value, control] = $points[$number].map(u64::from);
        // SAFETY: a hit only raises an exception, and the vectors were installed at start-up.
        unsafe {
            asm!(
                concat!("msr dbg", $kind, "vr", $number, "_el1, {}"),
                concat!("msr dbg", $kind, "cr", $number, "_el1, {}"),
                in(reg) value,
                in(reg) control,
                options(nostack, preserves_flags),
            )
        };
    )*};
}

fn set_mdscr(value: u64) {
    // SAFETY: as above.
    unsafe { asm!("msr mdscr_el1, {}", "isb", in(reg) value, options(nostack, preserves_flags)) };
}

/// Takes effect when the stopped kernel goes on. `points` are the value and control registers of six
/// breakpoints, and then of four watchpoints. Interrupts' handlers mask them all, and the step too.
pub fn arm(registers: Registers, points: &[[u32; 2]; 10], is_a_step: bool) {
    // SAFETY: this only opens the two locks, which are shut from reset.
    unsafe { asm!("msr osdlr_el1, xzr", "msr oslar_el1, xzr", "isb", options(nostack)) };
    set_points!("b", points, 0 1 2 3 4 5);
    set_points!("w", points[6..], 0 1 2 3);
    set_mdscr(KDE | MDE | if is_a_step { SS } else { 0 });
    let pstate = registers.get(Registers::PSTATE) & !(PSTATE_D | PSTATE_SS);
    registers.set(Registers::PSTATE, pstate | if is_a_step { PSTATE_SS } else { 0 });
}

pub fn disarm() {
    set_mdscr(0);
}

/// Asks the MMU. A device's register does not count, since even reading one can change it.
fn is_ram(address: usize, is_to_be_written: bool) -> bool {
    let par: u64;
    // SAFETY: a translation that fails raises no exception, and only sets a bit of PAR_EL1.
    unsafe {
        if is_to_be_written {
            asm!("at s1e1w, {}", in(reg) address, options(nostack, preserves_flags));
        } else {
            asm!("at s1e1r, {}", in(reg) address, options(nostack, preserves_flags));
        }
        asm!("isb", "mrs {}, par_el1", out(reg) par, options(nostack, preserves_flags));
    }
    let (has_failed, is_a_device) = (par & 1 == 1, par >> 60 == 0);
    !has_failed && !is_a_device
}

/// As far as there is RAM.
pub fn read(start: usize) -> impl Iterator<Item = u8> {
    (start..).take_while(|&address| is_ram(address, false)).map(|address| {
        // SAFETY: it is mapped, and any bits are a byte.
        unsafe { core::ptr::with_exposed_provenance::<u8>(address).read_volatile() }
    })
}

/// Writes nothing, and returns false, unless all of it is RAM that may be written.
pub fn write(start: usize, bytes: &[u8]) -> bool {
    let may = (start..start + bytes.len()).all(|address| is_ram(address, true));
    for (address, &byte) in (start..).zip(bytes).filter(|_| may) {
        // SAFETY: it is mapped. What it does to the stopped kernel is the affair of whoever debugs that.
        unsafe { core::ptr::with_exposed_provenance_mut::<u8>(address).write_volatile(byte) };
    }
    may
}
