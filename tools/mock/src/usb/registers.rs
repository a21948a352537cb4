//! The DWC2's registers, as offsets from its base, and their bits.

/// Where the controller is, from the peripheral base.
pub const BASE: u64 = 0x98_0000;
/// Its registers and the windows of its FIFOs.
pub const SIZE: u64 = 0x1_1000;

pub const GAHBCFG: u64 = 0x008;
pub const GUSBCFG: u64 = 0x00C;
pub const GRSTCTL: u64 = 0x010;
pub const GINTSTS: u64 = 0x014;
/// The mask of its interrupts.
pub const GINTMSK: u64 = 0x018;
pub const GRXSTSP: u64 = 0x020;
pub const GRXFSIZ: u64 = 0x024;
pub const GNPTXFSIZ: u64 = 0x028;
pub const DIEPTXF1: u64 = 0x104;
pub const DCFG: u64 = 0x800;
pub const DCTL: u64 = 0x804;
pub const DSTS: u64 = 0x808;
pub const DIEPMSK: u64 = 0x810;
pub const DOEPMSK: u64 = 0x814;
pub const DAINT: u64 = 0x818;
pub const DAINTMSK: u64 = 0x81C;
pub const DIEPEMPMSK: u64 = 0x834;
pub const IN_ENDPOINTS: u64 = 0x900;
pub const OUT_ENDPOINTS: u64 = 0xB00;
pub const PCGCCTL: u64 = 0xE00;
pub const FIFOS: u64 = 0x1000;

/// What the registers hold after a reset: the ids, and FIFOs that overlap.
pub const RESET_VALUES: [(u64, u32); 10] = [
    (GUSBCFG, 0x1400),
    (GRXFSIZ, 0x1000),
    (GNPTXFSIZ, 0x0020_1000),
    (0x03C, 0x2708_A000),
    (0x040, 0x4F54_280A),
    (0x044, 0),
    (0x048, 0x228D_DD50),
    (0x04C, 0x0FF0_00E8),
    (0x050, 0x1FF0_0020),
    (DCFG, 0x0820_0000),
];

pub const ENDPOINTS: usize = 8;
pub const FIFO_RAM_WORDS: u32 = 4080;

/// Bits of GINTSTS.
pub mod event {
    pub const HOST_MODE: u32 = 1;
    pub const FRAME: u32 = 1 << 3;
    pub const RECEIVED: u32 = 1 << 4;
    pub const OUT_NAK_IN_FORCE: u32 = 1 << 7;
    pub const SUSPEND: u32 = 1 << 11;
    pub const RESET: u32 = 1 << 12;
    pub const ENUMERATED: u32 = 1 << 13;
    pub const IN_ENDPOINT: u32 = 1 << 18;
    pub const OUT_ENDPOINT: u32 = 1 << 19;
    pub const RESUME: u32 = 1 << 31;
}

/// The kinds of entry in the receive FIFO.
pub mod entry {
    pub const OUT_NAK: u32 = 1;
    pub const OUT_BYTES: u32 = 2;
    pub const OUT_FINISHED: u32 = 3;
    pub const SETUP_FINISHED: u32 = 4;
    pub const SETUP_BYTES: u32 = 6;
}

pub fn bit(value: u32, number: u32) -> bool {
    value >> number & 1 == 1
}
