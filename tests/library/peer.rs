//! The `ssd1306` crate: a driver that nobody here wrote.

use embedded_graphics::prelude::*;
use oledpi_mock::Picture;
use ssd1306::{Ssd1306, mode::BufferedGraphicsMode, prelude::*};

use crate::{
    rig::{Bus, Rig, rig},
    workloads::{mean_traffic, panel_for},
};

pub type Peer<I, S> = Ssd1306<I, S, BufferedGraphicsMode<S>>;

pub fn open<I: WriteOnlyDataCommand, S: DisplaySize>(interface: I, size: S) -> Peer<I, S> {
    let mut peer =
        Ssd1306::new(interface, size, DisplayRotation::Rotate0).into_buffered_graphics_mode();
    peer.init().unwrap();
    peer
}

/// The crate's best case: it is told only the pixels that differ from `before`.
pub fn draw_changes<I: WriteOnlyDataCommand, S: DisplaySize>(
    peer: &mut Peer<I, S>,
    before: Option<&Picture>,
    frame: &Picture,
) {
    for Point { x, y } in peer.bounding_box().points() {
        let lit = frame.is_lit(x as usize, y as usize);
        if before.is_none_or(|before| before.is_lit(x as usize, y as usize) != lit) {
            peer.set_pixel(x as u32, y as u32, lit);
        }
    }
}

/// Evaluates `$body` with `$size` as the crate's type for a picture's size.
macro_rules! with_size {
    ($picture:expr, $size:ident => $body:expr) => {{
        use ssd1306::size::*;
        match ($picture.width, $picture.height) {
            (128, 64) => {
                let $size = DisplaySize128x64;
                $body
            }
            (128, 32) => {
                let $size = DisplaySize128x32;
                $body
            }
            (96, 16) => {
                let $size = DisplaySize96x16;
                $body
            }
            (72, 40) => {
                let $size = DisplaySize72x40;
                $body
            }
            (64, 48) => {
                let $size = DisplaySize64x48;
                $body
            }
            (64, 32) => {
                let $size = DisplaySize64x32;
                $body
            }
            other => panic!("no panel of {other:?}"),
        }
    }};
}
#[allow(unused_imports, reason = "the benchmark shares this file, and needs it only here")]
pub(crate) use with_size;

/// As `our_traffic`, for the crate.
pub fn peer_traffic(frames: &[Picture], bus: Bus) -> (f64, f64) {
    fn run(
        rig: &Rig,
        mut peer: Peer<impl WriteOnlyDataCommand, impl DisplaySize>,
        frames: &[Picture],
    ) -> (f64, f64) {
        let mut before = None;
        mean_traffic(rig, frames, |frame| {
            draw_changes(&mut peer, before.replace(frame.clone()).as_ref(), frame);
            peer.flush().unwrap();
        })
    }
    let rig = rig(panel_for(&frames[0]), 1);
    with_size!(frames[0], size => match bus {
        Bus::I2c => run(&rig, open(I2CInterface::new(rig.i2c(0x3C), 0x3C, 0x40), size), frames),
        _ => run(&rig, open(SPIInterface::new(rig.spi(), rig.dc()), size), frames),
    })
}
