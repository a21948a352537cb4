//! The controller, as the Pi sees it through its registers. It knows FIFO mode, and not DMA.

use std::{
    collections::{BTreeMap, VecDeque},
    ops::Range,
    time::Duration,
};

use super::{
    endpoint::{Endpoint, FINISHED, SETUP_FINISHED},
    registers::*,
};
use crate::{Rule, Violation};

const TO_CHANGE_MODE: Duration = Duration::from_millis(25);
const TO_RESET: Duration = Duration::from_micros(5);
const OFF_THE_BUS: Duration = Duration::from_millis(3);
const WAKE_SIGNAL: Range<Duration> = Duration::from_millis(1)..Duration::from_millis(15);

/// The DWC2 of the BCM2837 and the BCM2711.
#[derive(Default)]
pub struct Dwc2 {
    /// Whether the firmware has turned it on.
    pub is_powered: bool,
    /// As on a Pi 3A+. It is then a host until it is forced to be a device, which takes time.
    pub id_pin_is_grounded: bool,
    /// Every register reads 0.
    pub is_dead: bool,
    /// Bits of GINTSTS that no write clears.
    pub stuck_events: u32,
    /// The time, if it is known exactly. Without it, the rules on timing are not checked.
    pub now: Option<Duration>,
    /// Reads of its registers.
    pub reads: u64,
    pub(super) core: Core,
    left_the_bus_at: Option<Duration>,
    violations: Vec<Violation>,
}

/// All that a reset of the core undoes.
pub(super) struct Core {
    plain: BTreeMap<u64, u32>,
    pub events: u32,
    pub ins: [Endpoint; ENDPOINTS],
    pub outs: [Endpoint; ENDPOINTS],
    /// The receive FIFO: each entry's status and bytes, and the words of the one that has been popped.
    pub received: VecDeque<(u32, Vec<u8>)>,
    unread: VecDeque<u32>,
    pub naks_every_out: bool,
    pub is_suspended: bool,
    /// Endpoint 0 has been stalled, and nothing read since.
    pub is_stalling: bool,
    /// A SETUP has come, and no other token since.
    pub setup_is_open: bool,
    /// The address that it answers to, and the one that a SET_ADDRESS under way asks for.
    pub address: u8,
    pub next_address: Option<u8>,
    reset_at: Option<Duration>,
    forced_at: Option<Duration>,
    wake_signal_at: Option<Duration>,
}

impl Default for Core {
    fn default() -> Self {
        let endpoints = || {
            let mut endpoints: [Endpoint; ENDPOINTS] = Default::default();
            endpoints[0].is_control = true;
            endpoints
        };
        Self {
            plain: RESET_VALUES.into(),
            events: 0,
            ins: endpoints(),
            outs: endpoints(),
            received: VecDeque::new(),
            unread: VecDeque::new(),
            naks_every_out: false,
            is_suspended: false,
            is_stalling: false,
            setup_is_open: false,
            address: 0,
            next_address: None,
            reset_at: None,
            forced_at: None,
            wake_signal_at: None,
        }
    }
}

impl Dwc2 {
    /// The chip is reset, or loses its power.
    pub fn switch_off(&mut self) {
        self.is_powered = false;
        self.core = Core::default();
    }

