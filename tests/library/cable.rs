//! A serial cable from the tool to the runtime, in a time of its own. QEMU ignores baud rates; here
//! each byte is sampled at the receiver's, so unequal rates give garbage.

use std::{
    cell::RefCell,
    collections::VecDeque,
    time::{Duration, Instant},
};

use embedded_graphics::prelude::*;
use oledpi::{kernel::Harness, prelude::*};
use oledpi_host::{
    line::FASTEST_BAUD,
    session::{Link, Session, USUAL_BAUD},
};
use oledpi_mock::Picture;

/// How long a USB adapter holds a reply back.
const LATENCY: Duration = Duration::from_millis(16);
/// For each byte of a picture, at any line: its time on SPI, and 500 instructions at 1.2 GHz.
const WORK: Duration = Duration::from_nanos(1250);

pub struct Blank;

impl Program for Blank {
    fn event(&mut self, _: Event<'_>, _: &mut Context<'_>) -> Outcome {
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}

/// Given a byte's number, its value and its rate, what comes out of the adapter.
pub type Flaw = Box<dyn FnMut(usize, u8, u32) -> Option<u8>>;

pub struct Cable {
    pub board: Harness<Blank>,
    /// Asked for more, the adapter runs at this rate.
    pub fastest: u32,
    pub flaw: Flaw,
    pub is_plugged_in: bool,
    /// Characters that the tool has sent.
    pub sent: usize,
    /// Each picture that the board has had, in turn.
    pub shown: Vec<Picture>,
    /// The tool's time and rate.
    pub now: Duration,
    baud: u32,
    epoch: Instant,
    board_time: Duration,
    /// When each direction is free again.
    sending_until: Duration,
    replying_until: Duration,
    /// When each byte reaches the tool, and the rate at which it was sent.
    replies: VecDeque<(Duration, u8, u32)>,
}

thread_local! {
    // A session's link must be `Send`, which a harness is not.
    static CABLE: RefCell<Option<Cable>> = const { RefCell::new(None) };
}

pub fn cable<R>(action: impl FnOnce(&mut Cable) -> R) -> R {
    CABLE.with_borrow_mut(|cable| action(cable.as_mut().unwrap()))
}

/// Boots a board with these settings, and opens a session on its cable.
pub fn plug_in(settings: &str) -> Session {
    let mut board = Harness::with_settings(Blank, settings);
    board.take_console();
    CABLE.set(Some(Cable {
        board,
        fastest: u32::MAX,
        flaw: Box::new(|_, byte, _| Some(byte)),
        is_plugged_in: true,
        sent: 0,
        shown: Vec::new(),
        now: Duration::ZERO,
        baud: USUAL_BAUD,
        epoch: Instant::now(),
        board_time: Duration::ZERO,
        sending_until: Duration::ZERO,
        replying_until: Duration::ZERO,
        replies: VecDeque::new(),
    }));
    open_port()
}

pub fn open_port() -> Session {
    cable(|cable| {
        cable.baud = USUAL_BAUD;
        cable.replies.clear();
    });
    let mut session = Session::new(Plug, Duration::from_secs(4));
    session.most_baud = FASTEST_BAUD;
    session
}

/// What a receiver at the rate `to` makes of one byte at the rate `from`.
fn resample(byte: u8, from: u32, to: u32) -> Vec<u8> {
    // Time counts in eighths of the receiver's bit.
    let is_high = |time: u64| match time * u64::from(from) / (8 * u64::from(to)) {
        0 => false,
        bit @ 1..=8 => byte >> (bit - 1) & 1 == 1,
        _ => true,
    };
    let (end, mut time, mut bytes) = (80 * u64::from(to) / u64::from(from), 0, Vec::new());
    while time <= end {
        if !is_high(time) {
            bytes.push((0..8).map(|bit| u8::from(is_high(time + 12 + 8 * bit)) << bit).sum());
            time += 76;
        }
        time += 1;
    }
    bytes
}

fn byte_time(baud: u32) -> Duration {
    Duration::from_secs(10) / baud
}

impl Cable {
    pub fn picture(&self) -> Picture {
        let frame = self.board.frame();
        let (width, height) = (frame.size().width as usize, frame.size().height as usize);
        Picture::from_pages(width, height, &frame.bytes().collect::<Vec<_>>()).unwrap()
    }

