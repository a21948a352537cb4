//! A picture whose defects each point to one setting. docs/first-board.md shows them.

use core::time::Duration;

use embedded_graphics_core::prelude::*;

use super::drawing::{fill, length_of};
use crate::{
    board::UsbStage,
    display::{Font, Frame},
    kernel::{Context, Event, Outcome, Program},
};

#[derive(Default)]
pub struct TestCard {
    usb: Option<UsbStage>,
}

impl Program for TestCard {
    fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.usb = context.usb();
        context.wake_in(Duration::from_millis(250));
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let Size { width, height } = frame.size();
        // The border is whole only at the right size and offset.
        fill(frame, 0..width, 0..height, true);
        fill(frame, 1..width - 1, 1..height - 1, false);

        // The wedge turns into stripes or steps when the rows are in the wrong order.
        let wedge = (height - 4).min(width / 3);
        for step in 0..wedge {
            let y = height - 2 - wedge + step;
            fill(frame, width - 3 - step..width - 2, y..y + 1, true);
        }

        // The F reads rightly only when it is neither mirrored nor turned.
        let scale = (height / 24).clamp(1, (width / 32).max(1));
        frame.write_at((3, 3), Font::WIDE.scaled(scale as u8), 'F');
        if let Some(stage) = self.usb {
            let left = 5 + 8 * scale as i32;
            let word = short_word(stage);
            // On a low panel the word takes the place of the size.
            if height < 32 {
                frame.write_at((left, 4), Font::NARROW, format_args!("USB {word}"));
                return Ok(());
            }
            frame.write_at((left, 3), Font::NARROW, "USB");
            frame.write_at((left, 11), Font::NARROW, word);
        }
        let size = format_args!("{width}x{height}");
        let corner = if height >= 24 { (3, height - 11) } else { (13, 4) };
        if corner.0 + 6 * length_of(&size) + wedge + 2 <= width {
            frame.write_at((corner.0 as i32, corner.1 as i32), Font::NARROW, size);
        }
        Ok(())
    }
}

/// At most six letters, to fit beside the F on the smallest common panel.
fn short_word(stage: UsbStage) -> &'static str {
    match stage {
        UsbStage::Starting => "start",
        UsbStage::Powered => "power",
        UsbStage::Reset => "reset",
        UsbStage::Addressed => "addr",
        UsbStage::Configured => "config",
        _ => "failed",
    }
}
