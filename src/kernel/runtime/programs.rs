//! The programs, and which of them has the panel.

use core::{fmt, time::Duration};

use crate::{
    display::{Font, Frame},
    kernel::{
        Context, Error, Event, Failure, Outcome, Program,
        deadline::Deadline,
        features::{App, Features},
        notice,
        program::{State, apps::Apps},
        service::Io,
    },
};

const RETRY_AFTER: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProgramName {
    App(App),
    /// The program that a kernel's `main` brought.
    Main,
}

impl fmt::Display for ProgramName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::App(app) => app.fmt(f),
            Self::Main => f.write_str("main"),
        }
    }
}

#[derive(Clone, Copy)]
struct Running {
    name: ProgramName,
    /// Whether it has had a `Start` that did not fail.
    has_started: bool,
    next_step: Deadline,
}

pub struct Programs<'a> {
    pub main: Option<&'a mut dyn Program>,
    apps: Apps,
    pub state: State,
    running: Option<Running>,
    /// The last failure that the consoles were told of, until its program runs again.
    failed: Option<(ProgramName, Failure)>,
}

impl<'a> Programs<'a> {
    pub fn new(main: Option<&'a mut dyn Program>, is_locked: bool) -> Self {
        Self {
            main,
            apps: Apps::default(),
            state: State::new(is_locked),
            running: None,
            failed: None,
        }
    }

    pub fn running(&self) -> Option<ProgramName> {
        self.running.map(|running| running.name)
    }

    /// The program that is running and has started.
    fn under_way(&self) -> Option<ProgramName> {
        self.running.filter(|running| running.has_started).map(|running| running.name)
    }

    pub fn deadline(&self) -> Deadline {
        self.running.map_or(Deadline::NEVER, |running| running.next_step)
    }

    /// Makes a program the running one. It starts in the first [`poll`](Self::poll) from `start` on.
    pub fn schedule(&mut self, name: ProgramName, start: Deadline) {
        self.running = Some(Running { name, has_started: false, next_step: start });
    }

    pub fn stop(&mut self) {
        self.running = None;
    }

    /// Gives the running program its start or its next tick, if that is due.
    pub fn poll(&mut self, features: &mut Features, io: &mut Io<'_>) {
        if self.deadline().is_due(io.now()) {
            let outcome = self.step(features, io);
            self.present(outcome, features, io);
        }
    }

    /// Starts a program now. If that fails, the one before goes on.
    pub fn start(
        &mut self,
        name: ProgramName,
        features: &mut Features,
        io: &mut Io<'_>,
    ) -> Outcome {
        let before = self.running;
        self.schedule(name, Deadline::AT_ONCE);
        self.step(features, io).inspect_err(|_| self.running = before)?;
        self.redraw(features, io)?;
        self.note(name, Ok(()), io);
        Ok(())
    }

    pub fn start_or_warn(&mut self, app: App, features: &mut Features, io: &mut Io<'_>) {
        if let Err(failure) = self.start(ProgramName::App(app), features, io) {
            io.announce(format_args!("warning: {app} did not start: {failure}"));
        }
    }

    /// Unless one is running.
    pub fn fall_back_on(&mut self, name: ProgramName) {
        if self.running.is_none() {
            self.schedule(name, Deadline::AT_ONCE);
        }
    }

    /// Gives the main program one of its own commands. It gets the panel back first.
    pub fn command(
        &mut self,
        event: Event<'_>,
        features: &mut Features,
        io: &mut Io<'_>,
    ) -> Outcome {
        if self.under_way() != Some(ProgramName::Main) {
            self.start(ProgramName::Main, features, io)?;
        }
        self.deliver(event, features, io).and(self.redraw(features, io))
    }

    /// A command that the program asked for has failed.
    pub fn fail(&mut self, failure: Failure, features: &mut Features, io: &mut Io<'_>) {
        match self.running() {
            Some(_) => self.present(Err(failure), features, io),
            None => self.note(ProgramName::Main, Err(failure), io),
        }
    }

