//! The watchdog, the green LED, and the ways out of this kernel.

use super::{Pi, last_crash};
use crate::{
    arch::{handover::Staging, header},
    board::{green_led::GreenLed, leaving, uart, usb, watchdog},
    kernel::{
        Failure,
        service::hardware::{Exit, Power},
    },
};

impl Power for Pi {
    fn set_watchdog(&mut self, seconds: Option<u8>) {
        seconds.map_or_else(watchdog::stop, watchdog::feed);
    }

    fn set_green_led(&mut self, lit: bool) {
        GreenLed::of_model(self.model).set(lit);
    }

    fn staging(&mut self) -> Option<&mut [u8]> {
        self.staging.as_mut().map(Staging::bytes)
    }

    fn own_image(&self) -> &'static [u8] {
        header::unchanged_image()
    }

    fn last_crash(&self) -> Option<&'static Failure> {
        last_crash::get()
    }

    fn exit(&mut self, exit: Exit) {
        last_crash::forget();
        uart::drain();
        usb::leave();
        match (exit, &mut self.staging) {
            (Exit::Loaded(length), Some(staging)) => leaving::for_another_kernel(staging, length),
            _ => watchdog::reboot(),
        }
    }
}
