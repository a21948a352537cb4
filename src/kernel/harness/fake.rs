//! A board whose time passes only when it is told to, and whose buses have nothing at their ends.

use core::{cell::Cell, time::Duration};
use std::{
    collections::{BTreeMap, VecDeque},
    string::String,
    vec::Vec,
};

use embedded_hal::{i2c, spi};

use super::card::FakeCard;
use crate::{
    arch::handover::LARGEST_IMAGE,
    board::{
        ChipSelect, Gpio, Health, SpiError,
        line::Received,
        owners::Owners,
        pin_test::Short,
        sd::Sector,
        uart::USUAL_BAUD,
        usb::{KeyReport, KeyboardStatus, UsbId, UsbLayout, UsbStage, UsbStatus},
    },
    devices::oled::{Costs, Interface, Traffic},
    kernel::{
        Error, Failure, Key,
        key::KeySet,
        service::hardware::*,
        settings::{KeyWiring, PanelWiring},
        text::Print,
    },
};

std::thread_local! {
    /// The time that drivers have waited for their chips. The runtime does not see it pass.
    static DELAYED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

#[derive(Default)]
pub struct FakeBoard {
    pub now: Duration,
    pub uart: FakePort,
    pub usb: FakePort,
    /// The second port on USB.
    pub second_port: VecDeque<Received>,
    /// What has been sent there, or on the mini-UART while that was lent.
    pub plain_output: Vec<u8>,
    /// The id of the USB device, while that runs. A PC configures it at once.
    pub usb_id: Option<UsbId>,
    pub panel: FakePanel,
    pub card: FakeCard,
    pub pc: FakePc,
    /// When each tone began, its pitch in millihertz, and its length.
    pub tones: Vec<(Duration, u32, Duration)>,
    pub i2c_is_empty: bool,
    /// When each write to a chip or a pin was, its address or pin, and its bytes or level.
    #[cfg(test)]
    pub writes: Vec<(Duration, u8, Vec<u8>)>,
    pub programs_pins: Owners,
    pub owners: Owners,
    /// Each pin that has been set up, and the level that it is driven to.
    pub pins: BTreeMap<u8, Option<bool>>,
    pub keys: VecDeque<(Key, bool, Duration)>,
    /// What the MCP3008 reads on every input.
    pub adc: u16,
    pub temperature: Option<i32>,
    pub health: Option<Health>,
    pub green_led: bool,
    /// When the watchdog was fed, since it was last stopped.
    pub feeds: Vec<Duration>,
    pub staging: Vec<u8>,
    pub own_image: &'static [u8],
    /// The only addresses that a scan finds.
    pub i2c_chips: Vec<u8>,
    /// Each way out that the kernel has taken, with all that it had printed by then.
    pub exits: Vec<(Exit, String)>,
    /// The kernel that the loader has started.
    pub started: Option<Vec<u8>>,
}

#[derive(Default)]
pub struct FakePort {
    pub input: VecDeque<Received>,
    pub output: String,
    /// `None` until it is first changed.
    pub baud: Option<u32>,
    is_lent: bool,
}

#[derive(Default)]
pub struct FakePc {
    /// Each that it has had, and when.
    pub reports: Vec<(Duration, KeyReport)>,
    pub lamps: u8,
    pub is_away: bool,
    /// How often it has gone away.
    pub breaks: u32,
}

#[derive(Default)]
pub struct FakePanel {
    pub is_broken: bool,
    pub attempts: u32,
    pub resets: u32,
}

impl Clock for FakeBoard {
    fn now(&self) -> Duration {
        self.now
    }

    fn delay(&self) -> Delay {
        Delay(|time| DELAYED.set(DELAYED.get() + time))
    }

    fn seed(&self) -> u64 {
        0
    }
}

impl Ports for FakeBoard {
    fn port(&mut self, transport: Transport) -> &mut dyn Port {
        match transport {
            Transport::Uart => &mut self.uart,
            Transport::Usb => &mut self.usb,
        }
    }
}

impl Print for FakePort {
    fn print(&mut self, text: &str) {
        self.output += if self.is_lent { "" } else { text };
    }
}

impl Port for FakePort {
    fn receive(&mut self) -> Option<Received> {
        self.input.pop_front_if(|_| !self.is_lent)
    }

    fn has_room(&self) -> bool {
        true
    }

    fn can_reach(&self, baud: u32) -> bool {
        baud >= USUAL_BAUD
    }

    fn set_baud(&mut self, baud: u32) {
        self.baud = Some(baud);
    }
}

impl PlainLines for FakeBoard {
    fn lend_the_uart(&mut self, baud: Option<u32>) {
        (self.uart.baud, self.uart.is_lent) = (baud, baud.is_some());
        self.uart.input.clear();
    }

    fn receive_plain(&mut self, transport: Transport) -> Option<Received> {
        match transport {
            Transport::Uart => self.uart.input.pop_front_if(|_| self.uart.is_lent),
            Transport::Usb => self.second_port.pop_front(),
        }
    }

    fn send_plain(&mut self, _: Transport, bytes: &[u8]) {
        self.plain_output.extend(bytes);
    }
}

impl Pins for FakeBoard {
    fn of_the_program(&self) -> Owners {
        self.programs_pins
    }

    fn assign(&mut self, owners: &Owners) {
        let before = core::mem::replace(&mut self.owners, *owners);
        self.pins
            .retain(|&pin, _| Gpio::new(pin).is_some_and(|pin| before.of(pin) == owners.of(pin)));
    }

    fn drive_pin(&mut self, pin: Gpio, level: Option<bool>) {
        self.pins.insert(pin.number(), level);
    }

    fn set_pin(&mut self, pin: Gpio, high: bool) {
        #[cfg(test)]
        self.writes.push((self.now + DELAYED.get(), pin.number(), [high.into()].into()));
        self.drive_pin(pin, Some(high));
    }
}

impl Buses for FakeBoard {
    fn spi_transaction(
        &mut self,
        _: ChipSelect,
        _: u32,
        operations: &mut [spi::Operation<'_, u8>],
    ) -> Result<(), Error> {
        if let [spi::Operation::TransferInPlace([.., high, low])] = operations {
            [*high, *low] = self.adc.to_be_bytes();
        }
        Ok(())
    }

    fn i2c_is_busy(&self) -> bool {
        false
    }

    fn i2c_transaction(
        &mut self,
        _address: u8,
        _: u32,
        _operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), Error> {
        if self.i2c_is_empty {
            return Err(Error::Other("nobody answers"));
        }
        #[cfg(test)]
        if let [i2c::Operation::Write(bytes)] = _operations {
            self.writes.push((self.now + DELAYED.get(), _address, bytes.to_vec()));
        }
        Ok(())
    }

    fn i2c_probe(&mut self, address: u8, _: u32) -> Result<bool, Error> {
        Ok(self.i2c_chips.contains(&address))
    }

    fn i2c_pin_without_a_pull_up(&mut self) -> Option<Gpio> {
        None
    }
}

impl PanelLink for FakeBoard {
    fn connect_panel(&mut self, _: PanelWiring, _: u32) {
        self.panel.resets += 1;
    }

    fn set_panel_clock(&mut self, _: u32) {}

    fn find_a_short(&mut self, _: PanelWiring) -> Option<Short> {
        None
    }

    fn panel(&mut self) -> Option<&mut dyn Interface<Error = Error>> {
        Some(&mut self.panel)
    }

    fn panel_progress(&mut self) -> Result<Option<Duration>, Error> {
        Ok(None)
    }
}

impl Interface for FakePanel {
    type Error = Error;

    fn costs(&self) -> Costs {
        Costs::FREE
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Error> {
        self.attempts += 1;
        let traffic = Traffic { bytes: (commands.len() + data.len()) as u64, transfers: 1 };
        if self.is_broken { Err(SpiError::Timeout.into()) } else { Ok(traffic) }
    }
}

/// A test presses keys itself, whether they are wired or not.
impl KeyScanner for FakeBoard {
    fn start_scanning(&mut self, wiring: KeyWiring, rewired: KeySet, _: Duration) {
        self.pins.extend(wiring.pins().map(|pin| (pin.number(), None)));
        self.keys.retain(|&(key, ..)| !rewired.contains(key));
    }

    fn stop_scanning(&mut self) {}

    fn next_key(&mut self) -> Option<(Key, bool, Duration)> {
        self.keys.pop_front()
    }

    fn has_changes(&self) -> bool {
        !self.keys.is_empty()
    }

    fn closed_switches(&self) -> KeySet {
        KeySet::NONE
    }
}

impl UsbDevice for FakeBoard {
    fn start_usb(&mut self, layout: UsbLayout) -> Result<(), Error> {
        self.usb_id = Some(layout.id);
        Ok(())
    }

    fn usb_progress(&mut self) -> Result<Option<Duration>, Error> {
        Ok(None)
    }

    fn usb_status(&self) -> UsbStatus {
        let stage = if self.usb_id.is_some() { UsbStage::Configured } else { UsbStage::Starting };
        UsbStatus { stage, is_suspended: self.pc.is_away }
    }

    fn stop_usb(&mut self) {
        self.usb_id = None;
    }
}

impl UsbKeyboard for FakeBoard {
    fn keyboard_status(&self) -> KeyboardStatus {
        let listener = self.usb_id.filter(|_| !self.pc.is_away).map(|_| self.pc.breaks);
        KeyboardStatus { listener, lamps: self.pc.lamps, ..KeyboardStatus::default() }
    }

    fn send_keys(&mut self, report: KeyReport, _: KeyReport) {
        self.pc.reports.push((self.now, report));
    }

    fn set_holds(&mut self, _: &mut dyn Iterator<Item = (Key, KeyReport)>) {}

    fn take_lifted(&mut self) -> KeySet {
        KeySet::NONE
    }

    fn release_keys(&mut self) {
        self.pc.reports.push((self.now, KeyReport::default()));
    }

    fn wake_the_pc(&mut self) -> bool {
        false
    }
}

impl Tones for FakeBoard {
    fn sound(&mut self, _: Gpio, _: bool, millihertz: u32, length: Duration) {
        self.silence();
        self.tones.push((self.now, millihertz, length));
    }

    fn silence(&mut self) {
        if let Some((start, _, length)) = self.tones.last_mut() {
            *length = (self.now - *start).min(*length);
        }
    }
}

impl CardSlot for FakeBoard {
    fn open_card(&mut self) -> Result<u32, Error> {
        self.card.open_card()
    }

    fn read_sector(&mut self, number: u32, sector: &mut Sector) -> Result<(), Error> {
        self.card.read_sector(number, sector)
    }

    fn write_sector(&mut self, number: u32, sector: &Sector) -> Result<(), Error> {
        self.card.write_sector(number, sector)
    }
}

impl Firmware for FakeBoard {
    fn identity(&self) -> Identity {
        Identity { model: "?", soc: "harness", core_hz: 250_000_000 }
    }

    fn measured_core_hz(&self) -> Option<u32> {
        None
    }

    fn arm_megahertz(&self) -> Option<u32> {
        None
    }

    fn temperature(&self) -> Option<i32> {
        self.temperature
    }

    fn health(&self) -> Option<Health> {
        self.health
    }
}

impl Power for FakeBoard {
    fn set_watchdog(&mut self, seconds: Option<u8>) {
        match seconds {
            Some(_) => self.feeds.push(self.now),
            None => self.feeds.clear(),
        }
    }

    fn own_image(&self) -> &'static [u8] {
        self.own_image
    }

    fn last_crash(&self) -> Option<&'static Failure> {
        None
    }

    fn set_green_led(&mut self, lit: bool) {
        self.green_led = lit;
    }

    fn staging(&mut self) -> Option<&mut [u8]> {
        if self.staging.is_empty() {
            self.staging = std::vec![0; LARGEST_IMAGE];
        }
        Some(&mut self.staging)
    }

    fn exit(&mut self, exit: Exit) {
        self.exits.push((exit, self.uart.output.clone()));
        if let Exit::Loaded(length) = exit {
            self.started = Some(self.staging[..length].to_vec());
        }
    }
}

impl Hardware for FakeBoard {}
