//! Sorts what arrives into lines that people type and marked lines that tools send, answers each,
//! and keeps the line fast only for as long as a tool is there.

use core::{fmt::Write, time::Duration};

use super::{
    editor::{CTRL_C, CTRL_U, LineEditor},
    rejection::{LONGEST_LINE, Rejection},
    requests::{self, Sequel},
};
use crate::{
    board::uart::{Received, USUAL_BAUD},
    kernel::{
        Failure, Outcome,
        machine::{Console, Port},
        timer::Timer,
    },
};

/// At the start of a line, these mark it as a tool's. It has no echo, and stays out of the history.
const REQUEST: u8 = 0x1E;
const CHANGE: u8 = 0x1F;
/// A zero that is sent at the usual rate arrives as a zero at any faster one.
const SLOW_DOWN: u8 = 0;
/// With no line for this long, the tool has gone.
const FAST_LEASE: Duration = Duration::from_secs(1);
/// Input taken before the timers get their turn, so that a flood cannot starve them.
const BYTES_PER_TURN: usize = 256;

/// A line that is for the kernel to carry out.
pub enum Order<'a> {
    Command(&'a str),
    Change(&'a str),
}

pub struct Intake<'a> {
    port: &'a dyn Port,
    pub editor: LineEditor,
    /// The mark of the line that is arriving, if it has one, and the rest of that line.
    mark: Option<u8>,
    marked: heapless::Vec<u8, LONGEST_LINE>,
    /// `NEVER` at the usual rate.
    fast_until: Timer,
}

impl<'a> Intake<'a> {
    pub fn new(port: &'a dyn Port) -> Self {
        Self {
            port,
            editor: LineEditor::new(),
            mark: None,
            marked: heapless::Vec::new(),
            fast_until: Timer::NEVER,
        }
    }

    /// When [`take`](Self::take) next has work, unless input comes first.
    pub fn next_chore(&self) -> Timer {
        self.fast_until
    }

    /// Takes input up to the end of one line, and answers that. Returns whether there was one.
    pub fn take(
        &mut self,
        now: Duration,
        may_load: bool,
        obey: &mut dyn FnMut(Order<'_>) -> Outcome,
    ) -> bool {
        let console = &mut Console(self.port);
        for _ in 0..BYTES_PER_TURN {
            let Some(received) = self.port.receive() else {
                if self.fast_until.is_due(now) {
                    self.set_baud(USUAL_BAUD, now);
                }
                break;
            };
            let is_fast = self.fast_until != Timer::NEVER;
            if is_fast && matches!(received, Received::Byte(b'\r' | b'\n')) {
                self.fast_until = Timer::after(now, FAST_LEASE);
            }
            let order = match (self.mark, received) {
                (_, Received::Byte(SLOW_DOWN)) if is_fast => {
                    self.set_baud(USUAL_BAUD, now);
                    continue;
                }
                (None, Received::Byte(mark @ (REQUEST | CHANGE)))
                    if self.editor.is_between_lines() =>
                {
                    self.mark = Some(mark);
                    self.marked.clear();
                    continue;
                }
                (None, _) => match self.editor.feed(received, console) {
                    Some(line) => line.map(Order::Command),
                    None => continue,
                },
                (Some(mark), _) => match self.feed_marked(received) {
                    Some(Ok(text)) if mark == REQUEST => {
                        let sequel = requests::answer(text, console.0, now, may_load);
                        self.conclude(sequel, now);
                        return true;
                    }
                    Some(line) => line.map(Order::Change),
                    None => continue,
                },
            };
            let outcome = order.map_err(Failure::new).and_then(obey);
            self.conclude(outcome.map(|()| Sequel::Nothing), now);
            return true;
        }
        false
    }

    /// Returns the line that `received` ends. Whatever has been lost from it, its check will find.
    fn feed_marked(&mut self, received: Received) -> Option<Result<&str, Rejection<'_>>> {
        match received {
            Received::Byte(b'\r' | b'\n') => {
                self.mark = None;
                return Some(str::from_utf8(&self.marked).map_err(|_| Rejection::BrokenUtf8));
            }
            Received::Byte(CTRL_C | CTRL_U) => self.mark = None,
            Received::Byte(byte) => _ = self.marked.push(byte),
            Received::Overrun => {}
        }
        None
    }

    fn conclude(&mut self, outcome: Outcome<Sequel>, now: Duration) {
        let console = &mut Console(self.port);
        let _ = match &outcome {
            Ok(_) => writeln!(console, "ok"),
            Err(failure) => writeln!(console, "error: {failure}"),
        };
        match outcome {
            Ok(Sequel::Baud(baud)) => self.set_baud(baud, now),
            Ok(Sequel::Start(length)) => self.port.start_staged(length),
            Ok(Sequel::Nothing) | Err(_) => {}
        }
    }

    /// What has arrived of a line is dropped: it may have come at another rate.
    #[inline(never)]
    fn set_baud(&mut self, baud: u32, now: Duration) {
        self.port.set_baud(baud);
        self.fast_until = Timer::maybe_after(now, (baud != USUAL_BAUD).then_some(FAST_LEASE));
        self.mark = None;
        self.editor.start_over();
    }
}
