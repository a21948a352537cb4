//! From an address in a kernel to a place in the source.

use addr2line::{
    Context, Location,
    gimli::{Dwarf, EndianSlice, LittleEndian},
};
use object::{Endianness, Object, ObjectSection, read::elf::ElfFile64};

/// The function, file and line that an `exception:` line points to, and the calls that were inlined there.
pub fn places(elf: &[u8], report: &str) -> Option<Vec<String>> {
    let address = report.strip_prefix("exception: ")?.split_once("ELR 0x")?.1.split(' ').next()?;
    at(elf, u64::from_str_radix(address, 16).ok()?)
}

/// The same for any address.
pub fn at(elf: &[u8], address: u64) -> Option<Vec<String>> {
    let file = ElfFile64::<Endianness>::parse(elf).ok()?;
    let section = |name: &str| file.section_by_name(name).and_then(|section| section.data().ok());
    let Ok(dwarf) = Dwarf::load(|id| {
        Ok::<_, std::convert::Infallible>(EndianSlice::new(
            section(id.name()).unwrap_or_default(),
            LittleEndian,
        ))
    });
    let context = Context::from_dwarf(dwarf).ok()?;
    let mut frames = context.find_frames(address).skip_all_loads().ok()?;
    let describe = |place: Location<'_>| Some(format!(" at {}:{}", place.file?, place.line?));
    // What the compiler adds, such as its probing of the stack, belongs to no line.
    let line_before = || {
        let places = context.find_location_range(address.saturating_sub(256), address).ok()?;
        places.filter_map(|(.., place)| describe(place)).last()
    };
    let mut places = Vec::new();
    while let Ok(Some(frame)) = frames.next() {
        let function = frame.function.as_ref().and_then(|function| function.demangle().ok());
        let line = frame.location.and_then(describe).or_else(line_before);
        places.push(format!("in {}{}", function.unwrap_or("?".into()), line.unwrap_or_default()));
    }
    if places.is_empty() {
        // With no debugging information, there may still be a symbol.
        let symbols = file.symbol_map();
        let is_code = file.sections().any(|section| {
            address.wrapping_sub(section.address()) < section.size() && section.address() > 0
        });
        let name = symbols.get(address).filter(|_| is_code)?.name();
        places.push(format!("in {}", addr2line::demangle_auto(name.into(), None)));
    }
    Some(places)
}
