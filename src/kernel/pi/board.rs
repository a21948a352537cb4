//! A real Pi: its time, its pins and its firmware. The other files here add a trait each.

use core::time::Duration;

use super::{
    holds,
    panel::{self, PanelBus},
    serial::MiniUart,
    usb_port::UsbPort,
};
use crate::{
    arch::{
        handover::Staging,
        time::{self, Instant},
    },
    board::{
        Board, Gpio, Health, Soc,
        clock::core_hz,
        firmware,
        i2c::queue,
        line::Received,
        news,
        owners::{self, Owners},
        pin_test::Short,
        sd::Card,
        tone, uart,
        usb::{self, KeyReport, KeyboardStatus, UsbLayout, UsbStatus},
    },
    devices::oled::Interface,
    kernel::{
        Error, Key,
        deadline::Deadline,
        key::KeySet,
        service::hardware::{
            Clock, Delay, Firmware, Hardware, Identity, PanelLink, Pins, PlainLines, Port, Ports,
            Tones, Transport, UsbDevice, UsbKeyboard,
        },
        settings::PanelWiring,
    },
};

pub struct Pi {
    pub(super) board: Board,
    programs_pins: Owners,
    pub(super) model: &'static str,
    uart: MiniUart,
    usb: UsbPort,
    panel: Option<PanelBus>,
    pub(super) staging: Option<Staging>,
    pub(super) card: Card,
    /// When the card's next use is to feed the watchdog.
    pub(super) next_feed: Deadline,
}

impl Pi {
    pub fn new(board: Board) -> Self {
        Self {
            board,
            programs_pins: owners::in_force(),
            model: firmware::model(),
            uart: MiniUart,
            usb: UsbPort,
            panel: None,
            staging: Staging::claim(),
            card: Card::default(),
            next_feed: Deadline::AT_ONCE,
        }
    }

    /// An interrupt's news ends the sleep early.
    pub fn sleep_until(&self, deadline: Deadline) {
        news::wait_until(Instant::now() + deadline.0.saturating_sub(self.now()));
    }
}

impl Hardware for Pi {}

impl Clock for Pi {
    fn now(&self) -> Duration {
        self.board.uptime()
    }

    fn delay(&self) -> Delay {
        Delay(time::delay)
    }

    /// The counter has run since power-on, and no two boots take the same number of its ticks.
    fn seed(&self) -> u64 {
        Instant::now().since(Instant::ZERO).as_nanos() as u64
    }
}

impl Ports for Pi {
    fn port(&mut self, transport: Transport) -> &mut dyn Port {
        match transport {
            Transport::Uart => &mut self.uart,
            Transport::Usb => &mut self.usb,
        }
    }
}

impl PlainLines for Pi {
    fn lend_the_uart(&mut self, baud: Option<u32>) {
        uart::lend(baud);
    }

    fn receive_plain(&mut self, transport: Transport) -> Option<Received> {
        match transport {
            Transport::Uart => uart::receive_lent().map(Received::Byte),
            Transport::Usb => usb::with_second_port(|port| port.receive())?,
        }
    }

    fn send_plain(&mut self, transport: Transport, bytes: &[u8]) {
        match transport {
            Transport::Uart => uart::send_lent(bytes),
            Transport::Usb => _ = usb::with_second_port(|port| port.send_bytes(bytes)),
        }
    }
}

impl Pins for Pi {
    fn of_the_program(&self) -> Owners {
        self.programs_pins
    }

    fn assign(&mut self, new: &Owners) {
        let _cannot_fail = self.board.assign(|owners| {
            *owners = *new;
            Ok(())
        });
    }

    fn drive_pin(&mut self, pin: Gpio, level: Option<bool>) {
        pin.drive(level);
    }

    fn set_pin(&mut self, pin: Gpio, high: bool) {
        pin.set_level(high);
    }
}

impl PanelLink for Pi {
    fn connect_panel(&mut self, wiring: PanelWiring, hz: u32) {
        self.panel = Some(panel::connect(&self.board, wiring, hz).queued(hz));
    }

    fn set_panel_clock(&mut self, hz: u32) {
        self.panel = self.panel.take().map(|bus| bus.queued(hz));
    }

    fn find_a_short(&mut self, wiring: PanelWiring) -> Option<Short> {
        panel::find_a_short(wiring)
    }

    fn panel(&mut self) -> Option<&mut dyn Interface<Error = Error>> {
        self.panel.as_mut().map(|bus| bus as _)
    }

    fn panel_progress(&mut self) -> Result<Option<Duration>, Error> {
        Ok(queue::progress()?)
    }
}

impl UsbDevice for Pi {
    fn start_usb(&mut self, layout: UsbLayout) -> Result<(), Error> {
        usb::start(layout).map_err(Error::Other)
    }

    fn usb_progress(&mut self) -> Result<Option<Duration>, Error> {
        usb::progress().map_err(Error::Other)
    }

    fn usb_status(&self) -> UsbStatus {
        usb::status()
    }

    fn stop_usb(&mut self) {
        usb::stop();
    }
}

impl UsbKeyboard for Pi {
    fn keyboard_status(&self) -> KeyboardStatus {
        usb::keyboard_status()
    }

    fn send_keys(&mut self, report: KeyReport, fallback: KeyReport) {
        usb::send_keys(report, fallback);
    }

    fn set_holds(&mut self, holds: &mut dyn Iterator<Item = (Key, KeyReport)>) {
        holds::set(holds);
    }

    fn take_lifted(&mut self) -> KeySet {
        holds::take_lifted()
    }

    fn release_keys(&mut self) {
        usb::release_keys();
    }

    fn wake_the_pc(&mut self) -> bool {
        usb::wake_the_pc()
    }
}

impl Tones for Pi {
    fn sound(&mut self, pin: Gpio, rests_high: bool, millihertz: u32, length: Duration) {
        tone::start(pin, rests_high, millihertz, length);
    }

    fn silence(&mut self) {
        tone::stop();
    }
}

impl Firmware for Pi {
    fn identity(&self) -> Identity {
        Identity { model: self.model, soc: Soc::detect().name(), core_hz: core_hz() }
    }

    fn measured_core_hz(&self) -> Option<u32> {
        firmware::measured_core_hz()
    }

    fn arm_megahertz(&self) -> Option<u32> {
        firmware::arm_megahertz()
    }

    fn temperature(&self) -> Option<i32> {
        firmware::temperature().ok()
    }

    fn health(&self) -> Option<Health> {
        firmware::health().ok()
    }
}
