//! The workbench: a Pi's pins with the panel, the ADC, the fan and the LED wired to them.

use std::{
    collections::VecDeque,
    io::{self, Write},
};

use super::{
    Rule, Violation, Waveform,
    bsc::{Bsc, Message},
    capture::Transfer,
    mcp3008::{self, Mcp3008},
    oled::{Glass, Module},
    pca9685::Pca9685,
    pins::{CE0, CE1, MISO, MOSI, Pins, SCLK},
    trace::Access,
    waveform::Wire,
};

const SPI_FIFO_BYTES: usize = 64;
const SPI_DONE: u32 = 1 << 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Model {
    /// BCM2837, as in the Pi 3 and the Zero 2 W
    #[default]
    Pi3,
    /// BCM2711
    Pi4,
}

impl Model {
    pub fn peripheral_base(self) -> u64 {
        if self == Self::Pi3 { 0x3F00_0000 } else { 0xFE00_0000 }
    }

    /// What the firmware runs the core at on a real board. QEMU's own figure is not used.
    fn core_hz(self) -> u32 {
        if self == Self::Pi3 { 250_000_000 } else { 500_000_000 }
    }
}

/// Pins are GPIO numbers. On SPI, the panel's chip select is GPIO8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PanelBus {
    Spi4 { dc: u8 },
    Spi3,
    I2c { address: u8 },
}

#[derive(Clone, Copy, Debug)]
pub struct Wiring {
    pub glass: Glass,
    pub bus: PanelBus,
    pub reset: Option<u8>,
    pub adc_select: Option<u8>,
    pub fan_address: Option<u8>,
    pub led: Option<u8>,
}

/// The levels that matter to the chips.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Lines {
    panel_selected: bool,
    dc: Option<bool>,
    in_reset: bool,
    adc_selected: bool,
    transfer_active: bool,
}

pub struct Bench {
    pub model: Model,
    pub wiring: Wiring,
    pub panel: Module,
    pub adc: Mcp3008,
    pub fan: Pca9685,
    /// The first breach of each rule.
    pub violations: Vec<Violation>,
    /// What the mini-UART has sent.
    pub console: Vec<u8>,
    /// Bytes on the wire to the panel.
    pub panel_bytes: u64,
    /// Accesses to any register, and to SPI0's.
    pub accesses: u64,
    pub spi_accesses: u64,
    pub capture: Option<Box<dyn Write + Send>>,
    pub waveform: Option<Waveform>,
    pins: Pins,
    bsc: Bsc,
    /// Bytes were written, and DONE has not been read since.
    spi_busy: bool,
    /// What a real SPI0 would have in its receive FIFO.
    received: VecDeque<u8>,
    last_received: u8,
    /// The SPI transfer to the panel so far.
    open_transfer: Option<Transfer>,
}

impl Bench {
    pub fn new(model: Model, wiring: Wiring, seed: u64) -> Self {
        Self {
            model,
            wiring,
            panel: Module::new(wiring.glass, seed),
            adc: Mcp3008::default(),
            fan: Pca9685::default(),
            violations: Vec::new(),
            console: Vec::new(),
            panel_bytes: 0,
            accesses: 0,
            spi_accesses: 0,
            capture: None,
            waveform: None,
            pins: Pins::default(),
            bsc: Bsc::default(),
            spi_busy: false,
            received: VecDeque::new(),
            last_received: 0,
            open_transfer: None,
        }
    }

    /// Follows one register access. It fails only if a recording cannot be written.
    pub fn apply(&mut self, access: Access) -> io::Result<()> {
        let Access { write, value, .. } = access;
        let known = self.violations.len();
        let offset = access.address.wrapping_sub(self.model.peripheral_base());
        self.accesses += 1;
        self.spi_accesses += u64::from(offset >> 8 == 0x2040);
        match (offset, write) {
            (0x21_5040, true) => self.console.push(value as u8),
            (0x20_0000..0x20_0100, true) => {
                self.move_pins(|pins| pins.write_gpio(offset & 0xFF, value))?
            }
            (0x20_4000, true) => {
                self.move_pins(|pins| pins.spi_control = value)?;
                if value & 0x20 != 0 {
                    self.received.clear();
                }
            }
            (0x20_4000, false) => self.spi_busy &= value & SPI_DONE == 0,
            (0x20_4004, true) => self.spi_byte(value as u8)?,
            (0x20_4004, false) => self.last_received = self.received.pop_front().unwrap_or(0),
            (0x20_4008, true) => self.pins.spi_divider = value,
            (0x80_4000..0x80_4020, _) => {
                for message in self.bsc.access(offset & 0xFF, write, value) {
                    self.i2c_message(message)?;
                }
            }
            // QEMU resets the moment the watchdog is armed.
            (0x10_001C, true) if value >> 24 == 0x5A && value & 0x30 == 0x20 => self.reset_pi()?,
            _ => {}
        }
        for violation in self.panel.take_violations() {
            self.breach(violation.rule, violation.detail);
        }
        self.violations[known..].iter_mut().for_each(|violation| violation.access = Some(access));
        Ok(())
    }

