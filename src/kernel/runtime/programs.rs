//! The programs, and which of them has the panel.

use core::{fmt, time::Duration};

use super::{
    lent::{Lent, Requests},
    services::Services,
};
use crate::{
    display::{Font, Frame},
    kernel::{
        Context, Error, Event, Failure, Outcome, Program, Usage, deadline::Deadline, key::KeySet,
        notice, program::apps::Apps, services::System, settings::App, text::Text,
    },
};

const RETRY_AFTER: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Which {
    App(App),
    /// The program that a kernel's `main` brought.
    Main,
}

impl fmt::Display for Which {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::App(app) => app.fmt(f),
            Self::Main => f.write_str("main"),
        }
    }
}

#[derive(Clone, Copy)]
struct Running {
    which: Which,
    /// Whether it has had a `Start` that did not fail.
    has_started: bool,
    next_step: Deadline,
}

pub struct Programs<P> {
    pub main: Option<P>,
    apps: Apps,
    pub font: Font,
    running: Option<Running>,
    /// The last failure that the consoles were told of, until its program runs again.
    failed: Option<(Which, Failure)>,
    /// What a program prints during the boot waits here until the banner has ended.
    pub held_back: Option<Text<256>>,
    pub requests: Requests,
    pub down: KeySet,
    /// The state of `random`, from its first use on.
    random: Option<u64>,
}

impl<P: Program> Programs<P> {
    pub fn new(main: Option<P>) -> Self {
        Self {
            main,
            apps: Apps::default(),
            font: Font::WIDE,
            running: None,
            failed: None,
            held_back: None,
            requests: Requests::default(),
            down: KeySet::NONE,
            random: None,
        }
    }

    pub fn running(&self) -> Option<Which> {
        self.running.map(|running| running.which)
    }

    /// The program that is running and has started.
    fn under_way(&self) -> Option<Which> {
        self.running.filter(|running| running.has_started).map(|running| running.which)
    }

    pub fn deadline(&self) -> Deadline {
        self.running.map_or(Deadline::NEVER, |running| running.next_step)
    }

