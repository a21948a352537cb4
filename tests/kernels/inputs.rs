//! A program that reads its own pins and its own chip when it is asked to. Some inputs make it go
//! wrong before the runtime has started.

#![no_std]
#![no_main]

use embedded_hal::i2c::I2c as _;
use oledpi::{
    board::{Gpio, I2c, Input, Pull},
    prelude::*,
};

struct Inputs {
    /// Pulled up and pulled down, each against its pull at power-on.
    pins: [Input; 2],
    i2c: I2c,
}

impl Program for Inputs {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Command("pins", _) => {
                writeln!(context, "{:?}", self.pins.each_ref().map(Input::get))?
            }
            Event::Command("chip", _) => {
                let mut bytes = [0; 3];
                self.i2c.write(0x76, &[0xFC, 0x5A])?;
                self.i2c.write_read(0x76, &[0xFA], &mut bytes)?;
                writeln!(context, "{bytes:02x?}")?;
            }
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        Ok(write!(Terminal::new(frame), "inputs")?)
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("pins", "", "read the pins"), Usage::new("chip", "", "read the chip")] }
    }
}

oledpi::entry!(main);

fn main(mut board: Board) -> Outcome {
    // The LED's usual pin, which the runtime must then do without.
    let pins =
        [board.input(Gpio::pin::<18>(), Pull::Up)?, board.input(Gpio::pin::<5>(), Pull::Down)?];
    let mut i2c = board.i2c(400_000)?;
    if board.input(Gpio::pin::<20>(), Pull::Down)?.get() {
        i2c.write(0x50, &[0])?;
    }
    if board.input(Gpio::pin::<21>(), Pull::Down)?.get() {
        // No console, and no picture either.
        return Ok(());
    }
    run_with(board, Inputs { pins, i2c })
}
