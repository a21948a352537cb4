//! Finds out where a halted kernel is, from its registers, its stack and its ELF file.

use addr2line::gimli::{
    BaseAddresses, CfaRule, EhFrame, LittleEndian, Register, RegisterRule, UnwindContext,
    UnwindSection,
};
use anyhow::Result;
use object::{Endianness, Object, ObjectSection, read::elf::ElfFile64};

use super::{
    gdb::{PROGRAM_COUNTER, STACK_POINTER},
    machine::Machine,
};
use crate::kernel::symbols;

const FRAME_POINTER: u16 = 29;
const LINK_REGISTER: u16 = 30;
const MOST_CALLS: usize = 32;

/// A line for each call, the innermost first, and whether they end in a `Program`'s method. The
/// runtime's own calls round that are left out, and so are those inside `core`.
pub fn of_the_halted_core(
    machine: &mut Machine,
    elf: Option<&[u8]>,
) -> Result<(Vec<String>, bool)> {
    let here = machine.register(PROGRAM_COUNTER)?;
    let Some(elf) = elf else { return Ok((vec![format!("at {here:#x}")], false)) };
    let addresses = call_sites(machine, elf, here)?;
    let places = addresses.into_iter().flat_map(|address| symbols::at(elf, address)).flatten();
    let mut places = Vec::from_iter(places.filter(|place| !place.starts_with("in core::")));
    let program = places.iter().position(|place| place.contains("::Program>::"));
    places.truncate(program.map_or(usize::MAX, |last| last + 1));
    Ok((places, program.is_some()))
}

/// `here`, and each call that led to it, as far as the file's unwinding tables go.
fn call_sites(machine: &mut Machine, elf: &[u8], here: u64) -> Result<Vec<u64>> {
    let file = ElfFile64::<Endianness>::parse(elf)?;
    let tables = file.section_by_name(".eh_frame").and_then(|section| section.data().ok());
    let mut tables = EhFrame::new(tables.unwrap_or_default(), LittleEndian);
    tables.set_address_size(8);

    let mut stack = machine.register(STACK_POINTER)?;
    let mut frame = machine.register(FRAME_POINTER.into())?;
    let mut link = machine.register(LINK_REGISTER.into())?;
    let mut sites = vec![here];
    let mut site = here;
    let mut context = UnwindContext::new();
    while sites.len() < MOST_CALLS
        && let Ok(row) = tables.unwind_info_for_address(
            &BaseAddresses::default().set_eh_frame(0),
            &mut context,
            site,
            EhFrame::cie_from_offset,
        )
        && let CfaRule::RegisterAndOffset { register, offset } = *row.cfa()
    {
        stack = if register.0 == FRAME_POINTER { frame } else { stack }.wrapping_add_signed(offset);
        for (number, value) in [(FRAME_POINTER, &mut frame), (LINK_REGISTER, &mut link)] {
            // Kernels lie in the first 4 GiB.
            if let RegisterRule::Offset(offset) = row.register(Register(number)) {
                *value = machine.word(stack.wrapping_add_signed(offset)).unwrap_or(0).into();
            }
        }
        if link.wrapping_sub(4) == site {
            break;
        }
        site = link.wrapping_sub(4);
        sites.push(site);
    }
    Ok(sites)
}
