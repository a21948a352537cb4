//! From power-off to a controller that is ready to connect, in steps between which the kernel goes on.

use core::time::Duration;

use super::{fifo, registers::*};
use crate::board::firmware;

/// Synopsys's version 2.80a, which every Pi has.
const CORE_ID: u32 = 0x4F54_280A;

/// A step is tried this often, and for longer than the 110 ms that Linux allows the slowest.
const RETRY_AFTER: Duration = Duration::from_millis(5);
const MOST_TRIES: u32 = 25;

pub const NO_ANSWER: &str = "the USB controller does not answer";

struct Step {
    /// Whether the step before has taken effect.
    may_begin: fn(&Registers) -> bool,
    act: fn(&Registers),
    then_wait: Duration,
}

const STEPS: [Step; 4] = [
    Step {
        may_begin: |usb| {
            usb.gsnpsid.read() == CORE_ID && usb.grstctl.read() & grstctl::AHBIDLE != 0
        },
        act: |usb| {
            usb.gahbcfg.write(0);
            // The reset makes the choice of PHY count.
            usb.gusbcfg.write(gusbcfg::TOUTCAL_7 | gusbcfg::USBTRDTIM_9);
            usb.grstctl.write(grstctl::CSFTRST);
        },
        then_wait: Duration::from_millis(1),
    },
    Step {
        may_begin: |usb| {
            usb.grstctl.read() & (grstctl::AHBIDLE | grstctl::CSFTRST) == grstctl::AHBIDLE
        },
        act: |_| {},
        // For the PHY's clock.
        then_wait: Duration::from_millis(1),
    },
    Step {
        may_begin: |_| true,
        act: |usb| {
            usb.gusbcfg.write(gusbcfg::TOUTCAL_7 | gusbcfg::USBTRDTIM_9 | gusbcfg::FORCEDEVMODE)
        },
        then_wait: Duration::ZERO,
    },
    Step {
        may_begin: |usb| usb.gintsts.read() & gintsts::CURMOD == 0,
        act: |usb| {
            usb.dctl.write(dctl::SFTDISCON);
            usb.pcgcctl.write(0);
        },
        // So that a PC which saw the board during the reset also sees it go.
        then_wait: Duration::from_millis(100),
    },
];

pub struct StartUp {
    step: usize,
    tries: u32,
}

impl StartUp {
    /// No register may be touched before this.
    pub fn power_on() -> Result<Self, &'static str> {
        let is_on = firmware::power_usb() == Ok(true);
        is_on
            .then_some(Self { step: 0, tries: 0 })
            .ok_or("the firmware does not power the USB controller")
    }

    /// Returns how long to wait before the next call, or `None` when it is time to [`connect`].
    pub fn advance(&mut self) -> Result<Option<Duration>, &'static str> {
        let Some(step) = STEPS.get(self.step) else { return Ok(None) };
        let usb = registers();
        if !(step.may_begin)(&usb) {
            self.tries += 1;
            return if self.tries < MOST_TRIES { Ok(Some(RETRY_AFTER)) } else { Err(NO_ANSWER) };
        }
        (step.act)(&usb);
        *self = Self { step: self.step + 1, tries: 0 };
        Ok(Some(step.then_wait))
    }
}

/// Lets the PC see the board.
pub fn connect() {
    let usb = registers();
    usb.dcfg.write_field(0, 2, dcfg::DEVSPD_FULL);
    fifo::lay_out(&usb);
    fifo::flush_all(&usb);
    usb.diepmsk.write(depint::XFERCOMPL);
    // The receive FIFO tells all that happens to the OUT endpoints.
    usb.doepmsk.write(0);
    usb.daintmsk.write((1 << fifo::IN_ENDPOINTS) - 1);
    usb.gintsts.write(u32::MAX);
    usb.gintmsk.write(gintsts::ALL_IN_USE);
    usb.gahbcfg.write(gahbcfg::GLBLINTRMSK);
    usb.dctl.write(0);
}

pub fn disconnect() {
    let usb = registers();
    usb.dctl.write(dctl::SFTDISCON);
    usb.gahbcfg.write(0);
}
