//! What is typed or pasted at the simulator: keys for the console, and `@` lines for the mock.
//!
//! The kernel takes its commands from a queue, while the mock acts at once. So an `@` line is held
//! back, with all that follows it, until the commands before it have been answered.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use anyhow::Result;

use super::{Directive, Simulator};
use crate::session::{Session, verdict};

/// A kernel that has been quiet for this long is not going to answer.
const SILENCE: Duration = Duration::from_secs(2);

enum Input {
    Keys(Vec<u8>),
    Directive(String),
}

pub struct Typing {
    queue: VecDeque<Input>,
    /// Lines sent that have had no reply yet.
    unanswered: usize,
    line_has_text: bool,
    last_activity: Instant,
    /// The end of an `@wait`, by the kernel's clock.
    resumes: Option<Duration>,
}

impl Default for Typing {
    fn default() -> Self {
        Self {
            queue: VecDeque::new(),
            unanswered: 0,
            line_has_text: false,
            last_activity: Instant::now(),
            resumes: None,
        }
    }
}

impl Typing {
    pub fn push_keys(&mut self, keys: &[u8]) {
        self.queue.push_back(Input::Keys(keys.to_vec()));
    }

    /// A whole line, without its end, for whichever of the two it is meant.
    pub fn push_line(&mut self, line: &[u8]) {
        self.queue.push_back(match line {
            [b'@', directive @ ..] => {
                Input::Directive(String::from_utf8_lossy(directive).into_owned())
            }
            command => Input::Keys([command, b"\n"].concat()),
        });
    }

    /// Takes note of a line from the console.
    pub fn heard(&mut self, line: &str) {
        self.last_activity = Instant::now();
        self.unanswered = self.unanswered.saturating_sub(verdict(line).is_some().into());
    }

    pub fn is_done(&self) -> bool {
        self.queue.is_empty() && self.resumes.is_none() && !self.awaits_a_reply()
    }

    fn awaits_a_reply(&self) -> bool {
        self.unanswered > 0 && self.last_activity.elapsed() < SILENCE
    }

    /// Passes on all that need not wait. Returns each directive that it took, and how that went.
    pub fn advance(
        &mut self,
        session: &mut Session,
        simulator: &Simulator,
    ) -> Result<Vec<(String, Result<()>)>> {
        let mut taken = Vec::new();
        if let Some(end) = self.resumes
            && simulator.kernel_time()? >= end
        {
            self.resumes = None;
        }
        while self.resumes.is_none() {
            let must_wait = self.awaits_a_reply();
            match self.queue.pop_front_if(|input| matches!(input, Input::Keys(_)) || !must_wait) {
                None => break,
                Some(Input::Keys(keys)) => {
                    self.count_lines(&keys);
                    session.write(&keys)?;
                }
                Some(Input::Directive(line)) => {
                    self.unanswered = 0;
                    let outcome = self.carry_out(&line, simulator);
                    taken.push((line, outcome));
                }
            }
        }
        Ok(taken)
    }

    fn carry_out(&mut self, line: &str, simulator: &Simulator) -> Result<()> {
        match Directive::parse(line)? {
            Directive::Wait(time) => self.resumes = Some(simulator.kernel_time()? + time),
            directive => simulator.apply(directive)?,
        }
        Ok(())
    }

    fn count_lines(&mut self, keys: &[u8]) {
        self.last_activity = Instant::now();
        for key in keys {
            if matches!(key, b'\r' | b'\n') {
                self.unanswered += usize::from(std::mem::take(&mut self.line_has_text));
            }
            self.line_has_text |= key.is_ascii_graphic();
        }
    }
}
