//! Every app, under its name.

use core::cell::RefCell;

use super::{demo::Demo, ldr::Ldr, logo::Logo, status::Status, test_card::TestCard};
use crate::{
    display::Frame,
    kernel::{Outcome, Program, fan::Fan, machine::Machine, settings::App, stage::Programs},
};

pub struct Apps<'a> {
    demo: Demo,
    terminal: Blank,
    status: Status<'a>,
    ldr: Ldr<'a>,
    logo: Logo,
    test_card: TestCard,
}

impl<'a> Apps<'a> {
    pub fn new(machine: &'a dyn Machine, fan: &'a RefCell<Fan<'a>>) -> Self {
        Self {
            demo: Demo::new(),
            terminal: Blank,
            status: Status::new(machine, fan),
            ldr: Ldr::new(machine),
            logo: Logo,
            test_card: TestCard,
        }
    }

    pub fn programs(&mut self) -> Programs<'_> {
        let apps: [(App, &mut dyn Program); _] = [
            (App::Demo, &mut self.demo),
            (App::Terminal, &mut self.terminal),
            (App::Status, &mut self.status),
            (App::Ldr, &mut self.ldr),
            (App::Logo, &mut self.logo),
            (App::TestCard, &mut self.test_card),
        ];
        apps.into_iter().map(|(app, program)| (app.name(), program)).collect()
    }
}

/// Nothing, until a command draws.
struct Blank;

impl Program for Blank {
    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}
