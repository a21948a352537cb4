//! What the features see of the board: a few small traits. `pi` has them on a real board, and
//! `harness` on a PC.

use core::time::Duration;

use embedded_hal::{delay::DelayNs, i2c, spi};

pub use crate::kernel::{console::Port, fat::CardSlot};
use crate::{
    board::{
        ChipSelect, Gpio, Health,
        line::Received,
        owners::Owners,
        pin_test::Short,
        usb::{KeyReport, KeyboardStatus, UsbLayout, UsbStatus},
    },
    devices::oled::Interface,
    kernel::{
        Error, Failure, Key,
        key::KeySet,
        settings::{KeyWiring, PanelWiring},
    },
};

/// All of it. A feature gets one part at a time, from its [`Io`](super::Io).
pub trait Hardware:
    Clock
    + Ports
    + PlainLines
    + Pins
    + Buses
    + PanelLink
    + KeyScanner
    + UsbDevice
    + UsbKeyboard
    + Tones
    + CardSlot
    + Firmware
    + Power
{
}

pub trait Clock {
    /// The time since boot.
    fn now(&self) -> Duration;
    fn delay(&self) -> Delay;
    /// A number that differs from boot to boot.
    fn seed(&self) -> u64;
}

/// What a console can be reached through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Uart,
    Usb,
}

impl Transport {
    pub const ALL: [Self; 2] = [Self::Uart, Self::Usb];
}

pub trait Ports {
    fn port(&mut self, transport: Transport) -> &mut dyn Port;
}

/// Serial lines that carry a feature's own bytes, and that no console hears: the second port on USB, and the
/// mini-UART while it is lent.
pub trait PlainLines {
    /// At this rate. With `None` the console has it back.
    fn lend_the_uart(&mut self, baud: Option<u32>);
    fn receive_plain(&mut self, transport: Transport) -> Option<Received>;
    /// It never waits. What nobody reads is dropped.
    fn send_plain(&mut self, transport: Transport, bytes: &[u8]);
}

/// A feature uses only those that the arbiter has given it.
pub trait Pins {
    /// Those that were taken before the runtime started.
    fn of_the_program(&self) -> Owners;
    /// A pin that has changed hands floats.
    fn assign(&mut self, owners: &Owners);
    /// Drives a pin, or with `None` lets it float.
    fn drive_pin(&mut self, pin: Gpio, level: Option<bool>);
    /// Quicker, for a pin that is being driven already.
    fn set_pin(&mut self, pin: Gpio, high: bool);
}

