//! The bench, and the way of an access to the pins.

use std::collections::BTreeMap;

use crate::{
    Chip, Mcp3008, Pca9685, Pcf8574, RegisterChip, Rule, SpiChip, Violation,
    oled::Module,
    pi::{
        Access, Device, Model, PanelBus, Recorder, Switch, Wiring,
        bsc::Bsc,
        pins::{HEADER_PINS, Pins},
        registers::*,
        spi0::{CE0, Spi0},
        waveform::Wire,
    },
};

pub(super) const FIRST_PCA9685: u8 = 0x40;

/// The levels that matter to the chips.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lines {
    pub panel_selected: bool,
    pub dc: Option<bool>,
    in_reset: bool,
    pub adc_selected: bool,
    pub transfer_active: bool,
}

/// A Pi's pins, with the panel, the ADC, the fan and the LED wired to them. Any other part is
/// [plugged in](Self::plug).
pub struct Bench {
    /// The board.
    pub model: Model,
    /// What is wired where.
    pub wiring: Wiring,
    /// The panel.
    pub panel: Module,
    /// The ADC.
    pub adc: Mcp3008,
    /// The fan's controller.
    pub fan: Pca9685,
    /// The other kind, which has its fan on while P0 is low.
    pub fan_switch: Pcf8574,
    /// Other chips on I2C, by their address.
    pub i2c_devices: BTreeMap<u8, RegisterChip>,
    /// The first breach of each rule.
    pub violations: Vec<Violation>,
    /// What the mini-UART has sent.
    pub console: Vec<u8>,
    /// Bytes on the wire to the panel.
    pub panel_bytes: u64,
    /// Accesses to any register.
    pub accesses: u64,
    /// Those of them that were writes.
    pub writes: u64,
    /// Those of them that went to SPI0.
    pub spi_accesses: u64,
    /// Reads of the pins' levels.
    pub pin_reads: u64,
    /// Whether [`answer`](Self::answer) also stands in for SPI0, which an emulator may lack.
    pub answers_for_spi: bool,
    /// The same for BSC1. It turns itself on when the FIFO is filled before a transfer starts, since QEMU
    /// loses those bytes.
    pub answers_for_i2c: bool,
    /// Where the wires are written down.
    pub recorder: Recorder,
    pub(super) devices: Vec<Box<dyn Device>>,
    pub(super) pins: Pins,
    pub(super) spi: Spi0,
    pub(super) bsc: Bsc,
    answer: Option<u32>,
    /// The last read that was not of the time or for a timer's tick, and how many there have been since the last write.
    last_read: Option<(Access, u32)>,
}

impl Bench {
    /// A bench just powered on. `seed` decides the noise in the panel's RAM.
    pub fn new(model: Model, wiring: Wiring, seed: u64) -> Self {
        Self {
            model,
            panel: Module::new(wiring.glass, seed),
            wiring,
            adc: Mcp3008::default(),
            fan: Pca9685::default(),
            fan_switch: Pcf8574::default(),
            i2c_devices: BTreeMap::new(),
            violations: Vec::new(),
            console: Vec::new(),
            panel_bytes: 0,
            accesses: 0,
            writes: 0,
            pin_reads: 0,
            spi_accesses: 0,
            recorder: Recorder::default(),
            devices: Vec::new(),
            pins: Pins::default(),
            spi: Spi0::default(),
            bsc: Bsc::default(),
            answers_for_spi: false,
            answers_for_i2c: false,
            answer: None,
            last_read: None,
        }
    }

    /// Follows one register access.
    pub fn apply(&mut self, access: Access) {
        let known = self.violations.len();
        let register = access.address.wrapping_sub(self.model.peripheral_base());
        self.accesses += 1;
        self.writes += u64::from(access.write);
        self.spi_accesses += u64::from((SPI0_CS..=SPI0_DC).contains(&register));
        let value = access.write.then_some(access.value);
        let of_a_device = self.devices.iter_mut().find_map(|device| device.access(register, value));
        if access.write {
            self.last_read = None;
            self.write(register, access.value);
        } else {
            self.answer = of_a_device.or_else(|| self.read(register, access.value));
            if ![SYSTEM_TIMER_CLO, SYSTEM_TIMER_CHI, CORE0_IRQ_SOURCE].contains(&register) {
                let count = self.last_read.map_or(0, |(_, count)| count).saturating_add(1);
                self.last_read =
                    Some((Access { value: self.answer.unwrap_or(access.value), ..access }, count));
            }
        }
        self.gather_violations();
        for violation in &mut self.violations[known..] {
            violation.cause = Some(access.to_string());
        }
    }

