//! All that commands act on.

use core::{cell::RefCell, fmt::Write, time::Duration};

use super::{
    Event, Failure, Outcome,
    fan::Fan,
    machine::Machine,
    notice,
    screen::{Display, Screen},
    settings::Settings,
    stage::{Programs, Stage},
};
use crate::display::Terminal;

pub struct Kernel<'a> {
    pub machine: &'a dyn Machine,
    pub settings: Settings,
    pub screen: Screen<'a>,
    pub stage: Stage<'a>,
    /// Shared with the status monitor.
    pub fan: &'a RefCell<Fan<'a>>,
    /// Why the running program's last event failed.
    pub failure: Option<Failure>,
    /// The time from kernel entry to the first picture, and its bytes.
    pub first_picture: (Duration, u64),
    /// It waits until the command's reply is out.
    pub wants_reboot: bool,
}

impl<'a> Kernel<'a> {
    pub fn new(
        machine: &'a dyn Machine,
        settings: Settings,
        fan: &'a RefCell<Fan<'a>>,
        programs: Programs<'a>,
    ) -> Self {
        Self {
            machine,
            settings,
            screen: Screen::new(machine, &settings),
            stage: Stage::new(machine, programs, settings.font),
            fan,
            failure: None,
            first_picture: (Duration::ZERO, 0),
            wants_reboot: false,
        }
    }

    /// The terminal, for the user's text. After a program it starts out clear.
    pub fn terminal(&mut self) -> &mut Terminal<Display<'a>> {
        if self.stage.running().is_some() {
            self.screen.terminal.clear();
        }
        &mut self.screen.terminal
    }

    /// The end of every drawing command: the user's picture takes over from the program's.
    pub fn take_over(&mut self) -> Outcome {
        self.stage.stop();
        Ok(self.screen.show()?)
    }

    pub fn start_program(&mut self, name: &'static str, console: &mut dyn Write) -> Outcome {
        self.stage.start(name, console)?;
        self.screen.terminal.home();
        self.redraw()
    }

    /// Gives a program one of its own commands. It gets the panel back first.
    pub fn command_program(
        &mut self,
        owner: &'static str,
        name: &'static str,
        argument: &str,
        console: &mut dyn Write,
    ) -> Outcome {
        if self.stage.under_way() != Some(owner) {
            self.start_program(owner, console)?;
        }
        let outcome = self.stage.deliver(Event::Command(name, argument), console);
        outcome.and(self.redraw())
    }

    pub fn redraw(&mut self) -> Outcome {
        self.stage.draw(self.screen.frame_mut())?;
        Ok(self.screen.show()?)
    }

    /// Shows what came of an event that no command caused: the program's picture, or its failure.
    pub fn present(&mut self, outcome: Outcome) {
        let frame = self.screen.frame_mut();
        self.failure = outcome.and_then(|()| self.stage.draw(frame)).err();
        if let Some(failure) = &self.failure {
            notice::show(frame, failure);
        }
        let _noted = self.screen.show();
    }
}
