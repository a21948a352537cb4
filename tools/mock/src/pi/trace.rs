//! Register accesses, as QEMU's `memory_region_ops_*` trace events report them.

use std::fmt;

use super::registers;

/// A read or write of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// Otherwise it is a read.
    pub write: bool,
    /// As the core sees it.
    pub address: u64,
    /// What was written or read.
    pub value: u32,
}

impl Access {
    /// Reads a line such as
    /// `memory_region_ops_write cpu 0 mr 0x5f addr 0x3f204000 value 0xb0 size 4 name 'spi'`.
    pub fn parse(line: &[u8]) -> Option<Self> {
        let mut words = str::from_utf8(line).ok()?.split(' ');
        // Some builds put a process id and a time in front.
        let write = match words.next()?.rsplit(':').next()? {
            "memory_region_ops_write" => true,
            "memory_region_ops_read" => false,
            _ => return None,
        };
        let mut hex_after = |key: &str| {
            words.find(|word| *word == key)?;
            u64::from_str_radix(words.next()?.strip_prefix("0x")?, 16).ok()
        };
        Some(Self { write, address: hex_after("addr")?, value: hex_after("value")? as u32 })
    }

    /// The register's name, if it has one here, and its address.
    pub fn register(&self) -> String {
        format!(
            "{} {:#x}",
            registers::name(self.address & 0xFF_FFFF).unwrap_or("register"),
            self.address
        )
    }
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verb, preposition) = if self.write { ("write", "to") } else { ("read", "from") };
        write!(f, "{verb} of {:#x} {preposition} {}", self.value, self.register())
    }
}
