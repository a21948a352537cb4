//! A greeting over a counter, then a scroller, and round again.

use core::time::Duration;

use embedded_graphics_core::prelude::*;

use crate::{
    display::{Font, Frame},
    kernel::{Context, Event, Outcome, Program},
};

const GREETING: [&str; 4] = ["HELLO", "World!", "12345678", "ABCDEF00"];
const COUNTER_STEPS: u32 = 32;
const SCROLLER_STEPS: u32 = 24;

pub struct Demo {
    step: u32,
    font: Font,
}

impl Default for Demo {
    fn default() -> Self {
        Self { step: 0, font: Font::WIDE }
    }
}

impl Program for Demo {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.font = context.font();
        self.step = match event {
            Event::Start => 0,
            Event::Tick => (self.step + 1) % (COUNTER_STEPS + SCROLLER_STEPS),
            _ => return Ok(()),
        };
        context.wake_in(Duration::from_millis(match self.step {
            0 => 500,
            1..COUNTER_STEPS => 125,
            _ => 200,
        }));
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let height = self.font.cell().height;
        let rows = (frame.size().height / height).max(1);
        for row in 0..rows {
            let corner = (0, (height * row) as i32);
            let number = match self.step.checked_sub(COUNTER_STEPS) {
                Some(first) => Some(first + row),
                None => (row == rows - 1).then_some(self.step),
            };
            match number {
                Some(number) => frame.write_at(corner, self.font, format_args!("{number:08X}")),
                None => {
                    frame.write_at(corner, self.font, GREETING.get(row as usize).unwrap_or(&""))
                }
            }
        }
        Ok(())
    }
}
