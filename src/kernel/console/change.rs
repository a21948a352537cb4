//! A picture, sent as its difference from the last one.

use embedded_graphics_core::prelude::*;

use super::{
    encoding::{crc32, decode, split_number},
    steps::unpack,
};
use crate::display::Frame;

/// Changes `frame` only if the result is the picture that the sender had in mind.
pub fn apply(text: &str, frame: &mut Frame) -> Option<()> {
    let buffer = &mut [0; _];
    let (check, change) = split_number(decode(text, buffer)?)?;
    let size = frame.size();
    let mut changed: heapless::Vec<u8, 1024>;
    let picture = if change.len() == (size.width * size.height / 8) as usize {
        change
    } else {
        let [right, down, steps @ ..] = change else { return None };
        let step = Point::new(right.cast_signed().into(), down.cast_signed().into());
        changed = frame.bytes_moved_by(step).collect();
        unpack(steps, &mut changed, 0)?;
        &changed
    };
    (crc32(picture) == check).then(|| frame.load(picture).ok())?
}
