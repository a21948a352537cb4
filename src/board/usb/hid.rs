//! The keyboard, and the media keys with the mouse: a HID interface each.

use core::time::Duration;

use usb_device::{
    class_prelude::*,
    control::{Recipient, Request, RequestType},
};

use super::bus::Bus;
use crate::arch::time::Instant;

const HID_CLASS: u8 = 3;
const HID_DESCRIPTOR: u8 = 0x21;
const REPORT_DESCRIPTOR: u8 = 0x22;
const POLL_EVERY_MS: u8 = 1;

const GET_REPORT: u8 = 0x01;
const GET_IDLE: u8 = 0x02;
const GET_PROTOCOL: u8 = 0x03;
const SET_REPORT: u8 = 0x09;
const SET_IDLE: u8 = 0x0A;
const SET_PROTOCOL: u8 = 0x0B;
const OUTPUT_REPORT: u8 = 2;
const REPORT_PROTOCOL: u8 = 1;

pub struct Kind {
    /// Whether a BIOS can use it, as a keyboard.
    boots: bool,
    /// Each of its reports, with every key up.
    at_rest: &'static [&'static [u8]],
    report_descriptor: &'static [u8],
}

/// Its report is the boot protocol's, so both protocols are the same.
#[rustfmt::skip]
pub const KEYBOARD: Kind = Kind { boots: true, at_rest: &[&[0; 8]], report_descriptor: &[
    0x05, 0x01, 0x09, 0x06, 0xA1, 0x01,                   // a keyboard:
    0x05, 0x07, 0x19, 0xE0, 0x29, 0xE7,                   // the eight modifiers,
    0x15, 0x00, 0x25, 0x01, 0x75, 1, 0x95, 8, 0x81, 0x02, //   a bit each;
    0x75, 8, 0x95, 1, 0x81, 0x01,                         // a byte that is not used;
    0x19, 0x00, 0x2A, 0xFF, 0x00, 0x26, 0xFF, 0x00,       // any key,
    0x95, 6, 0x81, 0x00,                                  //   six times;
    0x05, 0x08, 0x19, 0x01, 0x29, 0x05,                   // from the PC, five lamps,
    0x25, 0x01, 0x75, 1, 0x95, 5, 0x91, 0x02,             //   a bit each,
    0x95, 3, 0x91, 0x01,                                  //   and the rest of that byte
    0xC0,
] };

#[rustfmt::skip]
pub const MEDIA_KEYS: Kind = Kind { boots: false, at_rest: &[&[1, 0, 0], &[2, 0, 0, 0, 0, 0]], report_descriptor: &[
    0x05, 0x0C, 0x09, 0x01, 0xA1, 0x01, 0x85, 1,          // consumer controls, as report 1:
    0x19, 0x00, 0x2A, 0xFF, 0x03, 0x15, 0x00, 0x26, 0xFF, 0x03, // any one of them,
    0x75, 16, 0x95, 1, 0x81, 0x00,                        //   in 16 bits
    0xC0,
    0x05, 0x01, 0x09, 0x02, 0xA1, 0x01, 0x85, 2,          // a mouse, as report 2,
    0x09, 0x01, 0xA1, 0x00,                               // with its pointer:
    0x05, 0x09, 0x19, 0x01, 0x29, 0x03,                   // three buttons,
    0x25, 0x01, 0x75, 1, 0x95, 3, 0x81, 0x02,             //   a bit each,
    0x95, 5, 0x81, 0x01,                                  //   and the rest of that byte;
    0x05, 0x01, 0x09, 0x30, 0x09, 0x31, 0x09, 0x38,       // X, Y and the wheel,
    0x15, 0x81, 0x25, 0x7F, 0x75, 8, 0x95, 3, 0x81, 0x06, //   each as a change of -127 to 127;
    0x05, 0x0C, 0x0A, 0x38, 0x02, 0x95, 1, 0x81, 0x06,    // and so the sideways wheel
    0xC0, 0xC0,
] };

type Report = heapless::Vec<u8, 8, u8>;

const MOUSE: usize = 1;

/// What the PC has set, and a bus reset undoes.
#[derive(Default)]
struct State {
    /// `None` has always been at rest.
    reports: [Option<Report>; 2],
    lamps: u8,
    /// How often the PC wants the report repeated, in steps of 4 ms. 0 is never.
    idle: u8,
    uses_boot_protocol: bool,
    /// Which have yet to go into the FIFO.
    are_due: [bool; 2],
    /// Somebody waits for the PC to take it. A BIOS never takes the media keys'.
    is_awaited: bool,
}

pub struct Hid<'a> {
    kind: &'static Kind,
    interface: InterfaceNumber,
    endpoint: EndpointIn<'a, Bus>,
    state: State,
    last_sent: Instant,
}

pub fn endpoint(allocator: &UsbBusAllocator<Bus>) -> EndpointIn<'_, Bus> {
    allocator.interrupt(8, POLL_EVERY_MS)
}

impl<'a> Hid<'a> {
    pub fn new(
        kind: &'static Kind,
        interface: InterfaceNumber,
        endpoint: EndpointIn<'a, Bus>,
    ) -> Self {
        Self { kind, interface, endpoint, state: State::default(), last_sent: Instant::ZERO }
    }

    pub fn lamps(&self) -> u8 {
        self.state.lamps
    }

    pub fn uses_boot_protocol(&self) -> bool {
        self.state.uses_boot_protocol
    }