    /// Gives the running program an event that nobody waits for.
    pub fn tell(&mut self, event: Event<'_>, features: &mut Features, io: &mut Io<'_>) {
        let Some(name) = self.under_way() else { return };
        let outcome = self.deliver(event, features, io);
        // A failure stays on the panel until the program's own next step has mended it.
        let awaits_its_step = self.has_failed(name) && self.deadline() != Deadline::NEVER;
        if outcome.is_err() || !awaits_its_step {
            self.present(outcome, features, io);
        }
    }

    pub fn set_font(&mut self, font: Font, features: &mut Features, io: &mut Io<'_>) -> Outcome {
        self.state.font = font;
        // A program that knows nothing of labels is not disturbed.
        if self.running() != Some(ProgramName::Main) {
            self.tell(Event::Layer, features, io);
        }
        self.redraw(features, io)
    }

    /// Replaces the picture with the running program's, if there is one.
    pub fn redraw(&mut self, features: &mut Features, io: &mut Io<'_>) -> Outcome {
        self.under_way()
            .map_or(Ok(()), |name| features.screen.draw(io, |frame| self.draw(name, frame)))
    }

    fn step(&mut self, features: &mut Features, io: &mut Io<'_>) -> Outcome {
        let event = if self.under_way().is_some() { Event::Tick } else { Event::Start };
        if let Some(running) = &mut self.running {
            running.next_step = Deadline::NEVER;
        }
        let outcome = self.deliver(event, features, io);
        if let Some(running) = &mut self.running {
            running.has_started |= outcome.is_ok();
            let retry = Deadline::maybe_after(io.now(), outcome.is_err().then_some(RETRY_AFTER));
            running.next_step = running.next_step.min(retry);
        }
        outcome
    }

    fn deliver(&mut self, event: Event<'_>, features: &mut Features, io: &mut Io<'_>) -> Outcome {
        let Self { main, apps, state, running: Some(running), .. } = self else { return Ok(()) };
        let mut context = Context::new(state, features, io.with(None));
        let outcome = find(running.name, main, apps)?.event(event, &mut context);
        if let Some(wait) = context.wanted_tick() {
            running.next_step = Deadline::after(context.now(), wait);
        }
        outcome.and(context.outcome())
    }

    fn draw(&mut self, name: ProgramName, frame: &mut Frame) -> Outcome {
        frame.fill_all(false);
        find(name, &mut self.main, &mut self.apps)?.draw(frame)
    }

    /// Shows what came of an event that no command caused: the program's picture, or its failure.
    fn present(&mut self, outcome: Outcome, features: &mut Features, io: &mut Io<'_>) {
        let Some(name) = self.running() else { return };
        let outcome = features.screen.draw(io, |frame| {
            outcome
                .and_then(|()| self.draw(name, frame))
                .inspect_err(|failure| notice::show_in(self.state.font, frame, failure))
        });
        self.note(name, outcome, io);
    }

    fn has_failed(&self, name: ProgramName) -> bool {
        self.failed.as_ref().is_some_and(|(failed, _)| *failed == name)
    }

    /// Each failure is announced once, and so is its end.
    fn note(&mut self, name: ProgramName, outcome: Outcome, io: &mut Io<'_>) {
        match outcome.err().map(|failure| (name, failure)) {
            None if self.has_failed(name) => {
                self.failed = None;
                io.announce("the program runs again");
            }
            Some(failed) if self.failed.as_ref() != Some(&failed) => {
                io.announce(format_args!("warning: the program failed: {}", failed.1));
                self.failed = Some(failed);
            }
            _ => {}
        }
    }
}

fn find<'a>(
    name: ProgramName,
    main: &'a mut Option<&mut dyn Program>,
    apps: &'a mut Apps,
) -> Result<&'a mut dyn Program, Error> {
    match (name, main) {
        (ProgramName::App(app), _) => Ok(apps.get(app)),
        (ProgramName::Main, Some(main)) => Ok(*main),
        (ProgramName::Main, None) => Err(Error::Other("this kernel has no program of its own")),
    }
}
