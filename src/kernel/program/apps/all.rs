//! Every app.

use super::{demo::Demo, ldr::Ldr, logo::Logo, pad::Pad, status::Status, test_card::TestCard};
use crate::{
    display::Frame,
    kernel::{Outcome, Program, settings::App},
};

#[derive(Default)]
pub struct Apps {
    demo: Demo,
    terminal: Blank,
    status: Status,
    ldr: Ldr,
    logo: Logo,
    test_card: TestCard,
    pad: Pad,
}

impl Apps {
    pub fn get(&mut self, app: App) -> &mut dyn Program {
        match app {
            App::Demo => &mut self.demo,
            App::Status => &mut self.status,
            App::Ldr => &mut self.ldr,
            App::Logo => &mut self.logo,
            App::TestCard => &mut self.test_card,
            App::Pad => &mut self.pad,
            _ => &mut self.terminal,
        }
    }
}

/// Nothing, until a command draws.
#[derive(Default)]
struct Blank;

impl Program for Blank {
    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}
