//! One console. It sorts what arrives into lines that people type and marked lines that tools send,
//! holds each reply until it is due, and keeps the line fast only for as long as a tool is there.

use core::time::Duration;

use super::{
    editor::{self, CTRL_C, CTRL_U, LineEditor},
    port::Port,
    rejection::{LONGEST_LINE, Rejection},
};
use crate::{
    board::{line::Received, uart::USUAL_BAUD},
    kernel::{Failure, Outcome, deadline::Deadline},
};

/// At the start of a line, these mark it as a tool's. It has no echo, and stays out of the history.
const REQUEST: u8 = 0x1E;
const CHANGE: u8 = 0x1F;
/// A zero that is sent at the usual rate arrives as a zero at any faster one.
const SLOW_DOWN: u8 = 0;
/// With no line for this long, the tool has gone.
const FAST_LEASE: Duration = Duration::from_secs(1);
/// So that a flood cannot make a turn long.
const BYTES_PER_TURN: usize = 256;

#[derive(Clone, Copy)]
pub enum LineKind {
    Command,
    /// A picture, as its difference from the last.
    Change,
    /// For the loader, or about the line itself.
    Request,
}

pub struct Line {
    pub kind: LineKind,
    pub text: editor::Line,
}

/// The end of the reply to a line.
#[derive(Default)]
struct Verdict {
    failure: Option<Failure>,
    /// What fails from now on does not change it.
    is_settled: bool,
    then_baud: Option<u32>,
}

pub struct Console {
    editor: LineEditor,
    /// The kind of the marked line that is arriving, and the rest of that line.
    mark: Option<LineKind>,
    marked: heapless::Vec<u8, LONGEST_LINE>,
    /// `NEVER` at the usual rate.
    fast_until: Deadline,
    may_have_input: bool,
    /// What has been looked at while a reply was owed, and is yet to be read.
    ahead: heapless::Deque<Received, 16>,
    /// No further line is read until this has been sent.
    owed: Option<Verdict>,
    /// Something unasked has been printed over what was being typed.
    is_interrupted: bool,
}

impl Default for Console {
    fn default() -> Self {
        Self {
            editor: LineEditor::new(),
            mark: None,
            marked: heapless::Vec::new(),
            fast_until: Deadline::NEVER,
            may_have_input: true,
            ahead: heapless::Deque::new(),
            owed: None,
            is_interrupted: false,
        }
    }
}

impl Console {
    /// When it next has work, unless input comes first.
    pub fn deadline(&self, port: &dyn Port) -> Deadline {
        if self.may_read(port) {
            Deadline::at_once_if(self.may_have_input).min(self.fast_until)
        } else {
            Deadline::NEVER
        }
    }

    pub fn owes_a_reply(&self) -> bool {
        self.owed.is_some()
    }

    fn may_read(&self, port: &dyn Port) -> bool {
        self.owed.is_none() && port.has_room()
    }

    /// Whether `stop` or Ctrl-C has just come behind a command that is not done. It is also read as usual afterwards.
    pub fn is_told_to_stop(&mut self, port: &mut dyn Port) -> bool {
        while self.owed.is_some()
            && !self.ahead.is_full()
            && let Some(received) = port.receive()
        {
            let _has_room = self.ahead.push_back(received);
            let bytes = self.ahead.iter().filter_map(|received| match received {
                Received::Byte(byte @ b' '..) => Some(byte.to_ascii_lowercase()),
                _ => None,
            });
            let ends_a_line = matches!(received, Received::Byte(b'\r' | b'\n'));
            if received == Received::Byte(CTRL_C) || ends_a_line && bytes.eq(*b"stop") {
                return true;
            }
        }
        false
    }

    /// Takes input up to the end of one line. That is then owed a [reply](Self::send_reply), which
    /// is `ok` unless the line is damaged or the caller [fails](Self::fail) it.
    pub fn read_line(&mut self, port: &mut dyn Port, now: Duration) -> Option<Line> {
        self.may_have_input = true;
        if !self.may_read(port) {
            return None;
        }
        self.end_interruption(port);
        for _ in 0..BYTES_PER_TURN {
            let Some(received) = self.ahead.pop_front().or_else(|| port.receive()) else {
                self.may_have_input = false;
                if self.fast_until.is_due(now) {
                    self.set_baud(port, USUAL_BAUD, now);
                }
                break;
            };
            if let Some(line) = self.feed(received, port, now) {
                self.owed = Some(Verdict::default());
                return line.inspect_err(|&damage| self.fail(Failure::new(damage))).ok();
            }
        }
        None
    }

