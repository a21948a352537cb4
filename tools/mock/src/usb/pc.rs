//! A PC that enumerates whatever is plugged in, opens its serial port and polls its keyboard.
//!
//! If the controller is told the time, packets take as long as on a full-speed bus, and a late answer
//! breaks a rule. Otherwise the PC does all that it can at once, and waits for as long as it takes.

use std::{collections::VecDeque, time::Duration};

use super::{Dwc2, Host, Outcome, Port, Progress, Refusal, Request, descriptors};
use crate::Rule;

const FRAME: Duration = Duration::from_millis(1);
/// For each packet of a request.
const PATIENCE: Duration = Duration::from_millis(50);
/// The token, the handshake and the gaps, in bytes.
const OVERHEAD: usize = 13;
/// Requests, reports, and each way of two serial ports.
const KINDS_OF_TRAFFIC: usize = 6;
const CDC_CONTROL: u8 = 2;
const CDC_DATA: u8 = 0x0A;
const HID: u8 = 3;

enum Action {
    Pause(u64),
    BeginReset,
    EndReset,
    Ask(Request, Keep),
    /// It goes to the serial port's first interface, whichever that is.
    AskThePort(Request),
    Use,
    Suspend,
    Resume,
}

/// Where the outcome of a request goes.
#[derive(Clone, Copy, Default)]
enum Keep {
    #[default]
    Nowhere,
    Device,
    Configuration,
    SerialNumber,
    Outcomes,
}

/// The PC.
#[derive(Default)]
pub struct Pc {
    /// Its serial port.
    pub port: Port,
    /// The next, if the device has two.
    pub second_port: Port,
    /// Each report from a HID endpoint, after that endpoint's address.
    pub reports: Vec<(u8, Vec<u8>)>,
    /// What became of each request that was given to [`ask`](Self::ask).
    pub outcomes: Vec<Outcome>,
    /// The device's descriptor.
    pub device: Vec<u8>,
    /// The device's serial number.
    pub serial_number: String,
    /// How often a device has been made ready for use.
    pub enumerations: u32,
    /// It never raises DTR by itself, like some programs on Windows.
    pub leaves_dtr_low: bool,
    /// Its Num, Caps and Scroll Lock, from bit 0 on.
    pub locks: u8,
    /// It does not poll the keyboard, like Linux while no program wants it.
    pub ignores_the_keyboard: bool,
    /// It lets the device signal a wake-up, and sleeps on.
    pub sleeps_deeply: bool,
    /// Its host controller.
    pub host: Host,
    is_unplugged: bool,
    sees_a_device: bool,
    is_using: bool,
    is_asleep: bool,
    actions: VecDeque<Action>,
    keep: Keep,
    bus_is_busy_until: Duration,
    pause_ends: Duration,
    last_progress: Duration,
    next_frame: Duration,
    unpolled: Vec<u8>,
    keys_down: Vec<u8>,
    turn: usize,
}

impl Pc {
    /// Whether the device is enumerated, and the PC awake.
    pub fn is_ready(&self) -> bool {
        self.is_using && !self.is_asleep
    }

    /// Whether it has done all that it was told to.
    pub fn is_idle(&self) -> bool {
        self.actions.is_empty() && !self.host.is_asking()
    }

    /// Whether it is plugged in and awake.
    pub fn is_there(&self) -> bool {
        !self.is_unplugged && !self.is_asleep
    }

