//! The way of a transfer from BSC1 to the chips.

use super::{Bench, state::FIRST_PCA9685};
use crate::{
    I2cChip, Rule,
    capture::Transfer,
    pi::{
        PanelBus,
        bsc::Message,
        pins::{SCL, SDA},
    },
};

impl Bench {
    /// The chip that acknowledges `address`.
    pub(super) fn i2c_chip(&mut self, address: u8) -> Option<&mut dyn I2cChip> {
        let chip: &mut dyn I2cChip = if self.wiring.bus == (PanelBus::I2c { address }) {
            &mut self.panel
        } else if self.wiring.fan_address == Some(address) {
            if address < FIRST_PCA9685 { &mut self.fan_switch } else { &mut self.fan }
        } else if let Some(chip) = self.i2c_devices.get_mut(&address) {
            chip
        } else {
            self.devices.iter_mut().find_map(|device| device.on_i2c(address))?
        };
        chip.acknowledges().then_some(chip)
    }

    pub(super) fn i2c_message(&mut self, Message { address, read, bytes, .. }: Message) {
        if !self.require_alt0(&[(SDA, "SDA"), (SCL, "SCL")]) {
            return;
        }
        let hz = self.bsc.scl_hz(self.model.core_hz());
        if !self.bsc.delays_fit() {
            self.breach(Rule::I2cTiming, "FEDL and REDL must be below DIV / 2");
        }
        let limit = self.wiring.max_i2c_hz;
        if hz > limit && matches!(self.wiring.bus, PanelBus::I2c { .. }) {
            self.breach(Rule::I2cTiming, format!("SCL is {hz} Hz, but the panel takes {limit} Hz"));
        }

        let answered = self.i2c_chip(address).is_some();
        let last = bytes.len().saturating_sub(1);
        let body = bytes.iter().enumerate().map(|(index, &byte)| (byte, !read || index < last));
        let head = (address << 1 | u8::from(read), answered);
        let on_the_wire = [head].into_iter().chain(body.filter(|_| answered));
        self.recorder.draw(|waveform| waveform.i2c(on_the_wire, hz));

        let Some(chip) = self.i2c_chip(address) else { return };
        if read {
            return chip.end_read();
        }
        chip.write(&bytes);
        if self.wiring.bus == (PanelBus::I2c { address }) {
            self.panel_bytes += 1 + bytes.len() as u64;
        }
        self.recorder.begin(Transfer::I2c(address, bytes));
        self.recorder.end_transfer();
    }
}
