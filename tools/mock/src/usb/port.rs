//! A serial port on the PC.

use std::collections::VecDeque;

use super::{Dwc2, Host, Refusal};

const PACKET_BYTES: usize = 64;
/// Linux reads this much at a time, and hands it on when it is full or a packet is short.
const READ_BYTES: usize = 128;

/// The PC's end of a CDC-ACM port.
#[derive(Default)]
pub struct Port {
    /// What a program has written, and the board has not yet taken.
    pub to_board: VecDeque<u8>,
    /// What a program can read.
    pub from_board: Vec<u8>,
    /// Nothing is fetched from the board.
    pub is_not_read: bool,
    /// How much of `to_board` the PC's driver knows of, and what it has fetched but not yet handed on.
    submitted: usize,
    reading: Vec<u8>,
    read: Vec<u8>,
}

impl Port {
    /// Programs and the bus meet once in each millisecond.
    pub(super) fn begin_frame(&mut self) {
        self.submitted = self.to_board.len();
        self.from_board.append(&mut self.read);
    }

    pub(super) fn drop_what_is_half_read(&mut self) {
        self.reading.clear();
    }

    /// Returns the packet's length and its fate, if there was one to try.
    pub(super) fn send(
        &mut self,
        host: &mut Host,
        device: &mut Dwc2,
        endpoint: u8,
    ) -> Option<(usize, Result<(), Refusal>)> {
        let packet =
            Vec::from_iter(self.to_board.iter().copied().take(self.submitted.min(PACKET_BYTES)));
        let fate = (!packet.is_empty()).then(|| host.send(device, endpoint, &packet))?;
        if fate.is_ok() {
            self.to_board.drain(..packet.len());
            self.submitted -= packet.len();
        }
        Some((packet.len(), fate))
    }

    pub(super) fn fetch(
        &mut self,
        host: &mut Host,
        device: &mut Dwc2,
        endpoint: u8,
    ) -> Option<(usize, Result<(), Refusal>)> {
        let packet = (!self.is_not_read).then(|| host.fetch(device, endpoint))?;
        if let Ok(packet) = &packet {
            self.reading.extend(packet);
            if packet.len() < PACKET_BYTES || self.reading.len() >= READ_BYTES {
                self.read.append(&mut self.reading);
            }
        }
        Some((packet.as_ref().map_or(0, Vec::len), packet.map(drop)))
    }
}
