//! The apps. Each draws its whole picture on every step, and leaves the rest to the planner.

mod chart;
mod demo;
mod ldr;
mod logo;
mod status;

use core::{fmt::Write, time::Duration};

use super::settings::App;
use crate::{
    arch::time::Instant,
    board::{Board, Spi},
    devices::mcp3008::Mcp3008,
    display::{Font, Frame},
};
use chart::History;

/// What an app may look at.
pub struct Surroundings<'a> {
    pub board: &'a Board,
    pub font: Font,
    pub fan_percent: Option<u8>,
    pub adc: Option<&'a mut Mcp3008<Spi>>,
    pub console: &'a mut dyn Write,
}

pub struct Running {
    app: App,
    steps: u32,
    history: History,
    next_step: Instant,
}

impl Running {
    pub fn new(app: App) -> Self {
        Self { app, steps: 0, history: History::new(), next_step: Instant::now() }
    }

    pub fn app(&self) -> App {
        self.app
    }

    pub fn next_step(&self) -> Instant {
        self.next_step
    }

    /// Leaves what is on the panel there for a while. The terminal has nothing better to show.
    pub fn postpone(&mut self, time: Duration) {
        self.next_step =
            if self.app == App::Terminal { Instant::NEVER } else { Instant::now() + time };
    }

    pub fn step(&mut self, frame: &mut Frame, surroundings: Surroundings<'_>) {
        let now = Instant::now();
        frame.fill_all(false);
        let pause = match self.app {
            App::Terminal => None,
            App::Demo => Some(demo::draw(frame, surroundings.font, self.steps)),
            App::Status => Some(status::draw(frame, &surroundings, &mut self.history, self.steps)),
            App::Ldr => Some(ldr::draw(frame, surroundings, &mut self.history)),
            App::Logo => {
                logo::draw(frame);
                None
            }
        };
        self.steps = self.steps.wrapping_add(1);
        self.next_step = pause.map_or(Instant::NEVER, |pause| now + pause);
    }
}

/// Draws one row of text from (`x`, `y`), clipped.
fn draw_text(frame: &mut Frame, font: Font, (x, y): (u32, u32), text: &str, inverse: bool) {
    for (x, character) in (x..).step_by(font.cell().width as usize).zip(text.chars()) {
        font.draw(frame, x, y, character, inverse);
    }
}

/// A few formatted words. What does not fit is dropped.
type Label = heapless::String<24>;

fn label(text: core::fmt::Arguments<'_>) -> Label {
    let mut label = Label::new();
    let _ = label.write_fmt(text);
    label
}