    /// Adds what the chips have found to [`violations`](Self::violations). Each access does so too.
    pub fn gather_violations(&mut self) {
        let of_devices =
            Vec::from_iter(self.devices.iter_mut().flat_map(|device| device.take_violations()));
        for violation in
            [self.panel.take_violations(), self.fan.take_violations(), of_devices].concat()
        {
            self.breach(violation.rule, violation.detail);
        }
    }

    /// What the last read would have returned on a real board, if the bench knows better than an
    /// emulator that has none of its chips.
    pub fn answer(&self) -> Option<u32> {
        self.answer
    }

    /// The read that the kernel keeps repeating, unless that is for input, which may well never come.
    pub fn awaited(&self) -> Option<Access> {
        let (access, count) = self.last_read?;
        let register = access.address.wrapping_sub(self.model.peripheral_base());
        (count > 50 && ![GPLEV0, AUX_MU_LSR, AUX_MU_STAT, UART0_FR].contains(&register))
            .then_some(access)
    }

    /// The Pi reboots. The chips keep their power.
    pub fn reset_pi(&mut self) {
        self.spi.busy = false;
        self.bsc = Bsc::default();
        for device in &mut self.devices {
            device.reset_pi();
        }
        self.move_pins(|pins, spi| {
            pins.reset();
            *spi = Spi0::default();
        });
    }

    /// Drives a pin of the header from outside, or with `None` leaves it to its pull.
    pub fn force(&mut self, pin: u8, level: Option<bool>) {
        self.move_pins(|pins, _| pins.forced[usize::from(pin)] = level);
    }

    /// Closes or opens a switch. It bounces.
    pub fn work(&mut self, switch: Switch, closed: bool) {
        self.pins.work(switch, closed);
    }

    /// The level that the Pi drives on any of its pins, if it does.
    pub fn driven(&self, pin: u8) -> Option<bool> {
        self.pins.driven(pin, &self.spi)
    }

    /// How often the Pi has set a pin's output from low to high, since it booted.
    pub fn rises(&self, pin: u8) -> u64 {
        self.pins.rises[usize::from(pin)]
    }

    /// The level on each pin of the header, with GPIO0 in bit 0.
    pub fn levels(&self) -> u32 {
        (0..HEADER_PINS).map(|pin| u32::from(self.pins.level(pin, &self.spi)) << pin).sum()
    }

    /// Whether the [`levels`](Self::levels) of the inputs can differ from one read to the next: a
    /// switch bounces, or joins two pins.
    pub fn inputs_are_restless(&self) -> bool {
        self.pins.are_restless()
    }

    /// `None` if there is no LED, or its pin is not driven.
    pub fn led(&self) -> Option<bool> {
        self.driven(self.wiring.led?)
    }

    /// The fan's duty, if there is a fan.
    pub fn fan_percent(&self) -> Option<u32> {
        self.wiring.fan_address.map(|address| {
            if address < FIRST_PCA9685 {
                100 * u32::from(!self.fan_switch.levels & 1)
            } else {
                self.fan.fan_percent()
            }
        })
    }

    /// Whether a transfer to the ADC is under way.
    pub fn adc_is_talking(&self) -> bool {
        self.lines().adc_selected && self.spi.is_active()
    }

    /// Whether any transfer is under way.
    pub fn bus_is_busy(&self) -> bool {
        self.spi.is_active() || self.bsc.is_busy()
    }

