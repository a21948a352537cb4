//! The running controller: its events, and the course of a request on endpoint 0.

use usb_device::bus::PollResult;

use super::{
    endpoints::{InEndpoint, OutEndpoint},
    fifo::{self, IN_ENDPOINTS, OUT_ENDPOINTS, PACKET_BYTES, Packet},
    registers::{gintsts::*, *},
    status::{UsbStage, UsbStatus},
};

/// `usb-device` says nothing at all to a request with more data than its buffer holds.
const MOST_REQUEST_BYTES: usize = 256;
/// More than the receive FIFO can hold.
const MOST_ENTRIES: usize = 256;
const SET_CONFIGURATION: u8 = 9;

/// Where the PC's latest request is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Request {
    /// It has been answered, as far as the PC has listened.
    #[default]
    Answered,
    /// The PC may still send it again.
    Arriving([u8; 8]),
    Arrived([u8; 8]),
    /// So many bytes of its data are still to come.
    Receiving(usize),
    /// `usb-device` has all of it.
    HandedOver,
}

#[derive(Default)]
pub struct Controller {
    /// Those that have been given out, by their numbers.
    pub ins: heapless::Vec<InEndpoint, IN_ENDPOINTS>,
    pub outs: heapless::Vec<OutEndpoint, OUT_ENDPOINTS>,
    pub status: UsbStatus,
    /// Counts the times that the PC has started afresh, by a reset or by choosing a configuration.
    pub fresh_starts: u32,
    /// Whether the last [`poll`](Self::poll) found nothing at all.
    pub is_idle: bool,
    request: Request,
    /// The PC has been asked to wake. That brings no event but its first frame.
    awaits_a_frame: bool,
}

impl Controller {
    /// The next event. Those that it leaves stay in the controller.
    pub fn poll(&mut self) -> PollResult {
        let usb = &*registers();
        if self.request == Request::HandedOver {
            self.refuse_the_request(usb);
        }
        self.is_idle = true;
        let events = self.empty_the_receive_fifo(usb);
        self.is_idle &= events & ALL_IN_USE == 0;
        if events & USBRST != 0 {
            usb.gintsts.write(USBRST);
            return PollResult::Reset;
        }
        if events & ENUMDONE != 0 {
            usb.gintsts.write(ENUMDONE);
            usb.dctl.write(dctl::CGNPINNAK);
            usb.doep[0].tsiz.write(deptsiz::SUPCNT_3);
        }
        if self.awaits_a_frame && events & SOF != 0 {
            self.await_a_frame(usb, false);
            self.is_idle = false;
            self.status.is_suspended = false;
            return PollResult::Resume;
        }
        if events & (USBSUSP | WKUPINT) != 0 {
            // They come in any order, and a suspend may be stale, so DSTS decides.
            usb.gintsts.write(events & (USBSUSP | WKUPINT));
            self.status.is_suspended = usb.dsts.read() & dsts::SUSPSTS != 0;
            return if self.status.is_suspended { PollResult::Suspend } else { PollResult::Resume };
        }
        self.data_event(usb, events & IEPINT != 0)
    }

    fn data_event(&mut self, usb: &Registers, has_sent: bool) -> PollResult {
        let mut ep_in_complete = if has_sent { usb.daint.read() as u16 } else { 0 };
        for (number, endpoint) in self.ins.iter_mut().enumerate() {
            if ep_in_complete >> number & 1 == 1 {
                endpoint.finish(usb);
            }
        }
        if let Request::Arriving(_) | Request::Arrived(_) = self.request {
            // That was for the request before, which must not go on.
            ep_in_complete &= !1;
        }
        let ep_setup = u16::from(matches!(self.request, Request::Arrived(_)));
        let with_packets = (0..).zip(&self.outs).filter(|(_, out)| !out.received.is_empty());
        let ep_out = with_packets.fold(0, |bits, (number, _)| bits | 1 << number)
            & !u16::from(self.outs[0].is_armed);
        if ep_out | ep_in_complete | ep_setup == 0 {
            return PollResult::None;
        }
        // Traffic ends a suspend whose own end was missed, but it may also be from just before one.
        self.status.is_suspended = self.status.is_suspended && usb.dsts.read() & dsts::SUSPSTS != 0;
        self.is_idle = false;
        PollResult::Data { ep_out, ep_in_complete, ep_setup }
    }

    /// Returns GINTSTS as it is then.
    fn empty_the_receive_fifo(&mut self, usb: &Registers) -> u32 {
        for _ in 0..MOST_ENTRIES {
            let events = usb.gintsts.read();
            if events & RXFLVL == 0 {
                return events;
            }
            self.is_idle = false;
            let (status, packet) = fifo::pop(usb);
            self.take_entry(usb, status, packet);
        }
        RXFLVL
    }

    fn take_entry(&mut self, usb: &Registers, status: ReceiveStatus, packet: Packet) {
        let number = status.epnum() as usize;
        let Some(endpoint) = self.outs.get_mut(number) else { return };
        match (status.pktsts(), self.request) {
            (pktsts::SETUP_DATA, _) => {
                endpoint.received.clear();
                self.request = packet[..].try_into().map_or(Request::Answered, Request::Arriving);
            }
            (pktsts::SETUP_DONE, Request::Arriving(setup)) => {
                usb.doep[0].int.write(depint::SETUP);
                usb.doep[0].tsiz.write(deptsiz::SUPCNT_3);
                self.request = Request::Arrived(setup);
            }
            // It was armed for no more than fit.
            (pktsts::OUT_DATA, _) => _ = endpoint.received.push_back(packet),
            (pktsts::OUT_DONE, _) => {
                usb.doep[number].int.write(depint::XFERCOMPL);
                endpoint.is_armed = false;
            }
            _ => {}
        }
    }

