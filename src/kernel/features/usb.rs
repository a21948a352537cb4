//! Makes the board a PC's USB device. The console on its serial port is like any other.

use core::time::Duration;

use crate::{
    board::{UsbId, UsbStage, usb::UsbLayout},
    kernel::{
        Error,
        deadline::Deadline,
        service::{
            hardware::{Transport, UsbDevice},
            *,
        },
        settings::{
            Arbiter,
            values::{digits, named, switch, without_prefix},
        },
        text::Print,
    },
};

/// The reply to a `set` gets this long to reach the PC, and the PC as long to see the board go.
const PAUSE: Duration = Duration::from_millis(100);

const WIRED_TO_A_HUB: [&str; 2] = ["3B", "3B+"];
const CANNOT: Error = Error::Other(
    "a Pi 3B or 3B+ cannot be a USB device: its only port is wired to its hub; a Zero 2 W, 3A+, 4 or 400 can",
);

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Off,
    On,
    ForABios,
}

words! {
    usb: Mode, mode, "on, off or bios";
    usb_id: UsbId, usb_id, "VID:PID in hex, as in 1209:0001";
}

impl Words {
    /// To ask for a second port is to ask for USB.
    pub fn mode(&self, arbiter: &Arbiter<'_>) -> Mode {
        self.usb.unwrap_or(if arbiter.has_second_usb_port { Mode::On } else { Mode::Off })
    }
}

fn mode(text: &str) -> Option<Mode> {
    let plain = switch(text).map(|is_on| if is_on { Mode::On } else { Mode::Off });
    plain.or(named(text, &[("bios", Mode::ForABios)]))
}

/// `1209:0001`, with or without `0x`.
fn usb_id(text: &str) -> Option<UsbId> {
    let half = |text: &str| digits(without_prefix(text, "0x").unwrap_or(text), 16)?.try_into().ok();
    let (vendor, product) = text.split_once(':')?;
    Some(UsbId { vendor: half(vendor).filter(|&vendor| vendor != 0)?, product: half(product)? })
}

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub is_on: bool,
    pub layout: UsbLayout,
}

#[derive(Default)]
pub struct Usb {
    wanted: Option<UsbLayout>,
    /// What the controller was started with.
    started: Option<UsbLayout>,
    failure: Option<Error>,
    /// Nothing is done before this, unless it is `NEVER`.
    next_step: Deadline,
}

impl Usb {
    /// `None` if it is off.
    pub fn stage(&self, usb: &dyn UsbDevice) -> Option<UsbStage> {
        self.wanted.map(|_| self.failure.map_or(usb.usb_status().stage, |_| UsbStage::Failed))
    }

    /// Returns how soon the next step is due.
    fn step(&mut self, usb: &mut dyn UsbDevice) -> Result<Option<Duration>, Error> {
        if self.started.take_if(|started| Some(*started) != self.wanted).is_some() {
            usb.stop_usb();
            return Ok(Some(PAUSE));
        }
        let Some(id) = self.wanted.filter(|_| self.failure.is_none()) else { return Ok(None) };
        if self.started.replace(id).is_none() {
            usb.start_usb(id)?;
        }
        usb.usb_progress()
    }

    fn fail(&mut self, error: Error, io: &mut Io<'_>) {
        self.failure = Some(error);
        self.started = None;
        io.warn(format_args!("oled.usb: {error}"));
    }
}

impl Feature for Usb {
    type Words = Words;
    type Config = Config;

    fn resolve(words: &Words, _: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        let has_second_port = arbiter.has_second_usb_port;
        let mode = words.mode(arbiter);
        let keyboard_is_first = mode == Mode::ForABios;
        let usual = UsbId::DEFAULTS[usize::from(has_second_port)][usize::from(keyboard_is_first)];
        let id = words.usb_id.unwrap_or(usual);
        Config {
            is_on: mode != Mode::Off,
            layout: UsbLayout { id, keyboard_is_first, has_second_port },
        }
    }

    fn keeps_open(config: &Config, transport: Transport) -> bool {
        config.is_on || transport != Transport::Usb
    }

    /// The controller is not touched before the next turn, and so not before the first picture.
    fn configure(&mut self, Config { is_on, layout }: Config, io: &mut Io<'_>) {
        self.wanted = is_on.then_some(layout);
        self.failure = None;
        self.next_step =
            Deadline::after(io.now(), if self.started.is_some() { PAUSE } else { Duration::ZERO });
        if is_on && WIRED_TO_A_HUB.contains(&io.firmware().identity().model) {
            self.fail(CANNOT, io);
        }
    }
}

impl Service for Usb {
    fn poll(&mut self, io: &mut Io<'_>) {
        if self.next_step == Deadline::NEVER || self.next_step.is_due(io.now()) {
            let wait = self.step(io.usb_device()).inspect_err(|&error| self.fail(error, io));
            self.next_step = Deadline::maybe_after(io.now(), wait.unwrap_or(None));
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_step
    }

    fn check(&mut self, io: &mut Io<'_>) {
        let is_suspended = io.usb_device().usb_status().is_suspended;
        let verdict = match (self.stage(io.usb_device()), self.failure) {
            (None, _) => return,
            (_, Some(error)) => return writeln!(io, "usb: {error}"),
            (Some(UsbStage::Starting), _) => "it is still starting; ask again",
            (Some(UsbStage::Powered), _) => {
                "no PC has been heard; try the other socket, or a cable with data wires"
            }
            _ if is_suspended => "the PC sleeps or is unplugged",
            (Some(UsbStage::Configured), _) => "ok",
            (Some(UsbStage::Reset), _) => "the PC's requests fail; try a shorter cable, and no hub",
            _ => {
                "the PC has found the board, but will not use it; try another port, and read the PC's log"
            }
        };
        writeln!(io, "usb: {verdict}");
    }

    fn info(&self, io: &mut Io<'_>) {
        let (Some(UsbLayout { id, .. }), Some(stage)) = (self.wanted, self.stage(io.usb_device()))
        else {
            return;
        };
        let is_silent = io.usb_device().usb_status().is_suspended && stage != UsbStage::Powered;
        match self.failure {
            Some(error) => writeln!(io, "usb: {stage}: {error}"),
            None if is_silent => {
                writeln!(io, "usb: {stage}, id {id}; the PC sleeps or is unplugged")
            }
            None => writeln!(io, "usb: {stage}, id {id}"),
        }
    }
}