    fn write(&mut self, register: u64, value: u32) {
        let model = self.model;
        match register {
            AUX_MU_IO => self.console.push(value as u8),
            GPFSEL0..=GPIO_PUP_PDN_CNTRL_REG1 => {
                self.move_pins(|pins, _| pins.write(model, register, value))
            }
            SPI0_CS => self.move_pins(|_, spi| spi.write_cs(value)),
            SPI0_FIFO => self.spi_byte(value as u8),
            SPI0_CLK => self.spi.clk = value,
            BSC1_C..=BSC1_CLKT => {
                let is_acknowledged = self.i2c_chip(self.bsc.address()).is_some();
                for ended in self.bsc.write(register, value, is_acknowledged) {
                    self.i2c_message(ended);
                }
                self.answers_for_i2c |= self.bsc.is_filled_ahead();
            }
            // QEMU resets the moment the watchdog is armed.
            PM_RSTC if arms_the_watchdog(value) => self.reset_pi(),
            _ => {}
        }
    }

    /// `emulated` is what the emulator returned.
    fn read(&mut self, register: u64, emulated: u32) -> Option<u32> {
        match register {
            GPLEV0 => {
                let levels = self.levels();
                self.pins.note_read();
                self.pin_reads += 1;
                Some(levels)
            }
            SPI0_CS => {
                let status = self.answers_for_spi.then(|| self.spi.status());
                self.spi.note_status(status.unwrap_or(emulated));
                status
            }
            SPI0_CLK => Some(self.spi.clk),
            SPI0_FIFO => Some(self.spi.read_fifo().into()),
            BSC1_FIFO => {
                let byte = self.i2c_chip(self.bsc.reading_from()?)?.read();
                if let Some(ended) = self.bsc.receive(byte) {
                    self.i2c_message(ended);
                }
                Some(byte.into())
            }
            BSC1_C..=BSC1_CLKT if self.answers_for_i2c => Some(self.bsc.read(register)),
            _ => None,
        }
    }

    pub(super) fn breach(&mut self, rule: Rule, detail: impl Into<String>) {
        if self.violations.iter().all(|known| known.rule != rule) {
            self.violations.push(Violation::new(rule, detail));
        }
    }

    pub(super) fn lines(&self) -> Lines {
        let is_low = |pin: Option<u8>| pin.is_some_and(|pin| !self.pins.level(pin, &self.spi));
        let on_spi = !matches!(self.wiring.bus, PanelBus::I2c { .. });
        Lines {
            panel_selected: on_spi && is_low(Some(CE0)),
            dc: match self.wiring.bus {
                PanelBus::Spi4 { dc } => self.pins.driven(dc, &self.spi),
                _ => None,
            },
            in_reset: is_low(self.wiring.reset),
            adc_selected: is_low(self.wiring.adc_select),
            transfer_active: self.spi.is_active(),
        }
    }

    fn move_pins(&mut self, change: impl FnOnce(&mut Pins, &mut Spi0)) {
        let before = self.lines();
        change(&mut self.pins, &mut self.spi);
        let lines = self.lines();
        if self.spi.busy && (Lines { in_reset: before.in_reset, ..lines }) != before {
            let line = if lines.dc == before.dc { "chip select" } else { "D/C" };
            let detail = format!("{line} moved while bytes may be shifting out");
            self.breach(Rule::MovedBeforeDone, detail);
            self.spi.busy = false;
        }
        if before.panel_selected && !lines.panel_selected {
            self.panel.deselect();
            self.recorder.end_transfer();
        }
        if !lines.adc_selected {
            self.adc.deselect();
        }
        self.panel.hold_in_reset(lines.in_reset);

        let (pins, spi) = (&self.pins, &self.spi);
        for device in &mut self.devices {
            device.watch_pins(&|pin| pins.driven(pin, spi));
        }

        let led = self.led();
        self.recorder.draw(|waveform| {
            waveform.line(Wire::Reset, !lines.in_reset)?;
            waveform.line(Wire::Dc, lines.dc == Some(true))?;
            waveform.line(Wire::Cs, !lines.panel_selected)?;
            waveform.line(Wire::AdcCs, !lines.adc_selected)?;
            waveform.line(Wire::Led, led == Some(true))?;
            waveform.pins(|pin| pins.driven(pin, spi))
        });
    }

    /// Whether all of `pins` are in ALT0. It is a breach if not.
    pub(super) fn require_alt0(&mut self, pins: &[(u8, &str)]) -> bool {
        let wrong = pins.iter().find(|(pin, _)| !self.pins.is_alt0(*pin));
        wrong
            .map(|(pin, role)| self.breach(Rule::PinNotAlt0, format!("GPIO{pin} ({role})")))
            .is_none()
    }
}
