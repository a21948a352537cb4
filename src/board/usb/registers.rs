//! The DWC2's registers in device mode, and their bits.

use core::{mem::offset_of, time::Duration};

use crate::{
    arch::{
        mmio::{Block, Register, fields},
        time,
    },
    board::soc::peripheral,
};

#[repr(C)]
pub struct Registers {
    _otg: [Register; 2],
    pub gahbcfg: Register,
    pub gusbcfg: Register,
    pub grstctl: Register,
    pub gintsts: Register,
    pub gintmsk: Register,
    _grxstsr: Register,
    pub grxstsp: Register<ReceiveStatus>,
    pub grxfsiz: Register,
    pub gnptxfsiz: Register,
    _to_0x40: [Register; 5],
    pub gsnpsid: Register,
    _to_0x104: [Register; 48],
    /// From FIFO 1 on.
    pub dieptxf: [Register; 7],
    _to_0x800: [Register; 440],
    pub dcfg: Register,
    pub dctl: Register,
    pub dsts: Register,
    _to_0x810: Register,
    pub diepmsk: Register,
    pub doepmsk: Register,
    pub daint: Register,
    pub daintmsk: Register,
    _to_0x900: [Register; 56],
    pub diep: [EndpointRegisters; 16],
    pub doep: [EndpointRegisters; 16],
    _to_0xe00: [Register; 64],
    pub pcgcctl: Register,
    _to_0x1000: [Register; 127],
    /// Any word of a window reaches its FIFO.
    pub fifo: [[Register; 1024]; 8],
}

const _: () =
    assert!(offset_of!(Registers, dcfg) == 0x800 && offset_of!(Registers, fifo) == 0x1000);

#[repr(C)]
pub struct EndpointRegisters {
    pub ctl: Register,
    _to_0x08: Register,
    pub int: Register,
    _to_0x10: Register,
    pub tsiz: Register,
    _to_0x20: [Register; 3],
}

pub fn registers() -> Block<Registers> {
    // SAFETY: this is the controller's layout and offset. Its DMA is never turned on.
    unsafe { Block::at(peripheral(0x98_0000)) }
}

/// Waits for what takes the controller no longer than one packet. If that never comes, the next
/// bus reset starts the endpoints afresh.
pub fn wait_briefly(is_done: impl FnMut() -> bool) {
    time::poll(Duration::from_micros(200), is_done);
}

fields! {
    pub struct ReceiveStatus {
        pub epnum, _: 3, 0;
        pub bcnt, _: 14, 4;
        pub pktsts, _: 20, 17;
    }
}

pub mod pktsts {
    pub const OUT_DATA: u32 = 2;
    pub const OUT_DONE: u32 = 3;
    pub const SETUP_DONE: u32 = 4;
    pub const SETUP_DATA: u32 = 6;
}

pub mod gahbcfg {
    pub const GLBLINTRMSK: u32 = 1;
}

pub mod gusbcfg {
    pub const TOUTCAL_7: u32 = 7;
    /// For an 8-bit UTMI+ PHY, which the zeros in the other bits select.
    pub const USBTRDTIM_9: u32 = 9 << 10;
    pub const FORCEDEVMODE: u32 = 1 << 30;
}

pub mod grstctl {
    pub const CSFTRST: u32 = 1;
    pub const RXFFLSH: u32 = 1 << 4;
    pub const TXFFLSH: u32 = 1 << 5;
    pub const TXFNUM_SHIFT: u32 = 6;
    pub const AHBIDLE: u32 = 1 << 31;
}

pub mod gintsts {
    /// Set in host mode.
    pub const CURMOD: u32 = 1;
    pub const SOF: u32 = 1 << 3;
    pub const RXFLVL: u32 = 1 << 4;
    pub const GOUTNAKEFF: u32 = 1 << 7;
    pub const USBSUSP: u32 = 1 << 11;
    pub const USBRST: u32 = 1 << 12;
    pub const ENUMDONE: u32 = 1 << 13;
    pub const IEPINT: u32 = 1 << 18;
    pub const WKUPINT: u32 = 1 << 31;
    pub const ALL_IN_USE: u32 = RXFLVL | USBSUSP | USBRST | ENUMDONE | IEPINT | WKUPINT;
}

pub mod dcfg {
    /// Full speed on the high-speed PHY. The value 3 asks for a PHY that these chips lack.
    pub const DEVSPD_FULL: u32 = 1;
    pub const DEVADDR_SHIFT: u32 = 4;
}

pub mod dctl {
    pub const RMTWKUPSIG: u32 = 1;
    pub const SFTDISCON: u32 = 1 << 1;
    pub const CGNPINNAK: u32 = 1 << 8;
    pub const SGOUTNAK: u32 = 1 << 9;
    pub const CGOUTNAK: u32 = 1 << 10;
}

pub mod dsts {
    pub const SUSPSTS: u32 = 1;
}

pub mod depctl {
    pub const USBACTEP: u32 = 1 << 15;
    pub const EPTYPE_SHIFT: u32 = 18;
    pub const STALL: u32 = 1 << 21;
    pub const TXFNUM_SHIFT: u32 = 22;
    pub const CNAK: u32 = 1 << 26;
    pub const SNAK: u32 = 1 << 27;
    pub const SETD0PID: u32 = 1 << 28;
    pub const EPDIS: u32 = 1 << 30;
    pub const EPENA: u32 = 1 << 31;
}

pub mod depint {
    pub const XFERCOMPL: u32 = 1;
    pub const EPDISBLD: u32 = 1 << 1;
    pub const SETUP: u32 = 1 << 3;
    pub const INEPNAKEFF: u32 = 1 << 6;
}

pub mod deptsiz {
    pub const PKTCNT_SHIFT: u32 = 19;
    pub const SUPCNT_3: u32 = 3 << 29;
}
