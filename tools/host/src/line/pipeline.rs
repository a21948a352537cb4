//! Keeps several lines in flight, so that an adapter's latency does not set the pace, and sends again
//! what did not arrive.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};

use super::{
    Offers,
    handshake::{self, Greeting},
};
use crate::{
    session::{Session, USUAL_BAUD},
    system::stop,
};

/// How much of the line's time may be on its way: three times a slow adapter's latency.
const WINDOW_MILLISECONDS: usize = 50;
/// What the board can hold, in characters. More would only wait in the PC.
const USB_WINDOW: usize = 4096;
const MOST_IN_FLIGHT: usize = 64;
/// Longer than a frame takes on the slowest bus.
const SILENCE: Duration = Duration::from_millis(1500);
/// Long enough for a board to restart.
const RECONNECTING: Duration = Duration::from_secs(15);
/// Each failure adds to the strain, and each success takes one off. Too much, and the rate is lowered.
const STRAIN_OF_A_FAILURE: u32 = 20;
const MOST_STRAIN: u32 = 50;
const MOST_FAILURES_IN_A_ROW: u32 = 12;

/// What can be sent twice with no harm.
pub trait Payload {
    /// Whether one that has arrived makes all before it needless.
    const SUPERSEDES: bool;

    /// Without its end. `previous` is what the kernel will have had just before, if that is known.
    fn line(&self, previous: Option<&Self>, offers: Offers) -> String;
}

pub struct Pipeline<C> {
    offers: Offers,
    booted: Option<Instant>,
    delivered: Option<C>,
    /// The oldest first, each with its line's length.
    in_flight: VecDeque<(C, usize)>,
    /// When the oldest of them counts as lost.
    overdue: Instant,
    strain: u32,
    failures_in_a_row: u32,
}

impl<C: Payload> Pipeline<C> {
    /// Greets the kernel, and speeds the line up if it can.
    pub fn start(session: &mut Session) -> Result<Self> {
        let greeting = handshake::connect(session, session.patience)?;
        Self::start_after(greeting.with_context(|| session.no_answer("reply"))?, session)
    }

    pub(super) fn start_after(
        Greeting { offers, booted, .. }: Greeting,
        session: &mut Session,
    ) -> Result<Self> {
        if offers.baud {
            handshake::speed_up(session)?;
        }
        session.take_boot();
        let overdue = session.now();
        Ok(Self {
            offers,
            booted,
            delivered: None,
            in_flight: VecDeque::new(),
            overdue,
            strain: 0,
            failures_in_a_row: 0,
        })
    }

    /// Returns as soon as `payload` is on its way.
    pub fn send(&mut self, session: &mut Session, payload: C) -> Result<()> {
        stop::check()?;
        session.read(Duration::ZERO)?;
        self.idle(session, Duration::ZERO)?;
        let has_booted = session.take_boot();
        if has_booted || session.has_lapsed() {
            self.reconnect(session, has_booted)?;
            self.send_again(session)?;
        }
        while self.is_full(session) {
            self.hear(session, self.overdue)?;
        }
        self.dispatch(session, payload)
    }

    /// Lets `time` pass, and looks after what is in flight.
    pub fn idle(&mut self, session: &mut Session, time: Duration) -> Result<()> {
        let until = session.now() + time;
        while self.hear(session, until)? {}
        Ok(())
    }

    /// Waits until all has arrived.
    pub fn flush(&mut self, session: &mut Session) -> Result<()> {
        while !self.in_flight.is_empty() {
            self.hear(session, self.overdue)?;
        }
        Ok(())
    }

    fn is_full(&self, session: &Session) -> bool {
        let window = if session.is_the_boards_usb() {
            USB_WINDOW
        } else {
            session.baud() as usize / 10 * WINDOW_MILLISECONDS / 1000
        };
        let characters: usize = self.in_flight.iter().map(|(_, length)| length).sum();
        self.in_flight.len() >= MOST_IN_FLIGHT || self.in_flight.len() >= 2 && characters >= window
    }

    fn dispatch(&mut self, session: &mut Session, payload: C) -> Result<()> {
        let previous =
            self.in_flight.back().map(|(payload, _)| payload).or(self.delivered.as_ref());
        let line = payload.line(previous, self.offers);
        session.write_line(&line)?;
        if self.in_flight.is_empty() {
            self.overdue = session.now() + SILENCE;
        }
        self.in_flight.push_back((payload, line.len()));
        Ok(())
    }

    /// Deals with one reply, or with its absence. Returns false if `until` came first.
    fn hear(&mut self, session: &mut Session, until: Instant) -> Result<bool> {
        if self.in_flight.is_empty() {
            return Ok(session.next_verdict(until)?.is_some());
        }
        match session.next_verdict(until.min(self.overdue))? {
            Some(Ok(())) => {
                self.delivered = self.in_flight.pop_front().map(|(payload, _)| payload);
                self.strain = self.strain.saturating_sub(1);
                self.failures_in_a_row = 0;
                self.overdue = session.now() + SILENCE;
            }
            Some(Err(cause)) => self.recover(session, Some(cause))?,
            None if session.now() >= self.overdue => self.recover(session, None)?,
            None => return Ok(false),
        }
        Ok(true)
    }

    /// The oldest line has been refused for a `cause`, or has had no reply.
    fn recover(&mut self, session: &mut Session, cause: Option<String>) -> Result<()> {
        self.failures_in_a_row += 1;
        if self.failures_in_a_row > MOST_FAILURES_IN_A_ROW {
            bail!("{}", cause.unwrap_or_else(|| session.no_answer("reply")));
        }
        self.strain += STRAIN_OF_A_FAILURE;
        let must_slow_down = self.strain > MOST_STRAIN && session.baud() > USUAL_BAUD;
        if must_slow_down {
            session.most_baud = session.baud() - 1;
            self.strain = 0;
        }
        let is_in_step = cause.is_some() && !must_slow_down;
        match is_in_step.then(|| handshake::greet(session, &[], SILENCE)).transpose()?.flatten() {
            // With a reply to every line, it is known which they belong to.
            Some(Greeting { earlier, .. })
                if C::SUPERSEDES && earlier.len() + 1 == self.in_flight.len() =>
            {
                self.in_flight
                    .drain(..earlier.iter().rposition(Result::is_ok).map_or(0, |last| last + 2));
            }
            Some(_) => {}
            None => self.reconnect(session, false)?,
        }
        self.send_again(session)
    }

    fn reconnect(&mut self, session: &mut Session, has_booted: bool) -> Result<()> {
        let greeting = handshake::connect(session, RECONNECTING)?;
        let Greeting { offers, booted, .. } =
            greeting.with_context(|| session.no_answer("reply"))?;
        // At the wrong rate a banner is only noise, but the uptime tells, less some drift and latency.
        if has_booted | session.take_boot() || booted > self.booted.map(|before| before + SILENCE) {
            eprintln!("warning: the board restarted");
        }
        self.offers = offers;
        self.booted = booted;
        if offers.baud { handshake::speed_up(session) } else { Ok(()) }
    }

    fn send_again(&mut self, session: &mut Session) -> Result<()> {
        self.delivered = None;
        std::mem::take(&mut self.in_flight)
            .into_iter()
            .try_for_each(|(payload, _)| self.dispatch(session, payload))
    }
}
