//! The controller's FIFOs: one for all that is received, and one for each IN endpoint.

use super::registers::*;

pub const PACKET_BYTES: usize = 64;
pub type Packet = heapless::Vec<u8, PACKET_BYTES>;

/// Endpoint 0, the keyboard, the media keys, and two for each serial port.
pub const IN_ENDPOINTS: usize = 7;
/// Endpoint 0, and one for each serial port.
pub const OUT_ENDPOINTS: usize = 3;

const RECEIVE_WORDS: u32 = 256;
const TRANSMIT_WORDS: u32 = 32;
const EVERY_TRANSMIT_FIFO: usize = 0x10;

/// The sizes that the controller starts with overlap, so each FIFO gets a place, used or not.
pub fn lay_out(usb: &Registers) {
    usb.grxfsiz.write(RECEIVE_WORDS);
    for (number, size) in (0..).zip([&usb.gnptxfsiz].into_iter().chain(&usb.dieptxf)) {
        size.write(TRANSMIT_WORDS << 16 | (RECEIVE_WORDS + number * TRANSMIT_WORDS));
    }
}

pub fn flush_all(usb: &Registers) {
    flush_transmit(usb, EVERY_TRANSMIT_FIFO);
    flush(usb, grstctl::RXFFLSH);
}

pub fn flush_transmit(usb: &Registers, number: usize) {
    flush(usb, grstctl::TXFFLSH | (number as u32) << grstctl::TXFNUM_SHIFT);
}

fn flush(usb: &Registers, command: u32) {
    usb.grstctl.write(command);
    wait_briefly(|| usb.grstctl.read() & (grstctl::TXFFLSH | grstctl::RXFFLSH) == 0);
}

pub fn push(usb: &Registers, number: usize, packet: &[u8]) {
    for bytes in packet.chunks(4) {
        usb.fifo[number][0]
            .write(bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)));
    }
}

/// The next entry of the receive FIFO, with its bytes.
pub fn pop(usb: &Registers) -> (ReceiveStatus, Packet) {
    let status = usb.grxstsp.read();
    // The count means nothing in the other kinds of entry.
    let has_bytes = matches!(status.pktsts(), pktsts::OUT_DATA | pktsts::SETUP_DATA);
    let length = if has_bytes { status.bcnt() as usize } else { 0 };
    let mut packet = Packet::new();
    // Every word must be read, even of a packet that is too long.
    for _ in 0..length.div_ceil(4) {
        let bytes = usb.fifo[0][0].read().to_le_bytes();
        packet.extend(bytes.into_iter().take(PACKET_BYTES - packet.len()));
    }
    packet.truncate(length);
    (status, packet)
}