    /// The Pi reboots. The chips keep their power.
    pub fn reset_pi(&mut self) -> io::Result<()> {
        (self.spi_busy, self.bsc) = (false, Bsc::default());
        self.move_pins(|pins| *pins = Pins::default())
    }

    /// `None` if there is no LED, or its pin is not driven.
    pub fn led(&self) -> Option<bool> {
        self.pins.driven(self.wiring.led?)
    }

    pub fn fan_percent(&self) -> Option<u32> {
        self.wiring.fan_address.map(|_| self.fan.fan_percent())
    }

    /// Whether a transfer to the ADC is under way.
    pub fn adc_is_talking(&self) -> bool {
        self.lines().adc_selected && self.pins.transfer_active()
    }

    /// The byte that the last read of the SPI FIFO should have returned.
    pub fn last_received(&self) -> u8 {
        self.last_received
    }

    pub fn bus_is_busy(&self) -> bool {
        self.pins.transfer_active() || self.bsc.is_busy()
    }

    /// Completes the recordings.
    pub fn finish(&mut self) -> io::Result<()> {
        self.end_transfer()?;
        self.capture.take().map_or(Ok(()), |mut file| file.flush())?;
        self.waveform.take().map_or(Ok(()), Waveform::finish)
    }

    fn breach(&mut self, rule: Rule, detail: impl Into<String>) {
        if self.violations.iter().all(|known| known.rule != rule) {
            self.violations.push(Violation::new(rule, detail));
        }
    }

    fn lines(&self) -> Lines {
        let is_low = |pin: Option<u8>| pin.is_some_and(|pin| !self.pins.level(pin));
        let on_spi = !matches!(self.wiring.bus, PanelBus::I2c { .. });
        Lines {
            panel_selected: on_spi && is_low(Some(CE0)),
            dc: match self.wiring.bus {
                PanelBus::Spi4 { dc } => self.pins.driven(dc),
                _ => None,
            },
            in_reset: is_low(self.wiring.reset),
            adc_selected: is_low(self.wiring.adc_select),
            transfer_active: self.pins.transfer_active(),
        }
    }

    fn move_pins(&mut self, change: impl FnOnce(&mut Pins)) -> io::Result<()> {
        let before = self.lines();
        change(&mut self.pins);
        let lines = self.lines();
        if self.spi_busy && (Lines { in_reset: before.in_reset, ..lines }) != before {
            let line = if lines.dc == before.dc { "chip select" } else { "D/C" };
            self.breach(
                Rule::MovedBeforeDone,
                format!("{line} moved while bytes may be shifting out"),
            );
            self.spi_busy = false;
        }
        if before.panel_selected && !lines.panel_selected {
            self.panel.deselect();
            self.end_transfer()?;
        }
        if !lines.adc_selected {
            self.adc.deselect();
        }
        if lines.in_reset && !before.in_reset {
            self.panel.reset();
        }

        let led = self.led();
        let Some(waveform) = &mut self.waveform else { return Ok(()) };
        waveform.line(Wire::Reset, !lines.in_reset)?;
        waveform.line(Wire::Dc, lines.dc == Some(true))?;
        waveform.line(Wire::Cs, !lines.panel_selected)?;
        waveform.line(Wire::AdcCs, !lines.adc_selected)?;
        waveform.line(Wire::Led, led == Some(true))
    }

    /// Whether all of `pins` are in ALT0. It is a breach if not.
    fn require_alt0(&mut self, pins: &[(u8, &str)]) -> bool {
        let wrong = pins.iter().find(|(pin, _)| !self.pins.is_alt0(*pin));
        wrong
            .map(|(pin, role)| self.breach(Rule::PinNotAlt0, format!("GPIO{pin} ({role})")))
            .is_none()
    }

    fn limit_clock(&mut self, device: &str, hz: u32, limit: u32) {
        if hz > limit {
            self.breach(Rule::ClockTooFast, format!("{hz} Hz, but the {device} takes {limit} Hz"));
        }
    }