    fn feed(
        &mut self,
        received: Received,
        port: &mut dyn Port,
        now: Duration,
    ) -> Option<Result<Line, Rejection<'static>>> {
        let is_fast = self.fast_until != Deadline::NEVER;
        let ends_a_line = matches!(received, Received::Byte(b'\r' | b'\n'));
        if is_fast && ends_a_line {
            self.fast_until = Deadline::after(now, FAST_LEASE);
        }
        let line =
            |kind: LineKind, text: &str| Line { kind, text: text.try_into().unwrap_or_default() };
        match (self.mark, received) {
            (_, Received::HangUp) => self.set_baud(port, USUAL_BAUD, now),
            (_, Received::Byte(SLOW_DOWN)) if is_fast => self.set_baud(port, USUAL_BAUD, now),
            (None, Received::Byte(mark @ (REQUEST | CHANGE))) if self.editor.is_between_lines() => {
                self.mark =
                    Some(if mark == REQUEST { LineKind::Request } else { LineKind::Change });
                self.marked.clear();
            }
            (None, _) => {
                return Some(
                    self.editor.feed(received, port)?.map(|text| line(LineKind::Command, text)),
                );
            }
            (Some(kind), _) if ends_a_line => {
                self.mark = None;
                let text = str::from_utf8(&self.marked).map_err(|_| Rejection::BrokenUtf8);
                return Some(text.map(|text| line(kind, text)));
            }
            (Some(_), Received::Byte(CTRL_C | CTRL_U)) => self.mark = None,
            // Whatever is lost from a marked line, its check will find.
            (Some(_), Received::Byte(byte)) => _ = self.marked.push(byte),
            (Some(_), Received::Overrun) => {}
        }
        None
    }

    /// Makes the reply that is owed an `error:`. The first failure counts.
    pub fn fail(&mut self, failure: Failure) {
        if let Some(verdict) = self.owed.as_mut().filter(|verdict| !verdict.is_settled) {
            verdict.failure = Some(failure);
            verdict.is_settled = true;
        }
    }

    /// The line's own outcome, which counts for more than what became of its bytes.
    pub fn conclude(&mut self, outcome: Outcome) {
        if let (Some(verdict), Err(failure)) = (&mut self.owed, outcome) {
            verdict.failure = Some(failure);
            verdict.is_settled = true;
        }
    }

    /// From now on, [`fail`](Self::fail) does not change the reply that is owed.
    pub fn settle(&mut self) {
        if let Some(verdict) = &mut self.owed {
            verdict.is_settled = true;
        }
    }

    pub fn change_baud_after_the_reply(&mut self, baud: u32) {
        if let Some(verdict) = &mut self.owed {
            verdict.then_baud = Some(baud);
        }
    }

    /// Ends the reply, if one is owed.
    pub fn send_reply(&mut self, port: &mut dyn Port, now: Duration) {
        let Some(verdict) = self.owed.take() else { return };
        match verdict.failure {
            None => writeln!(port, "ok"),
            Some(failure) => writeln!(port, "error: {failure}"),
        }
        if let Some(baud) = verdict.then_baud {
            self.set_baud(port, baud, now);
        }
    }

    /// Prints what nobody asked for, on a line of its own.
    pub fn interrupt(&mut self, port: &mut dyn Port, text: &str) {
        if !core::mem::replace(&mut self.is_interrupted, true) && self.editor.has_text() {
            writeln!(port);
        }
        port.print(text);
    }

    /// Shows again what was being typed.
    pub fn end_interruption(&mut self, port: &mut dyn Port) {
        if core::mem::take(&mut self.is_interrupted) {
            self.editor.show_again(port);
        }
    }

    /// What has arrived of a line is dropped: it may have come at another rate, or from somebody else.
    fn set_baud(&mut self, port: &mut dyn Port, baud: u32, now: Duration) {
        port.set_baud(baud);
        self.fast_until = Deadline::maybe_after(now, (baud != USUAL_BAUD).then_some(FAST_LEASE));
        self.mark = None;
        self.editor.start_over();
    }
}
