//! Puts the mock's USB controller in the place of QEMU's, which can only be a host.
//!
//! Writes come from the trace, and each read is a stop. The interrupt is QEMU's own: one of its status
//! bits is always set, so unmasking that from outside raises the line. An idle board costs no stops.

use anyhow::{Context, Result};
use oledpi_mock::{
    pi::Access,
    usb::{BASE, GINTMSK, Usb},
};

use super::{Cable, machine::Machine};

const ALWAYS_PENDING: u32 = 1 << 26;

impl Machine {
    pub fn usb(&mut self) -> Result<&mut Usb> {
        self.bench.device_mut().context("a Pi 3B cannot be a USB device; add --board zero2")
    }

    /// Lets the PC act, and brings the interrupt line level with the controller.
    pub fn keep_up_with_usb(&mut self) -> Result<()> {
        while let Some(usb) = self.bench.device_mut::<Usb>() {
            usb.run();
            let level = usb.controller.interrupt();
            self.bench.gather_violations();
            if self.usb_interrupt.replace(level) == Some(level) {
                break;
            }
            // This reads more trace, and so may change the level again.
            self.poke(BASE + GINTMSK, if level { ALWAYS_PENDING } else { 0 })?;
        }
        Ok(())
    }

    /// Answers the read that the guest has stopped at. Returns false if that must be stepped instead.
    pub fn answer_a_usb_read(&mut self) -> Result<bool> {
        self.skip_load(|machine, address| {
            machine.bench.apply(Access { write: false, address, value: 0 });
            machine.bench.answer().unwrap_or(0)
        })
    }

    pub fn work_the_cable(&mut self, event: Cable) -> Result<()> {
        let pc = &mut self.usb()?.pc;
        match event {
            Cable::Unplug | Cable::Plug => pc.set_plugged(event == Cable::Plug),
            Cable::Suspend => pc.suspend(),
            Cable::Resume => pc.resume(),
            Cable::Reset => pc.reset(),
        }
        Ok(())
    }
}
