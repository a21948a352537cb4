//! Lends the simulated board to another QEMU, by the host's side of the usbredir protocol.

use std::{
    collections::{BTreeSet, VecDeque},
    io::{ErrorKind, Read, Write},
    os::unix::net::UnixStream,
    time::Duration,
};

use oledpi_host::sim::Simulator;
use oledpi_mock::usb::{Outcome, Progress, Refusal, Request, Usb};

const HELLO: u32 = 0;
const CONNECT: u32 = 1;
const DISCONNECT: u32 = 2;
const RESET: u32 = 3;
const INTERFACE_INFO: u32 = 4;
const ENDPOINT_INFO: u32 = 5;
const SET_CONFIGURATION: u32 = 6;
const CONFIGURATION_STATUS: u32 = 8;
const START_INTERRUPTS: u32 = 15;
const STOP_INTERRUPTS: u32 = 16;
const INTERRUPT_STATUS: u32 = 17;
const CANCEL: u32 = 21;
const CONTROL: u32 = 100;
const BULK: u32 = 101;
const INTERRUPT: u32 = 103;
/// The device's version, packet sizes, 64-bit ids and 32-bit lengths.
const CAPABILITIES: u32 = 0x72;
const CANCELLED: u8 = 1;
const STALLED: u8 = 4;

#[derive(Default)]
struct Message {
    kind: u32,
    id: u64,
    body: Vec<u8>,
}

enum Step {
    BeginReset,
    EndReset,
    /// With the message that is owed an answer.
    Ask(Request, Message),
}

struct Bulk {
    id: u64,
    endpoint: u8,
    length: usize,
    moved: usize,
    data: Vec<u8>,
}

#[derive(Default)]
struct Bridge {
    output: Vec<u8>,
    enumerations: u32,
    steps: VecDeque<Step>,
    asking: Message,
    bulks: Vec<Bulk>,
    polled: Vec<u8>,
}

/// Returns when the other QEMU has ended.
pub fn serve(mut guest: UnixStream, simulator: &Simulator) {
    let hello =
        [&[HELLO, 68, 0].map(u32::to_le_bytes).concat()[..], &[0; 64], &CAPABILITIES.to_le_bytes()]
            .concat();
    guest.write_all(&hello).unwrap();
    let mut header = [0; 12];
    guest.read_exact(&mut header).unwrap();
    guest.read_exact(&mut vec![0; header[4].into()]).unwrap();
    guest.set_read_timeout(Some(Duration::from_millis(1))).unwrap();

    let (mut bridge, mut input, mut buffer) = (Bridge::default(), Vec::new(), [0; 1 << 16]);
    loop {
        match guest.read(&mut buffer) {
            Ok(count @ 1..) => input.extend(&buffer[..count]),
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            _ => return,
        }
        std::iter::from_fn(|| take_message(&mut input)).for_each(|message| bridge.hear(message));
        if simulator.with_usb(|usb| bridge.run(usb)).is_err()
            || guest.write_all(&std::mem::take(&mut bridge.output)).is_err()
        {
            return;
        }
    }
}