    /// The rules broken since the last call.
    pub fn take_violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }

    pub(super) fn require(&mut self, is_kept: bool, rule: Rule, detail: &str) {
        if !is_kept && self.violations.iter().all(|known| known.rule != rule) {
            self.violations.push(Violation::new(rule, detail));
        }
    }

    /// The level of its interrupt line.
    pub fn interrupt(&self) -> bool {
        self.is_listening() && self.events() & self.plain(GINTMSK) != 0
    }

    pub(super) fn is_listening(&self) -> bool {
        self.is_powered && bit(self.plain(GAHBCFG), 0)
    }

    /// Whether a PC would see a device.
    pub fn is_connected(&self) -> bool {
        self.is_powered
            && !self.is_dead
            && self.is_a_device()
            && !bit(self.plain(DCTL), 1)
            && self.plain(PCGCCTL) == 0
    }

    pub(super) fn signals_a_wake_up(&self) -> bool {
        bit(self.plain(DCTL), 0)
    }

    pub(super) fn plain(&self, register: u64) -> u32 {
        self.core.plain.get(&register).copied().unwrap_or(0)
    }

    fn is_within(&self, time: Duration, of: Option<Duration>) -> bool {
        self.now.zip(of).is_some_and(|(now, then)| now < then + time)
    }

    fn is_a_device(&self) -> bool {
        !self.id_pin_is_grounded
            || bit(self.plain(GUSBCFG), 30) && !self.is_within(TO_CHANGE_MODE, self.core.forced_at)
    }

    fn events(&self) -> u32 {
        let endpoints = self.endpoint_events() & self.plain(DAINTMSK);
        let levels = [
            (event::HOST_MODE, !self.is_a_device()),
            (event::RECEIVED, !self.core.received.is_empty()),
            (event::IN_ENDPOINT, endpoints & 0xFFFF != 0),
            (event::OUT_ENDPOINT, endpoints >> 16 != 0),
        ];
        let levels: u32 =
            levels.into_iter().filter(|&(_, is_set)| is_set).map(|(bit, _)| bit).sum();
        self.core.events | levels | self.stuck_events
    }

    fn in_flags(&self, number: usize) -> u32 {
        let endpoint = &self.core.ins[number];
        endpoint.flags | u32::from(endpoint.naks) << 6 | u32::from(endpoint.packets.is_empty()) << 7
    }

    fn endpoint_events(&self) -> u32 {
        let [of_ins, of_outs, of_fifos] =
            [DIEPMSK, DOEPMSK, DIEPEMPMSK].map(|mask| self.plain(mask));
        let of_one = |number: usize| {
            let is_in = self.in_flags(number) & (of_ins | (of_fifos >> number & 1) << 7) != 0;
            (u32::from(is_in) | u32::from(self.core.outs[number].flags & of_outs != 0) << 16)
                << number
        };
        (0..ENDPOINTS).map(of_one).sum()
    }

    /// Where a transmit FIFO lies, in words.
    fn transmit_fifo(&self, number: u32) -> Range<u32> {
        let size =
            self.plain(if number == 0 { GNPTXFSIZ } else { DIEPTXF1 + 4 * u64::from(number - 1) });
        size & 0xFFFF..(size & 0xFFFF) + (size >> 16)
    }

    fn check_access(&mut self, register: u64) {
        self.require(
            self.is_powered,
            Rule::UsbUnpowered,
            "the firmware has not been asked to turn it on",
        );
        let is_resetting = register != GRSTCTL && self.is_within(TO_RESET, self.core.reset_at);
        self.require(!is_resetting, Rule::UsbTiming, "a register was used while the core resets");
        let is_for_devices = (DCFG..PCGCCTL).contains(&register);
        self.require(
            !is_for_devices || self.is_a_device(),
            Rule::UsbTiming,
            "a device register was used in host mode",
        );
    }

    /// `register` counts from the controller's base.
    pub fn read(&mut self, register: u64) -> u32 {
        self.reads += 1;
        self.core.is_stalling = false;
        self.check_access(register);
        match (register, locate(register)) {
            _ if self.is_dead => 0,
            (GRSTCTL, _) => 1 << 31 | u32::from(self.is_within(TO_RESET, self.core.reset_at)),
            (GINTSTS, _) => self.events(),
            (GRXSTSP, _) => self.pop_entry(),
            // The speed is full.
            (DSTS, _) => 1 << 1 | u32::from(self.core.is_suspended),
            (DAINT, _) => self.endpoint_events(),
            (FIFOS.., _) => {
                self.require(
                    !self.core.unread.is_empty(),
                    Rule::UsbFifoUse,
                    "a word was read past the packet's end",
                );
                self.core.unread.pop_front().unwrap_or(0)
            }
            (_, Some((true, number, 0x08))) => self.in_flags(number),
            (_, Some((true, number, 0x18))) => {
                let endpoint = &self.core.ins[number];
                (self.transmit_fifo(endpoint.fifo_number()).len() as u32)
                    .saturating_sub(endpoint.fifo_words_in_use())
            }
            (_, Some((is_in, number, 0x00))) => self.endpoint(is_in, number).control(),
            (_, Some((is_in, number, 0x08))) => self.endpoint(is_in, number).flags,
            (_, Some((is_in, number, 0x10))) => self.endpoint(is_in, number).size(),
            _ => self.plain(register),
        }
    }

    /// `register` counts from the controller's base.
    pub fn write(&mut self, register: u64, value: u32) {
        self.check_access(register);
        self.core.is_stalling |= matches!(register, IN_ENDPOINTS | OUT_ENDPOINTS) && bit(value, 21);
        match (register, locate(register)) {
            (GRSTCTL, _) => self.reset_or_flush(value),
            (GINTSTS, _) => self.core.events &= !value | event::OUT_NAK_IN_FORCE,
            (DCTL, _) => self.set_device_control(value),
            (FIFOS.., _) => self.push_word((register / 0x1000 - 1) as usize, value),
            (_, Some((true, number, 0x00))) => self.set_in_control(number, value),
            (_, Some((false, number, 0x00))) => {
                let is_torn = bit(value, 30)
                    && self.core.outs[number].is_enabled
                    && !self.core.naks_every_out;
                self.require(
                    !is_torn,
                    Rule::UsbBusyEndpoint,
                    "an OUT endpoint was disabled without the global NAK",
                );
                self.core.outs[number].set_control(value);
            }
            (_, Some((is_in, number, 0x08))) => self.endpoint(is_in, number).flags &= !value,
            (_, Some((is_in, number, 0x10))) => {
                let is_sending = is_in && self.core.ins[number].is_enabled;
                self.require(
                    !is_sending,
                    Rule::UsbBusyEndpoint,
                    "a size was written while the endpoint sends",
                );
                self.endpoint(is_in, number).set_size(value);
            }
            _ => {
                if register == GUSBCFG && bit(value, 30) && !bit(self.plain(GUSBCFG), 30) {
                    self.core.forced_at = self.now;
                }
                self.core.plain.insert(register, value);
            }
        }
    }

    fn endpoint(&mut self, is_in: bool, number: usize) -> &mut Endpoint {
        if is_in { &mut self.core.ins[number] } else { &mut self.core.outs[number] }
    }

    fn reset_or_flush(&mut self, value: u32) {
        if bit(value, 0) {
            let kept = [GUSBCFG, GAHBCFG].map(|register| (register, self.plain(register)));
            self.core = Core { reset_at: self.now, ..Core::default() };
            self.core.plain.extend(kept);
        }
        if bit(value, 4) {
            self.core.received.clear();
            self.core.unread.clear();
        }
        let flushed = value >> 6 & 0x1F;
        for number in (0..ENDPOINTS).filter(|_| bit(value, 5)) {
            let endpoint = &mut self.core.ins[number];
            if flushed == 0x10 || flushed == endpoint.fifo_number() && endpoint.is_active() {
                let is_sending = endpoint.is_enabled;
                endpoint.packets.clear();
                endpoint.unfinished.clear();
                self.require(
                    !is_sending,
                    Rule::UsbBusyEndpoint,
                    "a FIFO was flushed while its endpoint sends",
                );
            }
        }
    }

    fn set_device_control(&mut self, value: u32) {
        let before = self.plain(DCTL);
        self.core.plain.insert(DCTL, value & 0b11);
        if bit(value, 1) && !bit(before, 1) && self.core.address != 0 {
            self.left_the_bus_at = self.now;
        } else if !bit(value, 1) && bit(before, 1) {
            self.check_the_set_up();
        }
        if bit(value, 0) && !bit(before, 0) {
            self.core.wake_signal_at = self.now;
            self.core.is_suspended = false;
        } else if let Some((start, now)) =
            self.core.wake_signal_at.take_if(|_| !bit(value, 0)).zip(self.now)
        {
            self.require(
                WAKE_SIGNAL.contains(&(now - start)),
                Rule::UsbTiming,
                "the wake-up signal is not 1 to 15 ms long",
            );
        }
        if bit(value, 9) && !std::mem::replace(&mut self.core.naks_every_out, true) {
            self.core.received.push_back((entry::OUT_NAK << 17, Vec::new()));
        } else if bit(value, 10) {
            self.core.naks_every_out = false;
            self.core.events &= !event::OUT_NAK_IN_FORCE;
        }
    }

    /// At the moment that it connects.
    fn check_the_set_up(&mut self) {
        let phy = self.plain(GUSBCFG);
        let was_away = !self.is_within(OFF_THE_BUS, self.left_the_bus_at);
        self.require(was_away, Rule::UsbTiming, "it was off the bus for under 3 ms");
        self.require(phy & 0x58 == 0, Rule::UsbSetUp, "the PHY must be UTMI+, 8 bits wide");
        self.require(phy >> 10 & 0xF == 9, Rule::UsbSetUp, "the turnaround time must be 9");
        self.require(phy >> 29 & 3 == 2, Rule::UsbSetUp, "device mode is not forced");
        self.require(
            self.plain(DCFG) & 3 < 2,
            Rule::UsbSetUp,
            "that speed needs a PHY which the chip lacks",
        );
        self.require(!bit(self.plain(GAHBCFG), 5), Rule::UsbSetUp, "the mock has no DMA");
    }

    fn set_in_control(&mut self, number: usize, value: u32) {
        let endpoint = &mut self.core.ins[number];
        let was_enabled = endpoint.is_enabled;
        let is_quiet = endpoint.naks || bit(value, 27);
        endpoint.set_control(value);
        let has_begun = endpoint.is_enabled && !was_enabled;
        if has_begun && endpoint.bytes_left == 0 {
            endpoint.packets.push_back(Vec::new());
        }
        self.require(
            !(was_enabled && bit(value, 30)) || is_quiet,
            Rule::UsbBusyEndpoint,
            "an IN endpoint was disabled without a NAK",
        );
        if has_begun {
            self.check_the_layout(number);
            let is_set = self
                .core
                .next_address
                .is_none_or(|next| number != 0 || next == self.configured_address());
            self.require(is_set, Rule::UsbAddressOrder, "DCFG must have the address first");
        }
    }

    pub(super) fn configured_address(&self) -> u8 {
        (self.plain(DCFG) >> 4 & 0x7F) as u8
    }

    fn check_the_layout(&mut self, number: usize) {
        let own = self.transmit_fifo(self.core.ins[number].fifo_number());
        let others =
            (0..ENDPOINTS).filter(|&other| other != number && self.core.ins[other].is_active());
        let mut others = others
            .map(|other| self.transmit_fifo(self.core.ins[other].fifo_number()))
            .chain(std::iter::once(0..self.plain(GRXFSIZ)));
        let overlaps = others.any(|other| other.start < own.end && own.start < other.end);
        let holds_a_packet = 4 * own.len() as u32 >= self.core.ins[number].packet_size();
        let is_good = !overlaps && holds_a_packet && own.end <= FIFO_RAM_WORDS;
        self.require(is_good, Rule::UsbFifoLayout, &format!("endpoint {number} has words {own:?}"));
    }

    fn push_word(&mut self, number: usize, word: u32) {
        let is_awaited = self
            .core
            .ins
            .get(number)
            .is_some_and(|endpoint| endpoint.is_enabled && endpoint.bytes_left > 0);
        self.require(is_awaited, Rule::UsbFifoUse, "a word was written that no transfer asks for");
        let cuts_in = (0..ENDPOINTS)
            .any(|other| other != number && !self.core.ins[other].unfinished.is_empty());
        self.require(!cuts_in, Rule::UsbFifoUse, "two packets were written at once");
        if is_awaited {
            self.core.ins[number].push(word);
        }
    }

    fn pop_entry(&mut self) -> u32 {
        let is_in_step = self.core.unread.is_empty() && !self.core.received.is_empty();
        self.require(
            is_in_step,
            Rule::UsbFifoUse,
            "GRXSTSP was read with no entry next in the FIFO",
        );
        let (status, bytes) = self.core.received.pop_front().unwrap_or_default();
        // The last word is filled up with rubbish.
        let word = |bytes: &[u8]| {
            u32::from_le_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0xA5)))
        };
        self.core.unread = bytes.chunks(4).map(word).collect();
        let endpoint = &mut self.core.outs[status as usize & 7];
        match status >> 17 {
            entry::OUT_NAK => self.core.events |= event::OUT_NAK_IN_FORCE,
            entry::OUT_FINISHED => {
                (endpoint.flags, endpoint.is_enabled) = (endpoint.flags | FINISHED, false)
            }
            entry::SETUP_FINISHED => endpoint.flags |= SETUP_FINISHED,
            _ => {}
        }
        status
    }
}

/// For an endpoint's register: whether it is IN, its number, and the register's offset.
fn locate(register: u64) -> Option<(bool, usize, u64)> {
    let number = (register.checked_sub(IN_ENDPOINTS)? / 32 % 16) as usize;
    (register < OUT_ENDPOINTS + 0x200 && number < ENDPOINTS).then_some((
        register < OUT_ENDPOINTS,
        number,
        register % 32,
    ))
}
