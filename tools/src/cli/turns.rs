//! For a command that runs for long: it has the port only while it needs it, and outlasts the board's absence.

use std::{
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Error, Result};

use super::{
    keyboard::TICK,
    options::{ScreenshotOptions, Target, TargetOptions},
};
use oledpi_host::{
    line,
    session::{RETURN_TIME, Session},
    system::stop,
};

/// So that two busy programs both get something done.
const SHORTEST_TURN: Duration = Duration::from_millis(100);
/// How often a board is asked whether it has restarted, or has come back.
const LOOK_EVERY: Duration = Duration::from_secs(1);
/// A board that answers, and yet fails so often in a row, will go on failing.
const MOST_FAILURES: u32 = 3;

pub struct Turn<'a> {
    pub session: &'a mut Session,
    /// It is another session than last time.
    pub is_new: bool,
    /// The board has restarted, or has missed something.
    pub must_redraw: bool,
}

pub struct Turns<'a> {
    options: &'a TargetOptions,
    /// `None` between turns.
    target: Option<Target>,
    /// The serial number of a board on its own USB port, which may come back under another name.
    board: Option<String>,
    /// When the turn began, or the last attempt at one failed.
    last_look: Instant,
    /// An old kernel cannot be asked without waking its panel.
    tells_its_uptime: bool,
    last_contact: Instant,
    absence: Option<Error>,
    must_redraw: bool,
    failures: u32,
}

impl<'a> Turns<'a> {
    /// `target` has come of `options`, and has the first turn.
    pub fn new(options: &'a TargetOptions, mut target: Target) -> Result<Self> {
        let (session, now) = (&mut target.session, Instant::now());
        let board = session.link().sharing().map(|sharing| sharing.board.clone());
        let tells_its_uptime = board.is_some() && boot_time(session)?.is_some();
        Ok(Self {
            options,
            target: Some(target),
            board: board.flatten(),
            last_look: now,
            tells_its_uptime,
            last_contact: now,
            absence: None,
            must_redraw: false,
            failures: 0,
        })
    }

    /// The session, during a turn.
    pub fn session(&mut self) -> Option<&mut Session> {
        self.target.as_mut().map(|target| &mut target.session)
    }

    pub fn is_away(&self) -> bool {
        self.absence.is_some()
    }

    /// Whether another program waits for this turn to end.
    pub fn is_wanted(&mut self) -> bool {
        self.last_look.elapsed() > SHORTEST_TURN
            && self.session().is_some_and(|session| {
                session.link().sharing().is_some_and(|sharing| sharing.is_wanted())
            })
    }

    /// Whether to take a turn even with nothing new to show.
    pub fn is_time_to_look(&self) -> bool {
        self.target.is_none()
            && (self.tells_its_uptime || self.must_redraw)
            && self.last_look.elapsed() > LOOK_EVERY
    }

    /// A simulator is nobody else's, so its turn never ends.
    pub fn end_the_turn(&mut self) {
        self.target.take_if(|target| target.simulator.is_none());
    }

    fn begin_a_turn(&mut self) -> Result<()> {
        let mut session = self.options.reopen(self.board.as_deref())?;
        let booted = boot_time(&mut session)?;
        self.tells_its_uptime = booted.is_some();
        self.must_redraw |= booted > Some(self.last_contact);
        self.target = Some(Target { session, simulator: None, has_console: true });
        Ok(())
    }

    /// Does `action` in this turn or a new one. Returns false if that must be made up for later.
    pub fn work(&mut self, action: impl FnOnce(Turn<'_>) -> Result<()>) -> Result<bool> {
        let is_new = self.target.is_none();
        if is_new && !(self.is_away() && self.last_look.elapsed() < LOOK_EVERY) {
            let absence = self.begin_a_turn().err();
            stop::check()?;
            match (&self.absence, &absence) {
                (None, Some(cause)) => eprintln!("Waiting for the board: {cause:#}"),
                (Some(_), None) => eprintln!("The board is back."),
                _ => {}
            }
            (self.absence, self.last_look) = (absence, Instant::now());
        }
        let Some(Target { session, simulator, .. }) = &mut self.target else {
            (self.must_redraw, self.failures) = (true, 0);
            return Ok(false);
        };
        self.last_contact = if is_new { self.last_look } else { self.last_contact };
        match action(Turn { session, is_new, must_redraw: self.must_redraw }) {
            Ok(()) => {
                (self.must_redraw, self.failures) = (false, 0);
                Ok(true)
            }
            Err(error)
                if simulator.is_some() || stop::requested() || self.failures == MOST_FAILURES =>
            {
                Err(error)
            }
            Err(_) => {
                (self.target, self.must_redraw, self.failures) = (None, true, self.failures + 1);
                Ok(false)
            }
        }
    }

    /// For the last work, unless there is no turn to end and the board has missed nothing. It waits for the
    /// board for as long as a restart may take.
    pub fn settle(&mut self, mut action: impl FnMut(Turn<'_>) -> Result<()>) -> Result<()> {
        let give_up = Instant::now() + RETURN_TIME;
        while (self.target.is_some() || self.must_redraw) && !self.work(&mut action)? {
            if let Some(cause) = self.absence.take_if(|_| Instant::now() > give_up) {
                return Err(cause);
            }
            stop::check()?;
            thread::sleep(TICK);
        }
        Ok(())
    }

    pub fn finish(mut self, screenshot: &ScreenshotOptions) -> Result<()> {
        if self.target.is_none() && screenshot.is_wanted() {
            self.begin_a_turn()?;
        }
        self.target.map_or(Ok(()), |target| target.finish(screenshot))
    }
}

/// `None` if the kernel does not tell.
fn boot_time(session: &mut Session) -> Result<Option<Instant>> {
    let greeting = line::connect(session, session.patience)?;
    Ok(greeting.with_context(|| session.no_answer("reply"))?.booted)
}
