//! From an address in a kernel to a place in the source.

use std::fmt;

use addr2line::{
    Context, Location,
    gimli::{Dwarf, EndianSlice, LittleEndian},
};
use object::{Endianness, Object, ObjectSection, ObjectSymbol, read::elf::ElfFile64};

/// A function that is never inlined, since the start-up code calls it, and its file in the library's sources.
const LANDMARK: (&str, &str) = ("4arch3mmu6enable", "arch/mmu.rs");

pub struct Place {
    pub function: String,
    /// The file and the line.
    source: Option<(String, u32)>,
    /// Neither the library's, nor a dependency's, nor Rust's.
    pub is_the_users: bool,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", if self.is_the_users { '>' } else { ' ' }, self.function)?;
        self.source.iter().try_for_each(|(file, line)| write!(f, " at {file}:{line}"))
    }
}

pub struct Symbols<'a> {
    pub(super) file: ElfFile64<'a, Endianness>,
    context: Context<EndianSlice<'a, LittleEndian>>,
    /// The folder of the library's sources.
    library: Option<String>,
}

impl<'a> Symbols<'a> {
    pub fn of(elf: &'a [u8]) -> Option<Self> {
        let file = ElfFile64::<Endianness>::parse(elf).ok()?;
        let section =
            |name: &str| file.section_by_name(name).and_then(|section| section.data().ok());
        let Ok(dwarf) = Dwarf::load(|id| {
            let bytes = section(id.name()).unwrap_or_default();
            Ok::<_, std::convert::Infallible>(EndianSlice::new(bytes, LittleEndian))
        });
        let mut symbols = Self { context: Context::from_dwarf(dwarf).ok()?, file, library: None };
        let landmark = symbols.address_of(LANDMARK.0).and_then(|address| symbols.at(address).pop());
        symbols.library =
            landmark.and_then(|place| Some(place.source?.0.strip_suffix(LANDMARK.1)?.into()));
        Some(symbols)
    }

    /// That of the first symbol whose name has this in it.
    pub fn address_of(&self, name: &str) -> Option<u64> {
        let mut all = self.file.symbols();
        Some(all.find(|symbol| symbol.name().is_ok_and(|whole| whole.contains(name)))?.address())
    }

    /// The function that is there, after the calls that were inlined into it.
    pub fn at(&self, address: u64) -> Vec<Place> {
        let source = |place: Location<'_>| Some((place.file?.replace('\\', "/"), place.line?));
        // What the compiler adds, such as its probing of the stack, belongs to no line.
        let line_before = || {
            let places =
                self.context.find_location_range(address.saturating_sub(256), address).ok()?;
            places.filter_map(|(.., place)| source(place)).last()
        };
        let mut places = Vec::new();
        let mut frames = self.context.find_frames(address).skip_all_loads().ok();
        while let Some(Ok(Some(frame))) = frames.as_mut().map(|frames| frames.next()) {
            let function = frame.function.as_ref().and_then(|function| function.demangle().ok());
            let source = frame.location.and_then(source).or_else(line_before);
            places.push(self.place(function.as_deref().unwrap_or("?"), source));
        }
        // With no debugging information, there may still be a symbol.
        let is_code = |section: object::read::elf::ElfSection64<'_, '_, Endianness>| {
            address.wrapping_sub(section.address()) < section.size() && section.address() > 0
        };
        if places.is_empty()
            && self.file.sections().any(is_code)
            && let Some(symbol) = self.file.symbol_map().get(address)
        {
            places.push(self.place(&addr2line::demangle_auto(symbol.name().into(), None), None));
        }
        places
    }

    fn place(&self, function: &str, source: Option<(String, u32)>) -> Place {
        let is_the_users = source.as_ref().is_some_and(|(file, _)| {
            in_its_package(file).is_none()
                && !self.library.as_ref().is_some_and(|library| file.starts_with(library))
        });
        let source = source.map(|(file, line)| (in_its_package(&file).unwrap_or(file), line));
        Place { function: function.into(), source, is_the_users }
    }
}

/// The path of a dependency's file from its package on. What stands before that may be any folder of the builder's.
fn in_its_package(file: &str) -> Option<String> {
    let parts = Vec::from_iter(file.split('/'));
    let has_a_version = |part: &str| {
        let numbers = |version: &str| {
            version.split('.').filter(|number| number.parse::<u32>().is_ok()).count()
        };
        part.split('-').skip(1).any(|version| numbers(version) == 3)
    };
    parts.windows(3).enumerate().rev().find_map(|(at, three)| match three {
        ["library", "core" | "alloc" | "compiler-builtins", _] => {
            Some(format!("rust/{}", parts[at..].join("/")))
        }
        [package, "src", _] if has_a_version(package) => Some(parts[at..].join("/")),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_dependencys_file_is_named_from_its_package() {
        for (file, shown) in [
            ("/home/me/pad/heapless-0.9.3/src/vec/mod.rs", Some("heapless-0.9.3/src/vec/mod.rs")),
            ("/rustc/5980/library/core/src/option.rs", Some("rust/library/core/src/option.rs")),
            ("/home/me/my-pad-2/src/main.rs", None),
        ] {
            assert_eq!(super::in_its_package(file).as_deref(), shown);
        }
    }
}