    pub fn is_busy(&self) -> bool {
        self.state.is_awaited
    }

    fn report(&self, place: usize) -> &[u8] {
        self.state.reports[place].as_deref().unwrap_or(self.kind.at_rest[place])
    }

    /// It is sent only if it is news.
    pub fn set_report(&mut self, place: usize, report: &[u8]) {
        if self.report(place) != report {
            self.state.reports[place] = report.try_into().ok();
            self.state.are_due[place] = true;
            self.state.is_awaited = true;
        }
    }

    /// Takes back what the PC has not fetched. Whenever it next looks, it finds every key up.
    pub fn release_all(&mut self, bus: &Bus) {
        let mut places = 0..self.kind.at_rest.len();
        if self.state.is_awaited
            || places.any(|place| self.report(place) != self.kind.at_rest[place])
        {
            bus.cancel(self.endpoint.address());
            // What is taken back may itself be a release, so each report that has been in use goes out again.
            let State { reports, are_due, .. } = &mut self.state;
            for ((report, is_due), at_rest) in
                reports.iter_mut().zip(are_due).zip(self.kind.at_rest)
            {
                *is_due = report.as_mut().map(|report| report.copy_from_slice(at_rest)).is_some();
            }
            self.state.is_awaited = false;
        }
    }

    /// Returns when the PC next wants the report repeated.
    pub fn keep_up(&mut self, bus: &Bus) -> Instant {
        if bus.is_busy(self.endpoint.address()) {
            return Instant::NEVER;
        }
        let repeat = match self.state.idle {
            0 => Instant::NEVER,
            steps => self.last_sent + Duration::from_millis(4) * steps.into(),
        };
        let repeated = (repeat != Instant::NEVER && repeat.has_passed()).then_some(0);
        let Some(place) = self.state.are_due.iter().position(|&is_due| is_due).or(repeated) else {
            self.state.is_awaited = false;
            return repeat;
        };
        if self.endpoint.write(self.report(place)).is_ok() {
            self.state.are_due[place] = false;
            self.last_sent = Instant::now();
            // Only the buttons stay as they are.
            if let (MOUSE, Some(report)) = (place, &mut self.state.reports[place]) {
                report[2..].fill(0);
            }
        }
        Instant::NEVER
    }

    /// Version 1.11, for no country, with one report descriptor.
    fn descriptor(&self) -> [u8; 9] {
        let length = self.kind.report_descriptor.len() as u8;
        [9, HID_DESCRIPTOR, 0x11, 0x01, 0, 1, REPORT_DESCRIPTOR, length, 0]
    }

    fn is_for_us(&self, request: &Request) -> bool {
        request.recipient == Recipient::Interface
            && request.index == u16::from(u8::from(self.interface))
    }
}

// A request that is left unanswered here goes on to `usb-device`, which stalls those that it does not know.
impl UsbClass<Bus> for Hid<'_> {
    fn get_configuration_descriptors(
        &self,
        writer: &mut DescriptorWriter,
    ) -> usb_device::Result<()> {
        let boots = u8::from(self.kind.boots);
        writer.interface(self.interface, HID_CLASS, boots, boots)?;
        writer.write(HID_DESCRIPTOR, &self.descriptor()[2..])?;
        writer.endpoint(&self.endpoint)
    }

    fn reset(&mut self) {
        self.state = State::default();
    }

    fn control_in(&mut self, transfer: ControlIn<Bus>) {
        let request = *transfer.request();
        let answer: &[u8] =
            match (request.request_type, request.request, (request.value >> 8) as u8) {
                _ if !self.is_for_us(&request) => return,
                (RequestType::Standard, Request::GET_DESCRIPTOR, HID_DESCRIPTOR) => {
                    &self.descriptor()
                }
                (RequestType::Standard, Request::GET_DESCRIPTOR, REPORT_DESCRIPTOR) => {
                    self.kind.report_descriptor
                }
                (RequestType::Class, GET_REPORT, OUTPUT_REPORT) => &[self.state.lamps],
                (RequestType::Class, GET_REPORT, _) => self
                    .report(usize::from(request.value as u8).clamp(1, self.kind.at_rest.len()) - 1),
                (RequestType::Class, GET_IDLE, _) => &[self.state.idle],
                (RequestType::Class, GET_PROTOCOL, _) => &[(!self.state.uses_boot_protocol).into()],
                _ => return,
            };
        let _otherwise_the_controller_stalls = transfer.accept_with(answer);
    }

    fn control_out(&mut self, transfer: ControlOut<Bus>) {
        let request = *transfer.request();
        let [low, high] = request.value.to_le_bytes();
        match (request.request_type, request.request, transfer.data()) {
            _ if !self.is_for_us(&request) => return,
            (RequestType::Class, SET_REPORT, &[lamps]) if high == OUTPUT_REPORT => {
                self.state.lamps = lamps
            }
            (RequestType::Class, SET_IDLE, []) => self.state.idle = high,
            (RequestType::Class, SET_PROTOCOL, []) => {
                self.state.uses_boot_protocol = low != REPORT_PROTOCOL
            }
            _ => return,
        }
        let _otherwise_the_controller_stalls = transfer.accept();
    }

    /// The PC starts again at DATA0 after this.
    fn set_alt_setting(&mut self, interface: InterfaceNumber, setting: u8) -> bool {
        if interface == self.interface && setting == 0 {
            self.endpoint.unstall();
        }
        false
    }
}
