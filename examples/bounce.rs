//! Shapes and animation. Each frame is drawn from scratch; only what changed is sent.

#![no_std]
#![no_main]

use embedded_graphics::{
    pixelcolor::BinaryColor,
    prelude::*,
    primitives::{Circle, PrimitiveStyle},
};
use oledpi::prelude::*;

const DIAMETER: u32 = 11;

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let mut display = open_display(&mut board)?;
    let walls = display.bounding_box();
    let room = walls.size - Size::new_equal(DIAMETER);
    for step in (0..u32::MAX).cycle() {
        let ball =
            Circle::new(Point::new(bounce(step, room.width), bounce(step, room.height)), DIAMETER);
        display.clear(BinaryColor::Off)?;
        walls.into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1)).draw(&mut display)?;
        ball.into_styled(PrimitiveStyle::with_fill(BinaryColor::On)).draw(&mut display)?;
        display.flush()?;
        board.sleep(Duration::from_millis(25));
    }
    Ok(())
}

/// Goes from 0 to `limit` and back, a pixel a step.
fn bounce(step: u32, limit: u32) -> i32 {
    (limit - (step % (2 * limit)).abs_diff(limit)) as i32
}