/// Short transactions, which end before the call returns.
pub trait Buses {
    fn spi_transaction(
        &mut self,
        select: ChipSelect,
        hz: u32,
        operations: &mut [spi::Operation<'_, u8>],
    ) -> Result<(), Error>;

    /// Whether a transaction would first have to wait for the panel's. When that ends, the runtime wakes.
    fn i2c_is_busy(&self) -> bool;
    fn i2c_transaction(
        &mut self,
        address: u8,
        hz: u32,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), Error>;
    /// Whether a chip answers at this address.
    fn i2c_probe(&mut self, address: u8, hz: u32) -> Result<bool, Error>;
    /// For an idle bus.
    fn i2c_pin_without_a_pull_up(&mut self) -> Option<Gpio>;
}

/// The wires to the panel.
pub trait PanelLink {
    /// Sets up the pins, and resets the panel.
    fn connect_panel(&mut self, wiring: PanelWiring, hz: u32);
    fn set_panel_clock(&mut self, hz: u32);
    /// For a panel on SPI.
    fn find_a_short(&mut self, wiring: PanelWiring) -> Option<Short>;
    /// On I2C its writes are only queued.
    fn panel(&mut self) -> Option<&mut dyn Interface<Error = Error>>;
    /// While queued writes are going out, how soon to ask again. A failure is told once.
    fn panel_progress(&mut self) -> Result<Option<Duration>, Error>;
}

/// Reads the keys from an interrupt, and queues their changes.
pub trait KeyScanner {
    /// The `rewired` keys are forgotten. One that is down now counts only once it has been let go.
    fn start_scanning(&mut self, wiring: KeyWiring, rewired: KeySet, debounce: Duration);
    fn stop_scanning(&mut self);
    /// A key that has gone down (`true`) or up, and when.
    fn next_key(&mut self) -> Option<(Key, bool, Duration)>;
    fn has_changes(&self) -> bool;
    /// Also those that have been since they were wired.
    fn closed_switches(&self) -> KeySet;
}

/// The board as a PC's USB device.
pub trait UsbDevice {
    /// It is no harm if it runs with this layout already.
    fn start_usb(&mut self, layout: UsbLayout) -> Result<(), Error>;
    /// While it starts, how soon to ask again. A failure is told once.
    fn usb_progress(&mut self) -> Result<Option<Duration>, Error>;
    fn usb_status(&self) -> UsbStatus;
    fn stop_usb(&mut self);
}

pub trait UsbKeyboard {
    /// When it changes, the runtime wakes.
    fn keyboard_status(&self) -> KeyboardStatus;
    /// If the kernel is held up before the next report, the PC gets `fallback`, and so repeats no key.
    fn send_keys(&mut self, report: KeyReport, fallback: KeyReport);
    /// What each switch keeps down. If one is let go while the kernel is held up, that comes up all the same.
    fn set_holds(&mut self, holds: &mut dyn Iterator<Item = (Key, KeyReport)>);
    /// The switches for which that has happened since the last call.
    fn take_lifted(&mut self) -> KeySet;
    /// Also takes back a report that the PC has not fetched.
    fn release_keys(&mut self);
    /// Returns false unless the PC sleeps and has allowed this.
    fn wake_the_pc(&mut self) -> bool;
}

/// A square wave on a pin that is being driven. It ends by itself, and leaves the pin at rest.
pub trait Tones {
    fn sound(&mut self, pin: Gpio, rests_high: bool, millihertz: u32, length: Duration);
    fn silence(&mut self);
}

/// Which board it is.
pub struct Identity {
    pub model: &'static str,
    pub soc: &'static str,
    pub core_hz: u32,
}

pub trait Firmware {
    fn identity(&self) -> Identity;
    fn measured_core_hz(&self) -> Option<u32>;
    fn arm_megahertz(&self) -> Option<u32>;
    /// In thousandths of a degree.
    fn temperature(&self) -> Option<i32>;
    fn health(&self) -> Option<Health>;
}

/// How this kernel ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Reboot,
    /// To the kernel in this many bytes of the staging memory.
    Loaded(usize),
}

pub trait Power {
    /// Reboots in `seconds`, unless this is called again first. `None` stops the watchdog.
    fn set_watchdog(&mut self, seconds: Option<u8>);
    /// The board's own.
    fn set_green_led(&mut self, lit: bool);
    /// Where the next kernel is gathered, if this one can start another.
    fn staging(&mut self) -> Option<&mut [u8]>;
    /// As much of the running kernel's image as is still what was loaded.
    fn own_image(&self) -> &'static [u8];
    /// The report of the crash that led to this boot.
    fn last_crash(&self) -> Option<&'static Failure>;
    /// What has been printed goes out first.
    fn exit(&mut self, exit: Exit);
}

/// The I2C bus at one clock, for an embedded-hal driver.
pub struct I2cBus<'a>(pub &'a mut dyn Buses, pub u32);

impl i2c::ErrorType for I2cBus<'_> {
    type Error = Error;
}

impl i2c::I2c for I2cBus<'_> {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), Error> {
        self.0.i2c_transaction(address, self.1, operations)
    }
}

/// A chip select, with its clock, for an embedded-hal driver.
pub struct SpiDevice<'a>(pub &'a mut dyn Buses, pub ChipSelect, pub u32);

impl spi::ErrorType for SpiDevice<'_> {
    type Error = Error;
}

impl spi::SpiDevice for SpiDevice<'_> {
    fn transaction(&mut self, operations: &mut [spi::Operation<'_, u8>]) -> Result<(), Error> {
        self.0.spi_transaction(self.1, self.2, operations)
    }
}

/// Waits, and so holds up everything else: it is only for a chip's start-up, and for boot and reboot.
pub struct Delay(pub fn(Duration));

impl DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0(Duration::from_nanos(ns.into()));
    }
}
