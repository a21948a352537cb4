//! The watchdog, and the ways out of this kernel.

use super::{Pi, boot_settings};
use crate::{
    arch::handover::Staging,
    board::{leaving, uart, usb, watchdog},
    kernel::{
        hardware::{Exit, Power},
        settings::Settings,
    },
};

impl Power for Pi {
    fn set_watchdog(&mut self, seconds: Option<u8>) {
        seconds.map_or_else(watchdog::stop, watchdog::feed);
    }

    fn remember_for_a_crash(&mut self, settings: &Settings) {
        boot_settings::remember(settings);
    }

    fn staging(&mut self) -> Option<&mut [u8]> {
        self.staging.as_mut().map(Staging::bytes)
    }

    fn exit(&mut self, exit: Exit) {
        uart::drain();
        usb::leave();
        match (exit, &mut self.staging) {
            (Exit::Loaded(length), Some(staging)) => leaving::for_another_kernel(staging, length),
            _ => watchdog::reboot(),
        }
    }
}
