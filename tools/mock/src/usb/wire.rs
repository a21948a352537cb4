//! The controller, as a PC sees it on the cable.

use super::{Dwc2, endpoint::FINISHED, registers::*};
use crate::Rule;

const SET_ADDRESS: [u8; 2] = [0, 5];

/// Why a packet did not go through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// Not now.
    Nak,
    /// Not at all.
    Stall,
    /// Nobody has that address or endpoint.
    Silence,
}

impl Dwc2 {
    pub(super) fn begin_bus_reset(&mut self) {
        self.core.events |= event::RESET;
        self.core.is_suspended = false;
        self.core.setup_is_open = false;
        self.core.next_address = None;
    }

    /// The address stays in DCFG until the driver clears it.
    pub(super) fn end_bus_reset(&mut self) {
        self.core.events |= event::ENUMERATED;
    }

    pub(super) fn set_suspended(&mut self, is_suspended: bool) {
        if std::mem::replace(&mut self.core.is_suspended, is_suspended) != is_suspended {
            self.core.events |= if is_suspended { event::SUSPEND } else { event::RESUME };
        }
    }

    pub(super) fn begin_frame(&mut self) {
        self.core.events |= event::FRAME;
    }

    fn reach(&mut self, address: u8, number: usize) -> Result<(), Refusal> {
        // A stall takes two writes. Without a clock, only this keeps the PC from coming between them.
        if self.now.is_none() && self.core.is_stalling {
            return Err(Refusal::Nak);
        }
        // It keeps the old address until SET_ADDRESS has ended.
        if self.core.next_address.is_none() {
            self.core.address = self.configured_address();
        }
        let is_there = self.is_connected() && address == self.core.address && number < ENDPOINTS;
        is_there.then_some(()).ok_or(Refusal::Silence)
    }

    fn receive(&mut self, kind: u32, number: usize, bytes: &[u8]) {
        // Only an entry with bytes has a count that can be trusted.
        let has_bytes = matches!(kind, entry::OUT_BYTES | entry::SETUP_BYTES);
        let count = if has_bytes { bytes.len() as u32 } else { 8 };
        let status = kind << 17 | count << 4 | number as u32;
        self.core.received.push_back((status, bytes.to_vec()));
    }

    /// The controller knows that a SETUP was the last of its kind only by the next token.
    fn close_the_setup(&mut self, number: usize) {
        if number == 0 && std::mem::take(&mut self.core.setup_is_open) {
            self.receive(entry::SETUP_FINISHED, 0, &[]);
        }
    }

    pub(super) fn take_setup(&mut self, address: u8, setup: [u8; 8]) -> Result<(), Refusal> {
        self.reach(address, 0)?;
        let is_counted = self.core.outs[0].setups_left > 0 || self.core.setup_is_open;
        self.require(is_counted, Rule::UsbSetUp, "DOEPTSIZ0 has no room for a SETUP");
        for endpoint in [&mut self.core.ins[0], &mut self.core.outs[0]] {
            endpoint.stalls = false;
            endpoint.naks = true;
            endpoint.is_at_data1 = true;
            endpoint.setups_left = endpoint.setups_left.saturating_sub(1);
        }
        self.core.setup_is_open = true;
        self.core.next_address = (setup[..2] == SET_ADDRESS).then_some(setup[2]);
        self.receive(entry::SETUP_BYTES, 0, &setup);
        Ok(())
    }

    pub(super) fn take_out(
        &mut self,
        address: u8,
        number: usize,
        is_data1: bool,
        bytes: &[u8],
    ) -> Result<(), Refusal> {
        self.reach(address, number)?;
        self.close_the_setup(number);
        let words = |length: usize| 1 + length.div_ceil(4) as u32;
        let in_use: u32 = self.core.received.iter().map(|(_, bytes)| words(bytes.len())).sum();
        let has_room =
            in_use + words(bytes.len()) < self.plain(GRXFSIZ) && !self.core.naks_every_out;
        let endpoint = &mut self.core.outs[number];
        match () {
            () if !endpoint.is_active() => return Err(Refusal::Silence),
            () if endpoint.stalls => return Err(Refusal::Stall),
            () if endpoint.naks
                || !endpoint.is_enabled
                || endpoint.packets_left == 0
                || !has_room =>
            {
                return Err(Refusal::Nak);
            }
            () if endpoint.is_at_data1 != is_data1 && number != 0 => {
                // It takes the packet for a repeat, and drops it.
                self.require(
                    false,
                    Rule::UsbDataToggle,
                    &format!("a packet to endpoint {number} was lost"),
                );
                return Ok(());
            }
            () => endpoint.is_at_data1 ^= true,
        }
        endpoint.bytes_left = endpoint.bytes_left.saturating_sub(bytes.len() as u32);
        endpoint.packets_left -= 1;
        endpoint.naks = endpoint.packets_left == 0 || (bytes.len() as u32) < endpoint.packet_size();
        let has_finished = endpoint.naks;
        self.receive(entry::OUT_BYTES, number, bytes);
        if has_finished {
            self.receive(entry::OUT_FINISHED, number, &[]);
        }
        Ok(())
    }

    pub(super) fn give_in(
        &mut self,
        address: u8,
        number: usize,
        is_data1: bool,
    ) -> Result<Vec<u8>, Refusal> {
        self.reach(address, number)?;
        self.close_the_setup(number);
        let endpoint = &mut self.core.ins[number];
        let packet = match () {
            () if !endpoint.is_active() => return Err(Refusal::Silence),
            () if endpoint.stalls => return Err(Refusal::Stall),
            () if endpoint.naks || !endpoint.is_enabled => return Err(Refusal::Nak),
            () => endpoint.packets.pop_front().ok_or(Refusal::Nak)?,
        };
        let is_in_step = endpoint.is_at_data1 == is_data1;
        endpoint.is_at_data1 ^= true;
        endpoint.packets_left = endpoint.packets_left.saturating_sub(1);
        if endpoint.packets_left == 0 {
            endpoint.flags |= FINISHED;
            endpoint.is_enabled = false;
        }
        self.core.next_address.take_if(|_| number == 0);
        self.require(
            is_in_step,
            Rule::UsbDataToggle,
            &format!("the PC dropped a packet from endpoint {number}"),
        );
        Ok(packet)
    }
}