    fn spi_byte(&mut self, mosi: u8) -> io::Result<()> {
        let lines = self.lines();
        if !lines.transfer_active {
            self.breach(Rule::FifoWithoutTa, "the controller takes it for DLEN and CS bits");
            return Ok(());
        }
        self.spi_busy = true;
        if let Some(pin) =
            self.pins.addressed_select().filter(|&pin| self.pins.driven(pin).is_none())
        {
            self.require_alt0(&[(pin, if pin == CE1 { "CE1" } else { "CE0" })]);
        }
        if !self.require_alt0(&[(MOSI, "MOSI"), (SCLK, "SCLK")]) {
            return Ok(());
        }
        if !self.pins.samples_on_rising_edge() {
            self.breach(Rule::WrongSpiMode, "the chips sample on the rising edge");
        }
        if lines.panel_selected && lines.adc_selected {
            self.breach(Rule::TwoDevicesSelected, "the panel and the MCP3008");
        }

        let hz = self.pins.sclk_hz(self.model.core_hz());
        let mut miso = 0;
        if lines.adc_selected {
            self.limit_clock("MCP3008", hz, mcp3008::MAX_HZ);
            self.require_alt0(&[(MISO, "MISO")]);
            miso = self.adc.exchange(mosi);
        }
        if lines.panel_selected {
            self.limit_clock("panel", hz, self.wiring.glass.max_spi_hz());
            self.spi_byte_for_panel(mosi, lines)?;
        }
        if self.received.len() < SPI_FIFO_BYTES {
            self.received.push_back(miso);
        }
        self.waveform.as_mut().map_or(Ok(()), |waveform| waveform.spi_byte(mosi, miso, hz))
    }

    fn spi_byte_for_panel(&mut self, mosi: u8, lines: Lines) -> io::Result<()> {
        self.panel_bytes += 1;
        if lines.in_reset {
            self.breach(Rule::BytesDuringReset, "the panel's reset line is low");
            return Ok(());
        }
        let word = match (self.wiring.bus, lines.dc) {
            (PanelBus::Spi4 { dc }, None) => {
                self.breach(Rule::DcNotDriven, format!("GPIO{dc} is not an output"));
                None
            }
            (_, Some(is_data)) => {
                self.panel.spi4(is_data, mosi);
                Some((is_data, mosi))
            }
            (_, None) => self.panel.spi3(mosi),
        };
        match (word, &mut self.open_transfer) {
            (None, _) => {}
            (Some((true, byte)), Some(Transfer::Data(bytes)))
            | (Some((false, byte)), Some(Transfer::Commands(bytes))) => bytes.push(byte),
            (Some((is_data, byte)), _) => {
                self.end_transfer()?;
                let kind = if is_data { Transfer::Data } else { Transfer::Commands };
                self.open_transfer = Some(kind(vec![byte]));
            }
        }
        Ok(())
    }

    fn end_transfer(&mut self) -> io::Result<()> {
        match (self.open_transfer.take(), &mut self.capture) {
            (Some(transfer), Some(file)) => writeln!(file, "{transfer}"),
            _ => Ok(()),
        }
    }

    fn i2c_message(&mut self, Message { address, read, bytes }: Message) -> io::Result<()> {
        if !self.require_alt0(&[(2, "SDA"), (3, "SCL")]) {
            return Ok(());
        }
        let hz = self.bsc.scl_hz(self.model.core_hz());
        let to_panel = self.wiring.bus == PanelBus::I2c { address } && self.panel.is_plugged_in();
        let to_fan = self.wiring.fan_address == Some(address);
        if !self.bsc.delays_fit() {
            self.breach(Rule::I2cTiming, "FEDL and REDL must be below DIV / 2");
        }
        if hz > 400_000 && matches!(self.wiring.bus, PanelBus::I2c { .. }) {
            self.breach(Rule::I2cTiming, format!("SCL is {hz} Hz, but the panel takes 400000 Hz"));
        }

        if let Some(waveform) = &mut self.waveform {
            let answered = to_panel || to_fan;
            let last = bytes.len().saturating_sub(1);
            let body = bytes.iter().enumerate().map(|(index, &byte)| (byte, !read || index < last));
            let head = (address << 1 | u8::from(read), answered);
            waveform.i2c([head].into_iter().chain(body.filter(|_| answered)), hz)?;
        }
        if read || !(to_panel || to_fan) {
            return Ok(());
        }
        if to_fan && let Some(violation) = self.fan.write(&bytes) {
            self.breach(violation.rule, violation.detail);
        }
        if to_panel {
            self.panel_bytes += 1 + bytes.len() as u64;
            if self.lines().in_reset {
                self.breach(Rule::BytesDuringReset, "the panel's reset line is low");
            } else {
                self.panel.i2c(&bytes);
            }
        }
        self.end_transfer()?;
        self.open_transfer = Some(Transfer::I2c(address, bytes));
        self.end_transfer()
    }
}
