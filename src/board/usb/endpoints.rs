//! One endpoint of the controller. IN is towards the PC.

use heapless::Deque;

use super::{
    fifo::{self, PACKET_BYTES, Packet},
    registers::{depctl::*, *},
};

/// How many packets an OUT endpoint takes before it makes the PC wait.
pub const PACKETS_AT_ONCE: usize = 8;

#[derive(Default)]
pub struct InEndpoint {
    number: usize,
    /// The bits of DIEPCTL that stay as they are written.
    control: u32,
    /// The packet that the PC has yet to take.
    sending: Option<Packet>,
}

impl InEndpoint {
    /// `control` is its type and its packet size.
    pub fn new(number: usize, control: u32) -> Self {
        Self { number, control: control | (number as u32) << TXFNUM_SHIFT, sending: None }
    }

    fn command(&self, usb: &Registers, bits: u32) {
        usb.diep[self.number].ctl.write(self.control | bits);
    }

    pub fn is_busy(&self) -> bool {
        self.sending.is_some()
    }

    pub fn is_stalled(&self) -> bool {
        self.control & STALL != 0
    }

    /// After a bus reset, when every FIFO is about to be flushed.
    pub fn reset(&mut self, usb: &Registers) {
        self.control &= !(STALL | USBACTEP);
        let is_enabled = usb.diep[self.number].ctl.read() & EPENA != 0;
        self.command(usb, if is_enabled { SNAK | EPENA | EPDIS } else { SNAK });
        usb.diep[self.number].int.write(u32::MAX);
        self.sending = None;
    }

    pub fn set_active(&mut self, usb: &Registers, is_active: bool) {
        self.cancel(usb);
        self.control = self.control & !(STALL | USBACTEP) | if is_active { USBACTEP } else { 0 };
        self.command(usb, SETD0PID | SNAK);
    }

    /// While the endpoint is stalled, the packet waits.
    pub fn send(&mut self, usb: &Registers, packet: Packet) {
        if !self.is_stalled() {
            usb.diep[self.number].tsiz.write(1 << deptsiz::PKTCNT_SHIFT | packet.len() as u32);
            self.command(usb, EPENA | CNAK);
            fifo::push(usb, self.number, &packet);
        }
        self.sending = Some(packet);
    }

    /// The PC has taken the packet.
    pub fn finish(&mut self, usb: &Registers) {
        usb.diep[self.number].int.write(depint::XFERCOMPL);
        self.sending = None;
    }

    /// Takes back the packet, unless the PC has it already.
    pub fn cancel(&mut self, usb: &Registers) -> Option<Packet> {
        let packet = self.sending.take()?;
        let endpoint = &usb.diep[self.number];
        let is_enabled = || endpoint.ctl.read() & EPENA != 0;
        self.command(usb, SNAK);
        wait_briefly(|| !is_enabled() || endpoint.int.read() & depint::INEPNAKEFF != 0);
        if is_enabled() {
            self.command(usb, SNAK | EPENA | EPDIS);
            wait_briefly(|| endpoint.int.read() & depint::EPDISBLD != 0);
        }
        let is_taken = endpoint.int.read() & depint::XFERCOMPL != 0;
        endpoint.int.write(depint::XFERCOMPL | depint::EPDISBLD);
        fifo::flush_transmit(usb, self.number);
        (!is_taken).then_some(packet)
    }

    /// Not for endpoint 0. Either way its next packet is DATA0, and none is lost.
    pub fn set_stalled(&mut self, usb: &Registers, is_stalled: bool) {
        let waiting = self.cancel(usb);
        self.control = self.control & !STALL | if is_stalled { STALL } else { 0 };
        self.command(usb, SETD0PID);
        if let Some(packet) = waiting {
            self.send(usb, packet);
        }
    }
}

#[derive(Default)]
pub struct OutEndpoint {
    number: usize,
    /// The bits of DOEPCTL that stay as they are written.
    control: u32,
    /// Whether the controller takes packets. Otherwise it tells the PC to wait.
    pub is_armed: bool,
    pub received: Deque<Packet, PACKETS_AT_ONCE>,
}

impl OutEndpoint {
    /// `control` is its type and its packet size.
    pub fn new(number: usize, control: u32) -> Self {
        Self { number, control, ..Self::default() }
    }

    fn command(&self, usb: &Registers, bits: u32) {
        usb.doep[self.number].ctl.write(self.control | bits);
    }

    pub fn is_stalled(&self) -> bool {
        self.control & STALL != 0
    }

    pub fn set_active(&mut self, usb: &Registers, is_active: bool) {
        self.control = self.control & !(STALL | USBACTEP) | if is_active { USBACTEP } else { 0 };
        self.command(usb, SETD0PID | SNAK);
        self.is_armed = false;
    }

    pub fn arm(&mut self, usb: &Registers) {
        let (packets, setups) =
            if self.number == 0 { (1, deptsiz::SUPCNT_3) } else { (PACKETS_AT_ONCE, 0) };
        let size = (packets << deptsiz::PKTCNT_SHIFT | (packets * PACKET_BYTES)) as u32;
        usb.doep[self.number].tsiz.write(setups | size);
        self.command(usb, EPENA | CNAK);
        self.is_armed = true;
    }

    /// Not for endpoint 0. To stall it while it is armed, the global OUT NAK must be in force.
    pub fn set_stalled(&mut self, usb: &Registers, is_stalled: bool) {
        let endpoint = &usb.doep[self.number];
        self.control = self.control & !STALL | if is_stalled { STALL } else { 0 };
        if is_stalled && core::mem::take(&mut self.is_armed) {
            self.command(usb, SNAK | EPENA | EPDIS);
            wait_briefly(|| endpoint.int.read() & depint::EPDISBLD != 0);
            endpoint.int.write(depint::EPDISBLD);
        }
        self.command(usb, SETD0PID);
    }
}
