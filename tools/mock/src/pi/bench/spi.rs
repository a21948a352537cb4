//! The way of a byte from SPI0 to the chips.

use super::Bench;
use crate::{
    Mcp3008, Rule, SpiChip,
    pi::{
        PanelBus,
        spi0::{CE1, MISO, MOSI, SCLK},
    },
};

impl Bench {
    fn limit_clock(&mut self, device: &str, hz: u32, limit: u32) {
        if hz > limit {
            self.breach(Rule::ClockTooFast, format!("{hz} Hz, but the {device} takes {limit} Hz"));
        }
    }

    pub(super) fn spi_byte(&mut self, mosi: u8) {
        let lines = self.lines();
        if !lines.transfer_active {
            return self
                .breach(Rule::FifoWithoutTa, "the controller takes it for DLEN and CS bits");
        }
        self.spi.busy = true;
        let select = self.spi.addressed_select();
        if let Some(pin) = select.filter(|&pin| self.pins.driven(pin, &self.spi).is_none()) {
            self.require_alt0(&[(pin, if pin == CE1 { "CE1" } else { "CE0" })]);
        }
        if !self.require_alt0(&[(MOSI, "MOSI"), (SCLK, "SCLK")]) {
            return;
        }
        if !self.spi.samples_on_rising_edge() {
            self.breach(Rule::WrongSpiMode, "the chips sample on the rising edge");
        }
        if lines.panel_selected && lines.adc_selected {
            self.breach(Rule::TwoDevicesSelected, "the panel and the MCP3008");
        }

        let hz = self.spi.sclk_hz(self.model.core_hz());
        let mut miso = 0;
        if lines.adc_selected {
            self.limit_clock("MCP3008", hz, Mcp3008::MAX_HZ);
            self.require_alt0(&[(MISO, "MISO")]);
            miso = self.adc.exchange(mosi);
        }
        if lines.panel_selected {
            self.limit_clock("panel", hz, self.wiring.glass.max_spi_hz());
            self.spi_byte_for_panel(mosi, lines.dc);
        }
        for device in &mut self.devices {
            device.hear_spi(mosi);
        }
        self.spi.receive(miso);
        self.recorder.draw(|waveform| waveform.spi_byte(mosi, miso, hz));
    }

    fn spi_byte_for_panel(&mut self, mosi: u8, dc: Option<bool>) {
        self.panel_bytes += 1;
        let word = match (self.wiring.bus, dc) {
            (PanelBus::Spi4 { dc }, None) => {
                return self.breach(Rule::DcNotDriven, format!("GPIO{dc} is not an output"));
            }
            (_, Some(is_data)) => {
                self.panel.spi4(is_data, mosi);
                Some((is_data, mosi))
            }
            (_, None) => self.panel.spi3(mosi),
        };
        if let Some((is_data, byte)) = word {
            self.recorder.word(is_data, byte);
        }
    }
}