    /// A few words for a person.
    pub fn state(&self) -> &'static str {
        match () {
            () if self.is_unplugged => "unplugged",
            () if self.is_asleep => "suspended",
            () if self.is_using => "configured",
            () if self.sees_a_device => "enumerating",
            () => "no device",
        }
    }

    /// Pulls the cable's data wires, or plugs them in. The board keeps its power.
    pub fn set_plugged(&mut self, is_plugged: bool) {
        self.is_unplugged = !is_plugged;
        if !is_plugged {
            self.forget_the_device();
        }
    }

    /// Resets the bus, and enumerates again.
    pub fn reset(&mut self) {
        self.forget_the_device();
    }

    /// Lets the device wake it, and goes to sleep.
    pub fn suspend(&mut self) {
        self.actions
            .extend([Action::Ask(Request::new(0, 3, 1, 0, 0), Keep::Nowhere), Action::Suspend]);
    }

    /// Wakes up.
    pub fn resume(&mut self) {
        self.actions.extend([Action::Pause(20), Action::Resume]);
    }

    /// Raises or lowers DTR, as opening and closing the port do.
    pub fn set_dtr(&mut self, is_high: bool) {
        let request = Request::new(0x21, 0x22, 3 * u16::from(is_high), 0, 0);
        self.actions.push_back(Action::AskThePort(request));
    }

    /// Sends a request, after those before it.
    pub fn ask(&mut self, request: Request) {
        self.actions.push_back(Action::Ask(request, Keep::Outcomes));
    }

    fn forget_the_device(&mut self) {
        self.sees_a_device = false;
        self.is_using = false;
        self.is_asleep = false;
        self.host = Host::default();
        self.actions.clear();
        self.port.drop_what_is_half_read();
        self.second_port.drop_what_is_half_read();
    }

    /// Much as Linux does it.
    fn enumerate(&mut self) {
        use Action::*;
        let reset = || [BeginReset, Pause(10), EndReset, Pause(10)];
        self.actions.push_back(Pause(100));
        self.actions.extend(
            reset()
                .into_iter()
                .chain([Ask(Request::descriptor(1, 0, 64), Keep::Nowhere)])
                .chain(reset()),
        );
        self.actions.extend([
            Ask(Request::new(0, 5, 7, 0, 0), Keep::Nowhere),
            Pause(2),
            Ask(Request::descriptor(1, 0, 18), Keep::Device),
            Ask(Request::descriptor(6, 0, 10), Keep::Nowhere),
            Ask(Request::descriptor(2, 0, 255), Keep::Configuration),
            Ask(Request::descriptor(3, 3, 255), Keep::SerialNumber),
            Ask(Request::new(0, 9, 1, 0, 0), Keep::Nowhere),
            AskThePort(Request::with_data(0x21, 0x20, 0, 0, &[0x00, 0xC2, 0x01, 0, 0, 0, 8])),
        ]);
        self.set_dtr(!self.leaves_dtr_low);
        self.actions.push_back(Use);
    }

    /// Does what is due.
    pub fn run(&mut self, device: &mut Dwc2) {
        if !device.is_connected() {
            return self.forget_the_device();
        }
        if self.is_unplugged {
            return device.set_suspended(true);
        }
        if !self.sees_a_device && (device.now.is_some() || device.is_listening()) {
            self.sees_a_device = true;
            self.enumerate();
        }
        let can_be_woken = self.is_asleep && !self.sleeps_deeply;
        if can_be_woken && device.signals_a_wake_up() && self.actions.is_empty() {
            self.resume();
        }
        match device.now {
            Some(now) if now < self.bus_is_busy_until => {}
            Some(now) => {
                if now >= self.next_frame {
                    self.next_frame = now + FRAME;
                    self.begin_frame(device);
                }
                let bytes = (0..KINDS_OF_TRAFFIC)
                    .find_map(|_| self.take_a_turn(device))
                    .map_or(0, |(length, _)| length + OVERHEAD);
                self.bus_is_busy_until = now + Duration::from_nanos(bytes as u64 * 8000 / 12);
            }
            None => loop {
                self.begin_frame(device);
                let turns = KINDS_OF_TRAFFIC * self.unpolled.len().max(1);
                if (0..turns)
                    .filter(|_| matches!(self.take_a_turn(device), Some((_, Ok(())))))
                    .count()
                    == 0
                {
                    break;
                }
            },
        }
    }

    fn endpoints(&self, class: u8) -> impl Iterator<Item = u8> {
        let interfaces =
            self.host.interfaces.iter().filter(move |interface| interface.class[0] == class);
        interfaces.flat_map(|interface| &interface.endpoints).map(|endpoint| endpoint.address)
    }

    fn begin_frame(&mut self, device: &mut Dwc2) {
        if self.is_ready() {
            device.begin_frame();
        }
        self.port.begin_frame();
        self.second_port.begin_frame();
        self.unpolled = self.endpoints(HID).filter(|_| !self.ignores_the_keyboard).collect();
    }

    /// Each kind of traffic gets the bus in turn. Returns the length and the fate of the packet, if there was one.
    fn take_a_turn(&mut self, device: &mut Dwc2) -> Option<(usize, Result<(), Refusal>)> {
        self.turn = (self.turn + 1) % KINDS_OF_TRAFFIC;
        let data = |direction: u8, port: usize| {
            self.endpoints(CDC_DATA).filter(|address| address & 0x80 == direction).nth(port)
        };
        let [to_board, from_board] =
            [0, 0x80].map(|direction| [data(direction, 0), data(direction, 1)]);
        match self.turn {
            0 if self.host.is_asking() => Some(self.advance_the_request(device)),
            0 => self.act(device).then_some((0, Ok(()))),
            _ if !self.is_ready() => None,
            1 => {
                let endpoint = self.unpolled.pop()?;
                let report = self.host.fetch(device, endpoint);
                Some((0, report.map(|report| self.take_report(endpoint, report))))
            }
            2 => self.port.send(&mut self.host, device, to_board[0]?),
            3 => self.port.fetch(&mut self.host, device, from_board[0]?),
            4 => self.second_port.send(&mut self.host, device, to_board[1]?),
            _ => self.second_port.fetch(&mut self.host, device, from_board[1]?),
        }
    }

    fn take_report(&mut self, endpoint: u8, report: Vec<u8>) {
        const LOCK_KEYS: [u8; 3] = [0x53, 0x39, 0x47];
        if let [_, _, keys @ ..] = &report[..]
            && keys.len() == 6
        {
            let before = std::mem::replace(&mut self.keys_down, keys.into());
            if let Some(bit) =
                LOCK_KEYS.iter().position(|key| keys.contains(key) && !before.contains(key))
            {
                self.locks ^= 1 << bit;
                let keyboard = self
                    .host
                    .interfaces
                    .iter()
                    .position(|interface| interface.class[..2] == [HID, 1]);
                let request = Request::with_data(
                    0x21,
                    0x09,
                    0x0200,
                    keyboard.unwrap_or(0) as u16,
                    &[self.locks],
                );
                self.actions.push_back(Action::Ask(request, Keep::Nowhere));
            }
        }
        self.reports.push((endpoint, report));
    }

    /// Returns whether there was something to do.
    fn act(&mut self, device: &mut Dwc2) -> bool {
        // Without a clock, a pause lasts until the driver has dealt with all that has happened.
        if device.now.map_or(device.interrupt(), |now| now < self.pause_ends) {
            return false;
        }
        let now = device.now.unwrap_or_default();
        let Some(action) = self.actions.pop_front() else { return false };
        match action {
            Action::Pause(milliseconds) => {
                self.pause_ends = now + Duration::from_millis(milliseconds)
            }
            Action::BeginReset => self.host.begin_reset(device),
            Action::EndReset => self.host.end_reset(device),
            Action::Ask(request, keep) => {
                self.host.ask(request);
                self.keep = keep;
                self.last_progress = now;
            }
            Action::AskThePort(mut request) => {
                let mut interfaces = self.host.interfaces.iter();
                let port = interfaces.find(|interface| interface.class[0] == CDC_CONTROL);
                request.setup[4] = port.map_or(0, |interface| interface.number);
                self.actions.push_front(Action::Ask(request, Keep::Nowhere));
            }
            Action::Use => {
                self.is_using = true;
                self.enumerations += 1;
            }
            Action::Suspend | Action::Resume => {
                self.is_asleep = matches!(action, Action::Suspend);
                device.set_suspended(self.is_asleep);
            }
        }
        true
    }

    fn advance_the_request(&mut self, device: &mut Dwc2) -> (usize, Result<(), Refusal>) {
        let now = device.now.unwrap_or_default();
        match self.host.advance(device) {
            Progress::Waits => {
                device.require(
                    now < self.last_progress + PATIENCE,
                    Rule::UsbNoAnswer,
                    "the PC has waited for 50 ms",
                );
                return (0, Err(Refusal::Nak));
            }
            Progress::Moved(length) => {
                self.last_progress = now;
                return (length, Ok(()));
            }
            Progress::Ended(outcome) => {
                device.require(
                    outcome != Err(Refusal::Silence),
                    Rule::UsbNoAnswer,
                    "nobody has the address",
                );
                self.note(outcome);
            }
        }
        (0, Ok(()))
    }

    fn note(&mut self, outcome: Outcome) {
        match (self.keep, outcome) {
            (Keep::Outcomes, outcome) => self.outcomes.push(outcome),
            (Keep::Device, Ok(bytes)) => self.device = bytes,
            (Keep::Configuration, Ok(bytes)) => {
                self.host.interfaces = descriptors::interfaces(&bytes)
            }
            (Keep::SerialNumber, Ok(bytes)) => {
                self.serial_number =
                    bytes.iter().skip(2).step_by(2).map(|&byte| char::from(byte)).collect()
            }
            _ => {}
        }
    }
}
