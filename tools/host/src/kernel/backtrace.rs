//! Finds out which calls a stopped kernel is in, from its registers, its stack and its ELF file.

use addr2line::gimli::{
    BaseAddresses, CfaRule, EhFrame, LittleEndian, Register, RegisterRule, UnwindContext,
    UnwindSection,
};
use object::{Object, ObjectSection};

use super::symbols::{Place, Symbols};

/// x0 to x30, SP and PC.
pub type Registers = [u64; 33];
/// Gives the 32 bits at an address, if there is RAM. Kernels lie in the first 4 GiB, so that is all of a pointer.
pub type Memory<'a> = dyn FnMut(u64) -> Option<u64> + 'a;

const FRAME_POINTER: usize = 29;
const LINK: usize = 30;
pub const STACK_POINTER: usize = 31;
pub const PC: usize = 32;
const MOST_CALLS: usize = 48;
/// These only carry a panic to its report.
const OF_PANICKING: [&str; 5] = [
    "oledpi::arch::cpu::call_the",
    "oledpi::arch::trap::",
    "__rustc::",
    "rust_begin_unwind",
    "core::panicking::",
];

struct Call {
    site: u64,
    /// Where the stack keeps the way back to it.
    slot: u64,
    /// How many calls of a recursion were passed over after it.
    passed_over: u64,
}

/// A line for each call, the innermost first. The user's own start with `>`.
pub fn calls(symbols: &Symbols<'_>, registers: Registers, memory: &mut Memory<'_>) -> Vec<String> {
    let is_of_panicking =
        |place: &Place| OF_PANICKING.iter().any(|name| place.function.starts_with(name));
    let mut lines = Vec::new();
    for Call { site, passed_over, .. } in unwind(symbols, registers, memory) {
        let mut places = symbols.at(site);
        if lines.is_empty() && places.last().is_some_and(is_of_panicking) {
            continue;
        }
        places.retain(|place| !is_of_panicking(place));
        lines.extend(places.iter().map(ToString::to_string));
        lines.extend(
            (passed_over > 0).then(|| format!("  and so on, for {passed_over} more calls")),
        );
    }
    lines
}

/// As far as the file's unwinding tables go.
fn unwind(symbols: &Symbols<'_>, mut registers: Registers, memory: &mut Memory<'_>) -> Vec<Call> {
    let tables = symbols.file.section_by_name(".eh_frame").and_then(|section| section.data().ok());
    let mut tables = EhFrame::new(tables.unwrap_or_default(), LittleEndian);
    tables.set_address_size(8);
    let (bases, mut context) = (BaseAddresses::default().set_eh_frame(0), UnwindContext::new());

    let mut calls = vec![Call { site: registers[PC], slot: 0, passed_over: 0 }];
    while let Some(&Call { site, .. }) = calls.last().filter(|_| calls.len() < MOST_CALLS) {
        let mut slot = 0;
        match tables.unwind_info_for_address(&bases, &mut context, site, EhFrame::cie_from_offset) {
            Ok(row) if let CfaRule::RegisterAndOffset { register, offset } = *row.cfa() => {
                let base = registers
                    .get(usize::from(register.0))
                    .unwrap_or(&0)
                    .wrapping_add_signed(offset);
                registers[STACK_POINTER] = base;
                for number in [FRAME_POINTER, LINK] {
                    if let RegisterRule::Offset(offset) = row.register(Register(number as u16)) {
                        slot = base.wrapping_add_signed(offset);
                        registers[number] = memory(slot).unwrap_or(0);
                    }
                }
            }
            // A jump to nowhere has left the link as it was.
            _ if calls.len() == 1 => {}
            // That is the start-up code, or the vectors.
            _ => {
                calls.pop();
                break;
            }
        }
        if registers[LINK] < 4 || slot == 0 && calls.len() > 1 {
            break;
        }
        calls.push(Call { site: registers[LINK] - 4, slot, passed_over: 0 });
        pass_over_a_recursion(&mut calls, &mut registers, memory);
    }
    calls
}

/// An overflowed stack has too many calls to read each over a serial line. They repeat at a fixed distance, so
/// their end is found by halving.
fn pass_over_a_recursion(calls: &mut [Call], registers: &mut Registers, memory: &mut Memory<'_>) {
    const FEW: u64 = 8;
    let Some((last, earlier)) = calls.split_last_mut() else { return };
    let Some(period) =
        earlier.iter().rev().position(|call| call.site == last.site && call.slot > 0)
    else {
        return;
    };
    let stride = last.slot.wrapping_sub(earlier[earlier.len() - 1 - period].slot);
    let mut repeats = |count: u64| {
        memory(last.slot.wrapping_add(count.wrapping_mul(stride))) == Some(last.site + 4)
    };
    if stride == 0 || !(1..=FEW).all(&mut repeats) {
        return;
    }
    let mut count = 0;
    for step in (0..20).rev().map(|bit| 1 << bit) {
        count += if repeats(count + step) { step } else { 0 };
    }
    last.passed_over = count * (period as u64 + 1);
    last.slot += count * stride;
    registers[STACK_POINTER] += count * stride;
    registers[FRAME_POINTER] = registers[FRAME_POINTER].wrapping_add(count * stride);
}
