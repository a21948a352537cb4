//! A machine whose time passes only when it is told to.

use core::{
    cell::{Cell, RefCell, RefMut},
    fmt,
    time::Duration,
};
use std::{collections::VecDeque, string::String, vec::Vec};

use crate::{
    arch::handover::LARGEST_IMAGE,
    board::{
        SpiError,
        firmware::Health,
        uart::{Received, USUAL_BAUD},
    },
    devices::{
        mcp3008::Channel,
        oled::{Costs, Interface, Traffic},
    },
    kernel::{
        Error, Key,
        machine::{Identity, Machine, NO_ADC, Port},
        settings::Settings,
    },
};

/// What a byte takes at 115200 baud.
const BYTE_TIME: Duration = Duration::from_micros(87);

#[derive(Default)]
pub struct Desk {
    pub now: Cell<Duration>,
    pub input: RefCell<VecDeque<Received>>,
    pub output: RefCell<String>,
    /// Otherwise printing takes no time, so that a test's sums come out round.
    pub console_is_slow: Cell<bool>,
    /// `None` until it is first changed.
    pub baud: Cell<Option<u32>>,
    pub staging: RefCell<Option<Vec<u8>>>,
    /// The kernel that the loader has started.
    pub started: RefCell<Option<Vec<u8>>>,
    pub panel: RefCell<Wire>,
    /// When the watchdog was fed.
    pub feeds: RefCell<Vec<Duration>>,
    pub reboots: Cell<u32>,
    pub temperature: Cell<Option<i32>>,
    pub health: Cell<Option<Health>>,
    pub adc: Cell<Option<u16>>,
    pub keys: RefCell<VecDeque<(Key, bool)>>,
    pub green_led: Cell<bool>,
    pub led: Cell<Option<bool>>,
}

impl Desk {
    /// A desk outlives its harness, and a test may make thousands. This frees all that can be large.
    pub fn clear(&self) {
        self.input.take();
        self.output.take();
        self.staging.take();
        self.started.take();
        self.feeds.take();
    }
}

/// A bus with nothing at its end.
#[derive(Default)]
pub struct Wire {
    pub is_broken: bool,
    pub attempts: u32,
}

impl Interface for Wire {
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

impl Port for Desk {
    fn receive(&self) -> Option<Received> {
        self.input.borrow_mut().pop_front()
    }

    fn print(&self, text: &str) -> fmt::Result {
        if self.console_is_slow.get() {
            self.now.update(|now| now + BYTE_TIME * text.len() as u32);
        }
        self.output.borrow_mut().push_str(text);
        Ok(())
    }

    fn can_reach(&self, baud: u32) -> bool {
        baud >= USUAL_BAUD
    }

    fn set_baud(&self, baud: u32) {
        self.baud.set(Some(baud));
    }

    fn staging(&self) -> Option<RefMut<'_, [u8]>> {
        Some(RefMut::map(self.staging.borrow_mut(), |memory| {
            &mut memory.get_or_insert_with(|| std::vec![0; LARGEST_IMAGE])[..]
        }))
    }

    fn start_staged(&self, length: usize) {
        self.started.replace(self.staging().map(|staging| staging[..length].to_vec()));
    }
}

impl Machine for Desk {
    fn now(&self) -> Duration {
        self.now.get()
    }

    fn port(&self) -> &dyn Port {
        self
    }

    fn panel(&self) -> RefMut<'_, dyn Interface<Error = Error>> {
        self.panel.borrow_mut()
    }

    fn next_key(&self) -> Option<(Key, bool)> {
        self.keys.borrow_mut().pop_front()
    }

    fn rewire(&self, _: &Settings) -> Result<(), Error> {
        Ok(())
    }

    fn set_green_led(&self, lit: bool) {
        self.green_led.set(lit);
    }

    fn feed_watchdog(&self, _: u8) {
        self.feeds.borrow_mut().push(self.now());
    }

    fn reboot(&self) {
        self.reboots.update(|count| count + 1);
    }

    fn identity(&self) -> Identity {
        Identity { model: "?", soc: "harness", core_hz: 250_000_000, arm_megahertz: None }
    }

    fn temperature(&self) -> Option<i32> {
        self.temperature.get()
    }

    fn health(&self) -> Option<Health> {
        self.health.get()
    }

    fn led(&self) -> Option<bool> {
        self.led.get()
    }

    fn set_led(&self, lit: Option<bool>) -> Result<(), Error> {
        self.led.set(lit);
        Ok(())
    }

    fn read_adc(&self, _: Channel) -> Result<u16, Error> {
        self.adc.get().ok_or(NO_ADC)
    }

    fn drive_fan(&self, percent: u8) -> Result<u8, Error> {
        Ok(percent)
    }

    fn probe(&self, _: u8) -> Result<bool, Error> {
        Ok(false)
    }
}
