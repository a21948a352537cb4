//! The project's logo, centred, at the largest whole scale that fits.

use embedded_graphics_core::prelude::*;

use super::drawing::fill;
use crate::{
    display::{Bitmap, Frame},
    kernel::{Outcome, Program},
};

const LOGO: Bitmap<'_> =
    Bitmap::from_pbm(include_bytes!("../../../../assets/logo.pbm")).expect("a binary PBM file");

#[derive(Default)]
pub struct Logo;

impl Program for Logo {
    fn draw(&self, frame: &mut Frame) -> Outcome {
        let (room, logo) = (frame.size(), LOGO.size());
        // On a portrait panel too narrow for it, it runs down the long side.
        let turned = logo.width > room.width;
        let size = if turned { Size::new(logo.height, logo.width) } else { logo };
        let scale = (room.width / size.width).min(room.height / size.height).max(1);
        let corner = room.saturating_sub(size * scale) / 2;
        for point in LOGO.bounding_box().points().filter(|&point| LOGO.is_lit(point)) {
            let (x, y) = (point.x as u32, point.y as u32);
            let (x, y) = if turned { (size.width - 1 - y, x) } else { (x, y) };
            let (x, y) = (corner.width + x * scale, corner.height + y * scale);
            fill(frame, x..x + scale, y..y + scale, true);
        }
        Ok(())
    }
}
