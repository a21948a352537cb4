//! Sends pictures, in turns with whoever else wants the port.

use std::{
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;
use oledpi_mock::Picture;

use super::{
    keyboard::TICK,
    turns::{Turn, Turns},
};
use oledpi_host::{line::Pipeline, session::Session, system::stop};

/// With no picture for this long, it lets go of the port.
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

pub struct Player<'a> {
    pub turns: Turns<'a>,
    feed: Feed,
    last_sent: Instant,
}

#[derive(Default)]
struct Feed {
    pipeline: Option<Pipeline<Picture>>,
    newest: Option<Picture>,
}

impl Feed {
    /// The turn's pipeline. It sends the newest picture if that `is_due`, or if the board lacks it.
    fn take_up<'a>(
        &mut self,
        turn: Turn<'a>,
        is_due: bool,
    ) -> Result<(&mut Pipeline<Picture>, &'a mut Session)> {
        let pipeline = match self.pipeline.take().filter(|_| !turn.is_new) {
            Some(pipeline) => self.pipeline.insert(pipeline),
            None => self.pipeline.insert(Pipeline::start(turn.session)?),
        };
        if let Some(picture) = self.newest.as_ref().filter(|_| is_due || turn.must_redraw) {
            pipeline.send(turn.session, picture.clone())?;
        }
        Ok((pipeline, turn.session))
    }

    fn flush(&mut self, turn: Turn<'_>) -> Result<()> {
        if turn.is_new && !turn.must_redraw {
            self.pipeline = None;
            return Ok(());
        }
        self.take_up(turn, false).and_then(|(pipeline, session)| pipeline.flush(session))
    }
}

impl<'a> Player<'a> {
    pub fn new(mut turns: Turns<'a>) -> Result<Self> {
        let mut feed = Feed::default();
        turns.settle(|turn| feed.take_up(turn, false).map(drop))?;
        Ok(Self { turns, feed, last_sent: Instant::now() })
    }

    /// While the board is away, only the newest is kept.
    pub fn send(&mut self, picture: Picture) -> Result<()> {
        if self.turns.is_wanted() {
            self.make_way()?;
        }
        self.feed.newest = Some(picture);
        self.turns.work(|turn| self.feed.take_up(turn, true).map(drop))?;
        self.last_sent = Instant::now();
        Ok(())
    }

    pub fn idle(&mut self, time: Duration) -> Result<()> {
        let until = Instant::now() + time;
        while let Some(left) = until.checked_duration_since(Instant::now()) {
            stop::check()?;
            let has_the_port = self.turns.session().is_some();
            let has_paused = has_the_port && self.last_sent.elapsed() > LONGEST_PAUSE;
            if has_paused || self.turns.is_wanted() || self.turns.is_time_to_look() {
                self.make_way()?;
            }
            if self.turns.session().is_none() {
                thread::sleep(left.min(TICK));
                continue;
            }
            self.turns.work(|turn| {
                self.feed
                    .take_up(turn, false)
                    .and_then(|(pipeline, session)| pipeline.idle(session, left.min(TICK)))
            })?;
        }
        Ok(())
    }

    fn make_way(&mut self) -> Result<()> {
        self.turns.work(|turn| self.feed.flush(turn))?;
        self.turns.end_the_turn();
        Ok(())
    }

    /// Waits until the newest picture has arrived.
    pub fn flush(&mut self) -> Result<()> {
        self.turns.settle(|turn| self.feed.flush(turn))
    }
}
