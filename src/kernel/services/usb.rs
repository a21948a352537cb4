//! Makes the board a PC's USB device. The console on its serial port is like any other.

use core::time::Duration;

use super::{Service, System};
use crate::{
    board::{UsbStage, usb::UsbLayout},
    kernel::{Error, deadline::Deadline, hardware::UsbDevice, settings::Settings, text::Print},
};

/// The reply to a `set` gets this long to reach the PC, and the PC as long to see the board go.
const PAUSE: Duration = Duration::from_millis(100);

const WIRED_TO_A_HUB: [&str; 2] = ["3B", "3B+"];
const CANNOT: Error = Error::Other(
    "a Pi 3B or 3B+ cannot be a USB device: its only port is wired to its hub; a Zero 2 W, 3A+, 4 or 400 can",
);

#[derive(Default)]
pub struct Usb {
    wanted: Option<UsbLayout>,
    /// What the controller was started with.
    started: Option<UsbLayout>,
    failure: Option<Error>,
    /// Nothing is done before this, unless it is `NEVER`.
    next_step: Deadline,
}

impl Usb {
    /// `None` if it is off.
    pub fn stage(&self, usb: &dyn UsbDevice) -> Option<UsbStage> {
        self.wanted.map(|_| self.failure.map_or(usb.usb_status().stage, |_| UsbStage::Failed))
    }

    /// Returns how soon the next step is due.
    fn step(&mut self, usb: &mut dyn UsbDevice) -> Result<Option<Duration>, Error> {
        if self.started.take_if(|started| Some(*started) != self.wanted).is_some() {
            usb.stop_usb();
            return Ok(Some(PAUSE));
        }
        let Some(id) = self.wanted.filter(|_| self.failure.is_none()) else { return Ok(None) };
        if self.started.replace(id).is_none() {
            usb.start_usb(id)?;
        }
        usb.usb_progress()
    }

    fn fail(&mut self, error: Error, system: &mut System<'_>) {
        self.failure = Some(error);
        self.started = None;
        system.warn(format_args!("oled.usb: {error}"));
    }
}

impl Service for Usb {
    type Config = Option<UsbLayout>;

    fn config(settings: &Settings) -> Option<UsbLayout> {
        settings.usb.then_some(UsbLayout {
            id: settings.usb_id,
            keyboard_is_first: settings.usb_is_for_a_bios,
        })
    }

    /// The controller is not touched before the next turn, and so not before the first picture.
    fn configure(&mut self, id: Option<UsbLayout>, system: &mut System<'_>) -> Result<(), Error> {
        self.wanted = id;
        self.failure = None;
        self.next_step = Deadline::after(
            system.now(),
            if self.started.is_some() { PAUSE } else { Duration::ZERO },
        );
        if id.is_some() && WIRED_TO_A_HUB.contains(&system.hardware.identity().model) {
            self.fail(CANNOT, system);
        }
        Ok(())
    }

    fn poll(&mut self, system: &mut System<'_>) {
        if self.next_step == Deadline::NEVER || self.next_step.is_due(system.now()) {
            let wait = self.step(system.hardware).inspect_err(|&error| self.fail(error, system));
            self.next_step = Deadline::maybe_after(system.now(), wait.unwrap_or(None));
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_step
    }

    fn info(&self, system: &mut System<'_>) {
        let (Some(UsbLayout { id, .. }), Some(stage)) = (self.wanted, self.stage(system.hardware))
        else {
            return;
        };
        let is_silent = system.hardware.usb_status().is_suspended && stage != UsbStage::Powered;
        match self.failure {
            Some(error) => writeln!(system, "usb: {stage}: {error}"),
            None if is_silent => {
                writeln!(system, "usb: {stage}, id {id}; the PC sleeps or is unplugged")
            }
            None => writeln!(system, "usb: {stage}, id {id}"),
        }
    }
}