    pub fn commands(&self) -> &'static [Usage] {
        self.main.as_ref().map_or(&[], P::commands)
    }

    /// Makes a program the running one. It starts in the first [`poll`](Self::poll) from `start` on.
    pub fn schedule(&mut self, which: Which, start: Deadline) {
        self.running = Some(Running { which, has_started: false, next_step: start });
    }

    pub fn stop(&mut self) {
        self.running = None;
    }

    /// Gives the running program its start or its next tick, if that is due.
    pub fn poll(&mut self, services: &mut Services, system: &mut System<'_>) {
        if self.deadline().is_due(system.now()) {
            let outcome = self.step(services, system);
            self.present(outcome, services, system);
        }
    }

    /// Starts a program now. If that fails, the one before goes on.
    pub fn start(
        &mut self,
        which: Which,
        services: &mut Services,
        system: &mut System<'_>,
    ) -> Outcome {
        let before = self.running;
        self.schedule(which, Deadline::AT_ONCE);
        self.step(services, system).inspect_err(|_| self.running = before)?;
        self.redraw(services, system)?;
        self.note(which, Ok(()), system);
        Ok(())
    }

    /// Gives the main program one of its own commands. It gets the panel back first.
    pub fn command(
        &mut self,
        event: Event<'_>,
        services: &mut Services,
        system: &mut System<'_>,
    ) -> Outcome {
        if self.under_way() != Some(Which::Main) {
            self.start(Which::Main, services, system)?;
        }
        self.deliver(event, services, system).and(self.redraw(services, system))
    }

    /// A command that the program asked for has failed.
    pub fn fail(&mut self, failure: Failure, services: &mut Services, system: &mut System<'_>) {
        match self.running() {
            Some(_) => self.present(Err(failure), services, system),
            None => self.note(Which::Main, Err(failure), system),
        }
    }

    /// Gives the running program an event that nobody waits for.
    pub fn tell(&mut self, event: Event<'_>, services: &mut Services, system: &mut System<'_>) {
        let Some(which) = self.under_way() else { return };
        let outcome = self.deliver(event, services, system);
        // A failure stays on the panel until the program's own next step has mended it.
        let awaits_its_step = self.has_failed(which) && self.deadline() != Deadline::NEVER;
        if outcome.is_err() || !awaits_its_step {
            self.present(outcome, services, system);
        }
    }

    pub fn set_font(
        &mut self,
        font: Font,
        services: &mut Services,
        system: &mut System<'_>,
    ) -> Outcome {
        self.font = font;
        // A program that knows nothing of labels is not disturbed.
        if self.running() != Some(Which::Main) {
            self.tell(Event::Layer, services, system);
        }
        self.redraw(services, system)
    }

    /// Replaces the picture with the running program's, if there is one.
    pub fn redraw(&mut self, services: &mut Services, system: &mut System<'_>) -> Outcome {
        self.under_way()
            .map_or(Ok(()), |which| services.screen.draw(system, |frame| self.draw(which, frame)))
    }

    fn step(&mut self, services: &mut Services, system: &mut System<'_>) -> Outcome {
        let event = if self.under_way().is_some() { Event::Tick } else { Event::Start };
        if let Some(running) = &mut self.running {
            running.next_step = Deadline::NEVER;
        }
        let outcome = self.deliver(event, services, system);
        if let Some(running) = &mut self.running {
            running.has_started |= outcome.is_ok();
            let retry =
                Deadline::maybe_after(system.now(), outcome.is_err().then_some(RETRY_AFTER));
            running.next_step = running.next_step.min(retry);
        }
        outcome
    }

    fn deliver(
        &mut self,
        event: Event<'_>,
        services: &mut Services,
        system: &mut System<'_>,
    ) -> Outcome {
        let Self {
            main,
            apps,
            font,
            running: Some(running),
            held_back,
            requests,
            down,
            random,
            ..
        } = self
        else {
            return Ok(());
        };
        let now = system.now();
        let mut host = Lent { services, system, held_back, requests, down: *down, random };
        let mut context = Context::new(now, *font, &mut host);
        let outcome = find(running.which, main, apps)?.event(event, &mut context);
        if let Some(wait) = context.wanted_tick() {
            running.next_step = Deadline::after(now, wait);
        }
        outcome.and(context.outcome())
    }

    fn draw(&mut self, which: Which, frame: &mut Frame) -> Outcome {
        frame.fill_all(false);
        find(which, &mut self.main, &mut self.apps)?.draw(frame)
    }

    /// Shows what came of an event that no command caused: the program's picture, or its failure.
    fn present(&mut self, outcome: Outcome, services: &mut Services, system: &mut System<'_>) {
        let Some(which) = self.running() else { return };
        let outcome = services.screen.draw(system, |frame| {
            outcome
                .and_then(|()| self.draw(which, frame))
                .inspect_err(|failure| notice::show_in(self.font, frame, failure))
        });
        self.note(which, outcome, system);
    }

    fn has_failed(&self, which: Which) -> bool {
        self.failed.as_ref().is_some_and(|(failed, _)| *failed == which)
    }

    /// Each failure is announced once, and so is its end.
    fn note(&mut self, which: Which, outcome: Outcome, system: &mut System<'_>) {
        match outcome.err().map(|failure| (which, failure)) {
            None if self.has_failed(which) => {
                self.failed = None;
                system.announce("the program runs again");
            }
            Some(failed) if self.failed.as_ref() != Some(&failed) => {
                system.announce(format_args!("warning: the program failed: {}", failed.1));
                self.failed = Some(failed);
            }
            _ => {}
        }
    }
}

fn find<'a, P: Program>(
    which: Which,
    main: &'a mut Option<P>,
    apps: &'a mut Apps,
) -> Result<&'a mut dyn Program, Error> {
    match (which, main) {
        (Which::App(app), _) => Ok(apps.get(app)),
        (Which::Main, Some(main)) => Ok(main),
        (Which::Main, None) => Err(Error::Other("this kernel has no program of its own")),
    }
}
