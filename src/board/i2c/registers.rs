//! BSC1's pins and registers.

use crate::{
    arch::mmio::{Block, Register, fields},
    board::{Gpio, soc::peripheral},
};

pub const SDA: Gpio = Gpio::pin::<2>();
pub const SCL: Gpio = Gpio::pin::<3>();
pub const PINS: [Gpio; 2] = [SDA, SCL];

pub const FIFO_BYTES: usize = 16;

fields! {
    /// Control.
    pub struct C {
        pub _, set_read: 0;
        pub _, set_clear: 4;
        pub _, set_st: 7;
        pub _, set_intd: 8;
        pub _, set_intt: 9;
        pub _, set_intr: 10;
        pub _, set_i2cen: 15;
    }
}

fields! {
    /// Status. Writing DONE, ERR or CLKT clears it.
    pub struct S {
        pub ta, _: 0;
        pub done, set_done: 1;
        pub rxr, _: 3;
        pub txd, _: 4;
        pub rxd, _: 5;
        pub txe, _: 6;
        pub err, set_err: 8;
        pub clkt, set_clkt: 9;
    }
}

#[repr(C)]
pub struct Registers {
    pub c: Register<C>,
    pub s: Register<S>,
    pub dlen: Register,
    pub a: Register,
    pub fifo: Register,
    pub div: Register,
    pub del: Register,
    pub clkt: Register,
}

pub fn registers() -> Block<Registers> {
    // SAFETY: this is BSC1's layout and offset, and it cannot write memory.
    unsafe { Block::at(peripheral(0x80_4000)) }
}
