#![no_std]
#![no_main]

use embedded_graphics::{
    pixelcolor::BinaryColor,
    prelude::*,
    primitives::{Circle, PrimitiveStyle},
};
use oledpi::prelude::*;

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let mut display = open_display(&mut board)?;
    Terminal::new(&mut display).print("Hello!");
    Circle::with_center(display.bounding_box().center() + Point::new(0, 4), 25)
        .into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 2))
        .draw(&mut display)?;
    display.flush()
}
