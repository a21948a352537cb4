//! Which chip this is.

use crate::arch::cpu;

const CORTEX_A72: u64 = 0xD08;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Soc {
    Bcm2837,
    Bcm2711,
}

impl Soc {
    /// By the core, since no peripheral can be asked before its address is known.
    pub fn detect() -> Self {
        if cpu::part_number() == CORTEX_A72 { Self::Bcm2711 } else { Self::Bcm2837 }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Bcm2837 => "BCM2837",
            Self::Bcm2711 => "BCM2711",
        }
    }

    /// The core clock that `boot/config.txt` fixes.
    pub const fn nominal_core_hz(self) -> u32 {
        match self {
            Self::Bcm2837 => 250_000_000,
            Self::Bcm2711 => 500_000_000,
        }
    }
}

/// The address of the peripheral at `offset` on this chip.
pub fn peripheral(offset: usize) -> usize {
    match Soc::detect() {
        Soc::Bcm2837 => 0x3F00_0000 + offset,
        Soc::Bcm2711 => 0xFE00_0000 + offset,
    }
}