fn take_message(input: &mut Vec<u8>) -> Option<Message> {
    let number = |at: usize, bytes: usize| {
        Some(input.get(at..at + bytes)?.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    let (kind, end, id) = (number(0, 4)? as u32, 16 + number(4, 4)? as usize, number(8, 8)?);
    (input.len() >= end).then(|| Message { kind, id, body: input.drain(..end).skip(16).collect() })
}

impl Bridge {
    fn say(&mut self, kind: u32, id: u64, parts: &[&[u8]]) {
        let body = parts.concat();
        self.output.extend([kind, body.len() as u32].map(u32::to_le_bytes).concat());
        self.output.extend(id.to_le_bytes().into_iter().chain(body));
    }

    fn hear(&mut self, message: Message) {
        let (id, body) = (message.id, message.body.clone());
        let half = |at: usize| u16::from_le_bytes([body[at], body[at + 1]]);
        match message.kind {
            // QEMU keeps SET_ADDRESS to itself.
            RESET => self.steps.extend([
                Step::BeginReset,
                Step::EndReset,
                Step::Ask(Request::new(0, 5, 9, 0, 0), message),
            ]),
            SET_CONFIGURATION => {
                self.steps.push_back(Step::Ask(Request::new(0, 9, body[0].into(), 0, 0), message))
            }
            CONTROL => {
                let request = Request {
                    data: body[10..].to_vec(),
                    ..Request::new(body[2], body[1], half(4), half(6), half(8))
                };
                self.steps.push_back(Step::Ask(request, message));
            }
            BULK => self.bulks.push(Bulk {
                id,
                endpoint: body[0],
                length: half(2).into(),
                moved: 0,
                data: body[10..].to_vec(),
            }),
            CANCEL => {
                if let Some(index) = self.bulks.iter().position(|bulk| bulk.id == id) {
                    self.finish_bulk(index, CANCELLED);
                }
            }
            START_INTERRUPTS | STOP_INTERRUPTS => {
                self.polled.retain(|&endpoint| endpoint != body[0]);
                self.polled.extend((message.kind == START_INTERRUPTS).then_some(body[0]));
                self.say(INTERRUPT_STATUS, id, &[&[0, body[0]]]);
            }
            other => panic!("usbredir message {other} is not known here"),
        }
    }

    fn run(&mut self, usb: &mut Usb) {
        if usb.is_lent && !usb.controller.is_connected() {
            self.say(DISCONNECT, 0, &[]);
            usb.is_lent = false;
        } else if usb.is_lent {
            self.run_control(usb);
            self.run_data(usb);
        } else if usb.pc.enumerations > self.enumerations {
            // The protocol wants the descriptors first, so the mock's own PC has read them.
            let output = std::mem::take(&mut self.output);
            *self = Self { enumerations: usb.pc.enumerations, output, ..Self::default() };
            usb.is_lent = true;
            self.describe(usb);
            self.say(CONNECT, 0, &[&[1], &usb.pc.device[4..7], &usb.pc.device[8..14]]);
        }
    }

    fn describe(&mut self, usb: &Usb) {
        let interfaces = &usb.pc.host.interfaces;
        let (mut classes, mut endpoints, mut sizes) =
            ([0; 128], [[255; 32], [0; 32], [0; 32]], [0; 32]);
        (endpoints[0][0], endpoints[0][16], sizes[0], sizes[16]) = (0, 0, 64, 64);
        for (index, interface) in interfaces.iter().enumerate() {
            for (column, value) in [interface.number].into_iter().chain(interface.class).enumerate()
            {
                classes[32 * column + index] = value;
            }
            for endpoint in &interface.endpoints {
                let at = usize::from(endpoint.address >> 3 & 16 | endpoint.address & 15);
                (endpoints[0][at], endpoints[1][at], endpoints[2][at]) =
                    (endpoint.kind, endpoint.interval, interface.number);
                sizes[at] = endpoint.packet_size;
            }
        }
        self.say(INTERFACE_INFO, 0, &[&(interfaces.len() as u32).to_le_bytes(), &classes]);
        self.say(ENDPOINT_INFO, 0, &[&endpoints.concat(), &sizes.map(u16::to_le_bytes).concat()]);
    }

    fn run_control(&mut self, usb: &mut Usb) {
        let (host, controller) = (&mut usb.pc.host, &mut usb.controller);
        if !host.is_asking() && !controller.interrupt() {
            match self.steps.pop_front() {
                Some(Step::BeginReset) => host.begin_reset(controller),
                Some(Step::EndReset) => host.end_reset(controller),
                Some(Step::Ask(request, message)) => {
                    host.ask(request);
                    self.asking = message;
                }
                None => {}
            }
        }
        if let Progress::Ended(outcome) = host.advance(controller) {
            self.answer(usb, outcome);
        }
    }

    fn answer(&mut self, usb: &Usb, outcome: Outcome) {
        assert_ne!(outcome, Err(Refusal::Silence));
        let Message { kind, id, mut body } = std::mem::take(&mut self.asking);
        let (status, data) = outcome.map_or((STALLED, Vec::new()), |data| (0, data));
        if kind == SET_CONFIGURATION {
            self.describe(usb);
            self.say(CONFIGURATION_STATUS, id, &[&[status, body[0]]]);
        } else if kind == CONTROL {
            body[3] = status;
            let length = if body[2] & 0x80 == 0 { body.len() - 10 } else { data.len() };
            self.say(CONTROL, id, &[&body[..8], &(length as u16).to_le_bytes(), &data]);
        }
    }

    fn run_data(&mut self, usb: &mut Usb) {
        let (host, controller) = (&mut usb.pc.host, &mut usb.controller);
        for endpoint in self.polled.clone() {
            if let Ok(report) = host.fetch(controller, endpoint) {
                self.say(INTERRUPT, 0, &[&[endpoint, 0, report.len() as u8, 0], &report]);
            }
        }
        for endpoint in BTreeSet::from_iter(self.bulks.iter().map(|bulk| bulk.endpoint)) {
            while let Some(index) = self.bulks.iter().position(|bulk| bulk.endpoint == endpoint) {
                let bulk = &mut self.bulks[index];
                let packet = match endpoint & 0x80 {
                    0 => {
                        let packet = &bulk.data[bulk.moved..bulk.length.min(bulk.moved + 64)];
                        host.send(controller, bulk.endpoint, packet).map(|()| packet.len())
                    }
                    _ => host
                        .fetch(controller, bulk.endpoint)
                        .inspect(|packet| bulk.data.extend(packet))
                        .map(|packet| packet.len()),
                };
                let Ok(length) = packet else { break };
                bulk.moved += length;
                if length < 64 || bulk.moved >= bulk.length {
                    self.finish_bulk(index, 0);
                }
            }
        }
    }

    fn finish_bulk(&mut self, index: usize, status: u8) {
        let Bulk { id, endpoint, moved, data, .. } = self.bulks.remove(index);
        let data = if endpoint & 0x80 == 0 { &[] } else { &data[..] };
        self.say(BULK, id, &[&[endpoint, status], &(moved as u16).to_le_bytes(), &[0; 6], data]);
    }
}
