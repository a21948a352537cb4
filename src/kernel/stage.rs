//! The programs, and which of them has the panel.

use core::{fmt::Write, time::Duration};

use super::{Context, Error, Event, Outcome, Program, Usage, machine::Machine, timer::Timer};
use crate::display::{Font, Frame};

/// The name of the program that a kernel's `main` brought.
pub const MAIN: &str = "main";

const RETRY_AFTER: Duration = Duration::from_secs(1);

/// Each program under its name.
pub type Programs<'a> = heapless::Vec<(&'static str, &'a mut dyn Program), 8>;

pub struct Stage<'a> {
    machine: &'a dyn Machine,
    programs: Programs<'a>,
    pub font: Font,
    running: Option<&'static str>,
    /// Whether it has had a `Start` that did not fail.
    has_started: bool,
    next_step: Timer,
}

impl<'a> Stage<'a> {
    pub fn new(machine: &'a dyn Machine, programs: Programs<'a>, font: Font) -> Self {
        Self { machine, programs, font, running: None, has_started: false, next_step: Timer::NEVER }
    }

    pub fn running(&self) -> Option<&'static str> {
        self.running
    }

    /// The program that is running and has started.
    pub fn under_way(&self) -> Option<&'static str> {
        self.running.filter(|_| self.has_started)
    }

    pub fn next_step(&self) -> Timer {
        self.next_step
    }

    /// Every program's commands, with that program's name.
    pub fn commands(&self) -> impl Iterator<Item = (&'static str, Usage)> {
        self.programs
            .iter()
            .flat_map(|(name, program)| program.commands().iter().map(|&usage| (*name, usage)))
    }

    /// Makes a program the running one, and leaves its start to [`step`](Self::step).
    pub fn cue(&mut self, name: &'static str, start: Timer) {
        (self.running, self.has_started, self.next_step) = (Some(name), false, start);
    }

    /// Starts a program now. If that fails, the one before goes on.
    pub fn start(&mut self, name: &'static str, console: &mut dyn Write) -> Outcome {
        let before = (self.running, self.has_started, self.next_step);
        self.cue(name, Timer::NEVER);
        self.step(console)
            .inspect_err(|_| (self.running, self.has_started, self.next_step) = before)
    }

    pub fn stop(&mut self) {
        (self.running, self.next_step) = (None, Timer::NEVER);
    }

    /// Gives the running program its start, or its next tick.
    pub fn step(&mut self, console: &mut dyn Write) -> Outcome {
        self.next_step = Timer::NEVER;
        let outcome =
            self.deliver(if self.has_started { Event::Tick } else { Event::Start }, console);
        match outcome {
            Ok(()) => self.has_started = true,
            Err(_) => {
                self.next_step = self.next_step.min(Timer::after(self.machine.now(), RETRY_AFTER))
            }
        }
        outcome
    }

    pub fn deliver(&mut self, event: Event<'_>, console: &mut dyn Write) -> Outcome {
        let now = self.machine.now();
        let mut context = Context { now, font: self.font, console, wake_in: None };
        let outcome = self.program()?.event(event, &mut context);
        if let Some(wait) = context.wake_in {
            self.next_step = Timer::after(now, wait);
        }
        outcome
    }

    /// Replaces the picture with the running program's, if there is one.
    pub fn draw(&mut self, frame: &mut Frame) -> Outcome {
        if self.under_way().is_none() {
            return Ok(());
        }
        frame.fill_all(false);
        self.program()?.draw(frame)
    }

    fn program(&mut self) -> Result<&mut dyn Program, Error> {
        match self.programs.iter_mut().find(|(name, _)| Some(*name) == self.running) {
            Some((_, program)) => Ok(*program),
            None => Err(Error::Other("this kernel has no program of its own")),
        }
    }
}
