//! The watchdog, the green LED, and the ways out of this kernel.

use super::Pi;
use crate::{
    arch::handover::Staging,
    board::{green_led::GreenLed, leaving, uart, usb, watchdog},
    kernel::service::hardware::{Exit, Power},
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

    fn exit(&mut self, exit: Exit) {
        uart::drain();
        usb::leave();
        match (exit, &mut self.staging) {
            (Exit::Loaded(length), Some(staging)) => leaving::for_another_kernel(staging, length),
            _ => watchdog::reboot(),
        }
    }
}
