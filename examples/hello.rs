//! Greets the world on whatever panel `cmdline.txt` names.

#![no_std]
#![no_main]

use oledpi::prelude::*;

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let mut display = open_display(&mut board)?;
    Terminal::new(&mut display).print("Hello,\nworld!");
    display.flush()
}
