//! Two panels at once. The runtime looks after the one in `cmdline.txt`, and the program drives a
//! second, a 128x32 at I2C address 0x3D, as it would any other device.
//!
//! `cargo run --example two_panels -- --second-panel 128x32:0x3d`

#![cfg_attr(not(test), no_std, no_main)]

use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
use embedded_hal::i2c::I2c;
use oledpi::{
    devices::oled::{I2cInterface, Panel},
    display::Display,
    prelude::*,
};

struct Stopwatch<I> {
    second_panel: Display<I2cInterface<I>>,
    seconds: u64,
}

impl<I: I2c> Stopwatch<I> {
    fn new(i2c: I) -> Self {
        Self {
            second_panel: Display::new(I2cInterface::new(i2c, 0x3D), Panel::SSD1306_128X32),
            seconds: 0,
        }
    }
}

impl<I: I2c> Program for Stopwatch<I> {
    fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.seconds = context.now().as_secs();
        context.wake_in(Duration::from_secs(self.seconds + 1) - context.now());

        let frame = self.second_panel.frame_mut();
        frame.clear(BinaryColor::Off)?;
        frame.write_large(frame.bounding_box(), format_args!("{} min", self.seconds / 60));
        // A repair is a flush that also mends whatever has befallen the panel.
        let is_time_to_heal = self.seconds.is_multiple_of(5);
        Ok(if is_time_to_heal { self.second_panel.repair() } else { self.second_panel.flush() }?)
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        frame.write_large(frame.bounding_box(), format_args!("{:02}", self.seconds % 60));
        Ok(())
    }
}

oledpi::entry!(main);

fn main(mut board: Board) -> Outcome {
    let stopwatch = Stopwatch::new(board.i2c(400_000)?);
    run_with(board, stopwatch)
}

#[test]
fn minutes_are_on_one_panel_and_seconds_on_the_other() {
    use oledpi_mock::{Mock, Picture, oled::*};

    let second = Mock::new(Module::new(Glass::find(Chip::Ssd1306, 128, 32).unwrap(), 1));
    let mut harness = oledpi::kernel::Harness::new(Stopwatch::new(second.i2c(0x3D)));
    harness.wait(Duration::from_secs(120));
    second.with(|module| module.inject(PanelFault::PowerLoss));
    harness.wait(Duration::from_secs(7)).assert_lines(["07"]);

    let mut wanted = Frame::new(Panel::SSD1306_128X32);
    wanted.write_at((4, 0), Font::NARROW.scaled(4), "2 min");
    assert_eq!(
        Some(second.picture()),
        Picture::from_pages(128, 32, &wanted.bytes().collect::<Vec<_>>())
    );
}
