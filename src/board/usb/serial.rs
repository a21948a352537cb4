//! A serial port: CDC-ACM, with a queue each way.

use heapless::Deque;
use usb_device::{class_prelude::*, control};
use usbd_serial::CdcAcmClass;

use super::{
    bus::Bus,
    endpoints::PACKETS_AT_ONCE,
    fifo::{PACKET_BYTES, Packet},
};
use crate::board::{
    line::{BreakIn, LONGEST_BACKLOG, Received, with_crlf},
    news,
};

const RECEIVED_ITEMS: usize = 4096;
const UNSENT_BYTES: usize = 8192;
/// All that can arrive once the PC may send: its packets, and a hang-up round each.
const ROOM_TO_RECEIVE: usize = PACKETS_AT_ONCE * (PACKET_BYTES + 2);
const GAP: &[u8] = b"\nwarning: output was dropped here, because the PC did not read it\n";

pub struct SerialPort<'a> {
    class: CdcAcmClass<'a, Bus>,
    data_interface: u8,
    had_dtr: bool,
    received: Deque<Received, RECEIVED_ITEMS>,
    /// How many of those are hang-ups.
    hang_ups: usize,
    /// Linux opens a port with echo on, and would send our words back as commands. So nothing is
    /// said before a byte has come from whoever has the port now.
    has_listener: bool,
    unsent: Deque<u8, UNSENT_BYTES>,
    is_dropping: bool,
    /// A PC holds back a full packet until a shorter one follows.
    last_was_full: bool,
    /// Only a console's port has that.
    break_in: Option<BreakIn>,
}

impl<'a> SerialPort<'a> {
    /// It takes the next two interfaces, from `first_interface` on.
    pub fn new(
        allocator: &'a UsbBusAllocator<Bus>,
        first_interface: u8,
        break_in: Option<BreakIn>,
    ) -> Self {
        Self {
            class: CdcAcmClass::new(allocator, PACKET_BYTES as u16),
            data_interface: first_interface + 1,
            had_dtr: false,
            received: Deque::new(),
            hang_ups: 0,
            has_listener: false,
            unsent: Deque::new(),
            is_dropping: false,
            last_was_full: false,
            break_in,
        }
    }

    pub fn receive(&mut self) -> Option<Received> {
        let received = self.received.pop_front()?;
        match received {
            Received::HangUp => self.hang_ups -= 1,
            _ => self.has_listener = self.hang_ups == 0,
        }
        Some(received)
    }

    pub fn has_listener(&self) -> bool {
        self.has_listener
    }

    /// Queues `text`, with CRLF line ends. It never waits: what does not fit is dropped, and the gap marked.
    pub fn send(&mut self, text: &str) {
        if self.has_listener {
            self.is_dropping |=
                self.unsent.len() + with_crlf(text.as_bytes()).count() > UNSENT_BYTES;
            if !self.is_dropping {
                self.unsent.extend(with_crlf(text.as_bytes()));
            }
        }
    }

    /// Queues the bytes as they are, or drops them all.
    pub fn send_bytes(&mut self, bytes: &[u8]) {
        if self.has_listener && self.unsent.len() + bytes.len() <= UNSENT_BYTES {
            self.unsent.extend(bytes.iter().copied());
        }
    }

    /// Whether the longest reply would fit.
    pub fn has_room(&self) -> bool {
        self.unsent.len() <= LONGEST_BACKLOG && !self.is_dropping
    }

    /// The packets that the PC has yet to take.
    pub fn packets_left(&self, bus: &Bus) -> usize {
        let in_the_fifo = bus.is_busy(self.class.write_ep().address());
        self.unsent.len().div_ceil(PACKET_BYTES)
            + usize::from(self.last_was_full)
            + usize::from(in_the_fifo)
    }

    /// Moves packets between the queues and the controller.
    pub fn keep_up(&mut self, bus: &Bus) {
        let mut buffer = [0; PACKET_BYTES];
        while let Ok(length) = self.class.read_packet(&mut buffer) {
            if let Some(break_in) = &mut self.break_in {
                buffer[..length].iter().for_each(|&byte| break_in.hear(byte));
            }
            self.received.extend(buffer[..length].iter().copied().map(Received::Byte));
            news::announce();
        }
        // Some programs never raise DTR, so only its fall counts.
        if core::mem::replace(&mut self.had_dtr, self.class.dtr()) && !self.had_dtr {
            self.hang_up(bus);
        }
        if RECEIVED_ITEMS - self.received.len() >= ROOM_TO_RECEIVE {
            bus.allow_packets(self.class.read_ep().address());
        }
        self.send_a_packet();
    }

    fn send_a_packet(&mut self) {
        let had_room = self.has_room();
        let packet: Packet = self.unsent.iter().copied().take(PACKET_BYTES).collect();
        if (!packet.is_empty() || self.last_was_full) && self.class.write_packet(&packet).is_ok() {
            self.last_was_full = packet.is_full();
            for _ in &packet {
                _ = self.unsent.pop_front();
            }
        }
        if self.is_dropping && self.unsent.len() <= LONGEST_BACKLOG {
            self.is_dropping = false;
            self.unsent.extend(with_crlf(GAP));
        }
        if self.has_room() && !had_room {
            news::announce();
        }
    }

    /// Whoever had the port has gone. Their whole lines still run, as after `echo clear >PORT`.
    pub fn hang_up(&mut self, bus: &Bus) {
        bus.cancel(self.class.write_ep().address());
        self.unsent.clear();
        self.has_listener = false;
        self.is_dropping = false;
        self.last_was_full = false;
        if self.received.back() != Some(&Received::HangUp) {
            self.hang_ups += usize::from(self.received.push_back(Received::HangUp).is_ok());
        }
        news::announce();
    }
}

impl UsbClass<Bus> for SerialPort<'_> {
    fn get_configuration_descriptors(
        &self,
        writer: &mut DescriptorWriter,
    ) -> usb_device::Result<()> {
        self.class.get_configuration_descriptors(writer)
    }

    fn reset(&mut self) {
        self.class.reset();
    }

    fn control_in(&mut self, transfer: ControlIn<Bus>) {
        self.class.control_in(transfer);
    }

    fn control_out(&mut self, transfer: ControlOut<Bus>) {
        if transfer.request().request_type == control::RequestType::Class {
            self.class.control_out(transfer);
        }
    }

    /// The PC starts again at DATA0 after this.
    fn set_alt_setting(&mut self, interface: InterfaceNumber, setting: u8) -> bool {
        if (u8::from(interface), setting) == (self.data_interface, 0) {
            self.class.read_ep().unstall();
            self.class.write_ep().unstall();
        }
        false
    }
}
