//! Kernel images, and whether a board can start one.

use std::{fs, path::Path};

use anyhow::{Context, Result, bail, ensure};
use object::{
    Endianness, elf,
    read::elf::{ElfFile64, FileHeader, ProgramHeader},
};

use super::{Header, symbols::Symbols};

/// What kernels are built for.
pub const TARGET: &str = "aarch64-unknown-none-softfloat";
/// Where `config.txt` has the firmware put the image, and where QEMU does.
pub const LOAD_ADDRESS: u64 = 0x8_0000;
const LARGEST_IMAGE: u64 = 64 << 20;
const LARGEST_TO_LOAD: usize = 16 << 20;
const ONLY_BARE_METAL: &str =
    "Linux can never be loaded: the loader takes bare-metal images linked for 0x80000";

pub struct Kernel {
    /// What goes on the card.
    pub image: Vec<u8>,
    /// The same with symbols, if they are at hand.
    pub elf: Option<Vec<u8>>,
}

impl Kernel {
    /// An image or an ELF file.
    pub fn read(file: &Path) -> Result<Self> {
        let bytes = fs::read(file).map_err(anyhow::Error::from);
        bytes.and_then(Self::from_bytes).with_context(|| format!("kernel {}", file.display()))
    }

    /// Fails unless the loader can start it. The firmware takes more: it unpacks and moves images.
    pub fn check_loadable(&self) -> Result<()> {
        let image = &self.image[..];
        ensure!(
            !image.starts_with(b"\x1f\x8b"),
            "it is compressed, as Linux's kernel8.img is. {ONLY_BARE_METAL}, and only uncompressed"
        );
        let words: Vec<_> =
            image.as_chunks().0.iter().take(64).map(|word| u32::from_le_bytes(*word)).collect();
        // Linux's header, which others borrow, says how far past a 2 MiB boundary the image must lie.
        let offset = (words.get(14) == Some(&u32::from_le_bytes(*b"ARM\x64"))).then(|| words[2]);
        if let Some(offset) = offset.filter(|&offset| u64::from(offset) != LOAD_ADDRESS) {
            bail!("its header is that of a Linux Image, for offset {offset:#x}. {ONLY_BARE_METAL}");
        }
        ensure!(
            image.len() <= LARGEST_TO_LOAD,
            "it has {} bytes, and the loader takes at most 16 MiB",
            image.len()
        );
        if offset.is_some() {
            return Ok(());
        }
        // Nearly every 32-bit instruction starts with the condition "always", and few 64-bit ones do.
        let is_32_bit = 2 * words.iter().filter(|&word| word >> 28 == 0xE).count()
            > words.iter().filter(|&&word| word != 0).count();
        let is_for_a_pc =
            [&b"MZ"[..], b"\xCF\xFA\xED\xFE", b"#!"].iter().any(|magic| image.starts_with(magic));
        ensure!(!is_32_bit && !is_for_a_pc, "it is not aarch64 code; build it for {TARGET}");
        Ok(())
    }

    /// Has it stop before `main`, until a debugger lets it go on.
    pub fn hold_for_a_debugger(&mut self) -> Result<()> {
        let symbols = self
            .elf
            .as_deref()
            .and_then(Symbols::of)
            .context("--gdb needs the kernel's ELF file")?;
        let flag = symbols
            .address_of("oledpi_awaits_a_debugger")
            .filter(|_| Header::of(&self.image).is_some_and(|header| header.has_runtime))
            .and_then(|address| self.image.get_mut(address.checked_sub(LOAD_ADDRESS)? as usize));
        *flag.context(
            "on a board, --gdb needs a `Program` that is built on this version of oledpi",
        )? = 1;
        Ok(())
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        ensure!(!bytes.is_empty(), "the file is empty");
        if bytes.starts_with(b"\x7fELF") {
            Ok(Self { image: flatten(&bytes)?, elf: Some(bytes) })
        } else {
            Ok(Self { image: bytes, elf: None })
        }
    }
}

/// The bytes that an ELF file puts in memory, from the load address on.
fn flatten(file: &[u8]) -> Result<Vec<u8>> {
    let parsed = ElfFile64::<Endianness>::parse(file).context("not a 64-bit ELF file")?;
    let header = parsed.elf_header();
    let endian = parsed.endian();
    ensure!(
        header.e_machine(endian) == elf::EM_AARCH64,
        "not a Pi kernel; build it for {TARGET}, with `oledpi::entry!`"
    );
    let entry = header.e_entry(endian);
    ensure!(
        entry == LOAD_ADDRESS,
        "not a Pi kernel: it starts at {entry:#x}; link it for {LOAD_ADDRESS:#x}"
    );
    let mut image = Vec::new();
    for segment in parsed.elf_program_headers() {
        let data = segment.data(endian, file).ok().context("the ELF file is cut short")?;
        if segment.p_type(endian) == elf::PT_LOAD && !data.is_empty() {
            let offset = segment.p_paddr(endian).wrapping_sub(LOAD_ADDRESS);
            ensure!(offset < LARGEST_IMAGE, "a segment lies outside the image");
            let range = offset as usize..offset as usize + data.len();
            image.resize(image.len().max(range.end), 0);
            image[range].copy_from_slice(data);
        }
    }
    ensure!(!image.is_empty(), "the ELF file has no code");
    Ok(image)
}
