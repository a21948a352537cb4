//! A kernel that goes wrong in the way that it is told to.

#![no_std]
#![no_main]

use core::hint::black_box;

use oledpi::{board::Gpio, prelude::*};

#[cfg(target_os = "none")]
#[allow(unsafe_code)]
mod erratum {
    core::arch::global_asm!(include_str!("erratum.s"));
}

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let mut display = open_display(&mut board)?;
    display.flush()?;
    let mut console = board.console();
    writeln!(console, "ready")?;
    loop {
        match console.read() {
            Some(b'p') => panic!("on purpose"),
            Some(b's') => writeln!(console, "{}", recurse(black_box(u64::MAX)))?,
            Some(b'e') => _ = board.output(Gpio::pin::<14>(), false)?,
            _ => board.sleep(Duration::from_millis(10)),
        }
    }
}

/// Its frame is several pages, so it would step over a guard page if nothing probed them.
fn recurse(depth: u64) -> u64 {
    let frame = black_box([depth; 3000]);
    if depth == 0 { 0 } else { recurse(depth - 1) ^ black_box(&frame)[1] }
}
