//! All that commands act on.

use core::{cell::RefCell, fmt::Write, time::Duration};

use super::{
    Event, Failure, Key, Outcome,
    fan::{Control, Fan},
    machine::Machine,
    notice,
    screen::{Display, Screen},
    settings::{Settings, Wishes},
    stage::{Programs, Stage},
};
use crate::display::{Rotation, Terminal};

pub struct Kernel<'a> {
    pub machine: &'a dyn Machine,
    /// The words that the settings came from.
    pub wishes: Wishes,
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
    /// What the `key` command has asked to have pressed.
    pub typed_key: Option<Key>,
}

impl<'a> Kernel<'a> {
    pub fn new(
        machine: &'a dyn Machine,
        wishes: Wishes,
        settings: Settings,
        fan: &'a RefCell<Fan<'a>>,
        programs: Programs<'a>,
    ) -> Self {
        Self {
            machine,
            wishes,
            settings,
            typed_key: None,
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

    pub fn set_contrast(&mut self, level: u8) -> Outcome {
        (self.wishes.contrast, self.settings.contrast) = (Some(level), level);
        Ok(self.screen.send(&|display| display.set_contrast(level))?)
    }

    pub fn set_rotation(&mut self, rotation: Rotation) -> Outcome {
        (self.wishes.rotate, self.settings.rotation) = (Some(rotation), rotation);
        self.screen.frame_mut().set_rotation(rotation);
        self.redraw()
    }

    /// Starts the fan of a HAT that has one.
    pub fn start_the_hats_fan(&mut self) {
        if self.settings.fan_runs_from_boot && self.fan.borrow().control().is_none() {
            // A missing fan shows in `state`.
            let _ = self.fan.borrow_mut().set(Control::Curve);
        }
    }

    /// Goes on with other settings.
    pub fn reconfigure(&mut self, wishes: Wishes, settings: Settings) -> Outcome {
        let led = self.machine.led();
        let result = self.machine.rewire(&settings);
        // Rewiring starts the LED dark. If there is none now, there is nothing to put back.
        let _ =
            self.machine.set_led(led.or(Some(false).filter(|_| settings.led != self.settings.led)));
        result?;
        (self.wishes, self.settings, self.stage.font) = (wishes, settings, settings.font);
        self.screen.reconfigure(&settings);
        self.start_the_hats_fan();
        Ok(())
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
