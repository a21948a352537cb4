//! Works BSC1 as the manual describes and as other projects do, not as our driver does: the FIFO is filled
//! before the start bit is set. At the end it waits for a controller that the simulator lacks.

#![no_std]
#![no_main]
#![allow(unsafe_code)]

use oledpi::prelude::*;

const C: usize = 0x3F80_4000;
const S: usize = C + 4;
const DLEN: usize = C + 8;
const A: usize = C + 0xC;
const FIFO: usize = C + 0x10;
const AUX_SPI1_STAT: usize = 0x3F21_5088;

const START: u32 = 0x8080;
const TA: u32 = 1;
const DONE: u32 = 1 << 1;
const TXD: u32 = 1 << 4;
const RXD: u32 = 1 << 5;
const ERR: u32 = 1 << 8;

oledpi::entry!(main);

fn get(register: usize) -> u32 {
    // SAFETY: it is one of the registers above, on a Pi 3.
    unsafe { (register as *const u32).read_volatile() }
}

fn set(register: usize, value: u32) {
    // SAFETY: as for `get`.
    unsafe { (register as *mut u32).write_volatile(value) }
}

/// Returns whether it was acknowledged.
fn transfer(address: u32, write: &[u8], read: &mut [u8]) -> bool {
    let mut bytes = write.iter().copied().map(u32::from);
    set(A, address);
    set(C, 0x30);
    set(S, 0x302);
    set(DLEN, write.len() as u32);
    bytes.by_ref().take(16).for_each(|byte| set(FIFO, byte));
    set(C, START);
    if !read.is_empty() {
        while get(S) & TA == 0 {}
        set(DLEN, read.len() as u32);
        set(C, START | 1);
    }
    let mut slots = read.iter_mut();
    loop {
        let status = get(S);
        if status & TXD != 0
            && let Some(byte) = bytes.next()
        {
            set(FIFO, byte);
        } else if status & RXD != 0
            && let Some(slot) = slots.next()
        {
            *slot = get(FIFO) as u8;
        } else if status & DONE != 0 {
            return status & ERR == 0;
        }
    }
}

fn main(mut board: Board) -> Outcome {
    board.i2c(100_000)?;
    transfer(0x3C, &[0, 0x8D, 0x14, 0xA1, 0xC8, 0x20, 0, 0xAF], &mut []);
    let mut stripes = [0x55; 1025];
    stripes[0] = 0x40;
    transfer(0x3C, &stripes, &mut []);
    let mut registers = [0; 20];
    transfer(0x76, &[0xD0], &mut registers);
    writeln!(
        board.console(),
        "{:02x} {:02x} {}",
        registers[0],
        registers[19],
        transfer(0x21, &[0], &mut [])
    )?;
    while get(AUX_SPI1_STAT) & 1 << 7 == 0 {}
    Ok(())
}
