//! A program that reads its own pins and its own chip when it is asked to. Some inputs make it go
//! wrong before the runtime has started.

#![no_std]
#![no_main]

use embedded_hal::i2c::I2c as _;
use oledpi::{
    board::{ChipSelect, Gpio, I2c, Input, Output, Pull, Spi},
    devices::oled::{Panel, Spi4Interface},
    display::Display,
    prelude::*,
};

struct Inputs {
    /// Pulled up and pulled down, each against its pull at power-on.
    pins: [Input; 2],
    i2c: I2c,
    /// A released kernel had room on its stack for a program of this size.
    ballast: [u8; 150 << 10],
    second_panel: Display<Spi4Interface<Spi, Output>>,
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
            Event::Command("own", _) => {
                let mut bytes = [0; 4];
                self.i2c.read(0x38, &mut bytes[..1])?;
                self.i2c.write(0x38, &[0xAC, 0x33, 0x00])?;
                self.i2c.read(0x38, &mut bytes[1..2])?;
                self.i2c.read(0x38, &mut bytes[2..])?;
                writeln!(context, "{bytes:02x?}")?;
                self.second_panel.frame_mut().write_at((0, 0), Font::WIDE, "Second");
                self.second_panel.flush()?;
            }
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        core::hint::black_box(&self.ballast);
        Ok(write!(Terminal::new(frame), "inputs")?)
    }

    fn commands(&self) -> &'static [Usage] {
        const {
            &[
                Usage::new("pins", "", "read the pins"),
                Usage::new("chip", "", "read the chip"),
                Usage::new("own", "", "use the other two"),
            ]
        }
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
    let spi = board.spi(ChipSelect::Gpio(Gpio::pin::<16>()), 8_000_000)?;
    let interface = Spi4Interface::new(spi, board.output(Gpio::pin::<12>(), false)?);
    run_with(
        board,
        Inputs {
            pins,
            i2c,
            ballast: core::hint::black_box([1; _]),
            second_panel: Display::new(interface, Panel::SSD1306_64X48),
        },
    )
}