    pub fn pass(&mut self, time: Duration) {
        self.now += time;
        self.run_board_until(self.now);
    }

    fn run_board_until(&mut self, time: Duration) {
        self.board.wait(time.saturating_sub(self.board_time));
        self.board_time = self.board_time.max(time);
    }

    fn send(&mut self, byte: u8) {
        let baud = self.baud.min(self.fastest);
        self.sending_until = self.sending_until.max(self.now) + byte_time(baud);
        self.sent += 1;
        let Some(byte) = (self.flaw)(self.sent, byte, baud).filter(|_| self.is_plugged_in) else {
            return;
        };
        self.run_board_until(self.sending_until);
        let boards_baud = self.board.baud();
        self.board.receive(&resample(byte, baud, boards_baud));
        if byte == b'\n' {
            let picture = self.picture();
            self.run_board_until(self.board_time + WORK * (picture.pixels().len() / 8) as u32);
            self.shown.extend(Some(picture).filter(|new| self.shown.last() != Some(new)));
        }
        for byte in self.board.take_console().replace('\n', "\r\n").bytes() {
            self.replying_until = self.replying_until.max(self.board_time) + byte_time(boards_baud);
            self.replies.push_back((self.replying_until + LATENCY, byte, boards_baud));
        }
    }

    fn receive(&mut self, timeout: Duration) -> Vec<u8> {
        let first = self.replies.front().map(|(arrival, ..)| arrival.saturating_sub(self.now));
        self.pass(first.unwrap_or(timeout).min(timeout));
        let mut bytes = Vec::new();
        while let Some((_, byte, baud)) =
            self.replies.pop_front_if(|(arrival, ..)| *arrival <= self.now)
        {
            bytes.extend(resample(byte, baud, self.baud.min(self.fastest)));
        }
        bytes
    }
}

struct Plug;

impl Link for Plug {
    fn write(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        cable(|cable| bytes.iter().for_each(|&byte| cable.send(byte)));
        Ok(())
    }

    fn read(&mut self, timeout: Duration) -> anyhow::Result<Vec<u8>> {
        Ok(cable(|cable| cable.receive(timeout)))
    }

    fn silence(&self, _: Duration, _: bool) -> String {
        "the cable is silent".into()
    }

    fn set_baud(&mut self, baud: u32) -> anyhow::Result<()> {
        cable(|cable| cable.baud = baud);
        Ok(())
    }

    fn now(&self) -> Instant {
        cable(|cable| cable.epoch + cable.now)
    }
}

/// Characters and seconds for each frame after the first: by `frame`, and as changes.
pub fn costs(frames: &[Picture]) -> [(f64, f64); 2] {
    let session = &mut plug_in(&format!("oled.panel={}x{}", frames[0].width, frames[0].height));
    let mean = |work: &mut dyn FnMut()| {
        let (sent, started) = cable(|cable| (cable.sent, cable.now));
        work();
        let count = (frames.len() - 1) as f64;
        cable(|cable| {
            ((cable.sent - sent) as f64 / count, (cable.now - started).as_secs_f64() / count)
        })
    };
    let whole = mean(&mut || frames[1..].iter().for_each(|frame| session.show(frame).unwrap()));

    let mut pipeline = oledpi_host::line::Pipeline::start(session).unwrap();
    let mut play = |frames: &[Picture]| {
        frames.iter().for_each(|frame| pipeline.send(session, frame.clone()).unwrap());
        pipeline.flush(session).unwrap();
    };
    play(&frames[..1]);
    cable(|cable| cable.shown.drain(..cable.shown.len() - 1).count());
    let changes = mean(&mut || play(&frames[1..]));
    let mut distinct = frames.to_vec();
    distinct.dedup();
    assert!(cable(|cable| cable.shown == distinct), "a frame did not arrive exact");
    [whole, changes]
}