    /// The next packet for `usb-device` on endpoint 0, unless that is refused here.
    pub fn read_control(&mut self) -> Option<Packet> {
        let usb = &*registers();
        if let Request::Arrived(setup) = self.request {
            return self.begin_the_request(usb, setup);
        }
        let packet = self.outs[0].received.pop_front()?;
        match self.request {
            Request::Receiving(left) if packet.len() == left => self.request = Request::HandedOver,
            Request::Receiving(left) if packet.len() == PACKET_BYTES && left > PACKET_BYTES => {
                self.request = Request::Receiving(left - PACKET_BYTES);
                self.outs[0].arm(usb);
            }
            Request::Receiving(_) => {
                self.refuse_the_request(usb);
                return None;
            }
            _ => {}
        }
        Some(packet)
    }

    fn begin_the_request(&mut self, usb: &Registers, setup: [u8; 8]) -> Option<Packet> {
        self.ins[0].cancel(usb);
        let [kind, code, value, value_high, .., length, length_high] = setup;
        let (is_in, is_standard) = (kind & 0x80 != 0, kind & 0x60 == 0);
        let data = if is_in { 0 } else { usize::from(u16::from_le_bytes([length, length_high])) };
        if data > if is_standard { 0 } else { MOST_REQUEST_BYTES } {
            self.refuse_the_request(usb);
            return None;
        }
        // `usb-device` does not tell its bus of this.
        if let (0, SET_CONFIGURATION, 0 | 1, 0) = (kind, code, value, value_high) {
            self.set_configured(usb, value == 1);
        }
        if is_in || data > 0 {
            self.outs[0].arm(usb);
        }
        self.request = if data > 0 { Request::Receiving(data) } else { Request::HandedOver };
        Some(setup.into())
    }

    pub fn write_control(&mut self, packet: Packet) {
        self.request = Request::Answered;
        self.ins[0].send(&registers(), packet);
    }

    /// The controller ends this stall by itself, at the next request.
    pub fn refuse_the_request(&mut self, usb: &Registers) {
        // `usb-device` asks twice, and by then the stall could hit the next request.
        if core::mem::take(&mut self.request) != Request::Answered {
            self.ins[0].cancel(usb);
            usb.diep[0].ctl.write(depctl::STALL);
            usb.doep[0].ctl.write(depctl::STALL);
        }
    }

    fn set_configured(&mut self, usb: &Registers, is_configured: bool) {
        for endpoint in &mut self.ins[1..] {
            endpoint.set_active(usb, is_configured);
        }
        for endpoint in &mut self.outs[1..] {
            endpoint.set_active(usb, is_configured);
        }
        self.status.stage = if is_configured { UsbStage::Configured } else { UsbStage::Addressed };
        self.fresh_starts = self.fresh_starts.wrapping_add(1);
    }

    pub fn reset(&mut self) {
        let usb = &*registers();
        usb.doep[0].ctl.write(depctl::SNAK);
        self.outs[0] = OutEndpoint::new(0, 0);
        for endpoint in &mut self.outs[1..] {
            endpoint.set_active(usb, false);
        }
        for endpoint in &mut self.ins {
            endpoint.reset(usb);
        }
        fifo::flush_all(usb);
        self.set_address(0);
        usb.doep[0].tsiz.write(deptsiz::SUPCNT_3);
        self.status = UsbStatus { stage: UsbStage::Reset, is_suspended: false };
        self.request = Request::Answered;
        self.fresh_starts = self.fresh_starts.wrapping_add(1);
    }

    pub fn set_address(&mut self, address: u8) {
        registers().dcfg.write_field(dcfg::DEVADDR_SHIFT, 7, address.into());
        if self.status.stage == UsbStage::Reset {
            self.status.stage = UsbStage::Addressed;
        }
    }

    pub fn signal_a_wake_up(&mut self, is_on: bool) {
        let usb = &*registers();
        if is_on {
            self.await_a_frame(usb, true);
        }
        usb.dctl.write(if is_on { dctl::RMTWKUPSIG } else { 0 });
    }

    fn await_a_frame(&mut self, usb: &Registers, awaits: bool) {
        self.awaits_a_frame = awaits;
        usb.gintsts.write(SOF);
        usb.gintmsk.write(ALL_IN_USE | if awaits { SOF } else { 0 });
    }

    pub fn set_bulk_out_stalled(&mut self, number: usize, is_stalled: bool) {
        let usb = &*registers();
        if is_stalled {
            usb.dctl.write(dctl::SGOUTNAK);
            // It takes effect when its mark has been read from the FIFO.
            wait_briefly(|| self.empty_the_receive_fifo(usb) & GOUTNAKEFF != 0);
        }
        self.outs[number].set_stalled(usb, is_stalled);
        usb.dctl.write(dctl::CGOUTNAK);
    }
}
