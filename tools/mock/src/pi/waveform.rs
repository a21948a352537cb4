//! The pins as a VCD file, for PulseView, GTKWave or sigrok-cli.
//!
//! Clock periods are true. QEMU's transfers take no time, so the pauses between them are not.

use std::io::{self, Write};

use vcd::{IdCode, TimescaleUnit, Value, Writer};

use super::pins::HEADER_PINS;

const PAUSE_NS: u64 = 200;

#[derive(Clone, Copy)]
pub(super) enum Wire {
    Sclk,
    Mosi,
    Miso,
    Cs,
    Dc,
    Reset,
    AdcCs,
    Scl,
    Sda,
    Led,
}

/// Each wire's name and level at the start.
const WIRES: [(&str, bool); 10] = [
    ("sclk", false),
    ("mosi", false),
    ("miso", false),
    ("cs", true),
    ("dc", false),
    ("reset", true),
    ("adc_cs", true),
    ("scl", true),
    ("sda", true),
    ("led", false),
];

pub(super) struct Waveform {
    writer: Writer<Box<dyn Write + Send>>,
    /// The named ones, and then each pin of the header, which floats unless the Pi drives it.
    wires: Vec<(IdCode, Value)>,
    now_ns: u64,
    stamped_ns: u64,
}

impl Waveform {
    pub fn new(file: Box<dyn Write + Send>) -> io::Result<Self> {
        let mut writer = Writer::new(file);
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("oledpi")?;
        let named = WIRES.map(|(name, level)| (name.to_owned(), Value::from(level)));
        let pins = (0..HEADER_PINS).map(|pin| (format!("gpio{pin}"), Value::Z));
        let declare = |(name, level): (String, Value)| Ok((writer.add_wire(1, &name)?, level));
        let wires = named.into_iter().chain(pins).map(declare).collect::<io::Result<Vec<_>>>()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        writer.timestamp(0)?;
        wires.iter().try_for_each(|&(id, level)| writer.change_scalar(id, level))?;
        Ok(Self { writer, wires, now_ns: PAUSE_NS, stamped_ns: 0 })
    }

    /// Returns whether the level changed.
    fn set(&mut self, wire: Wire, level: bool) -> io::Result<bool> {
        self.change(wire as usize, level.into())
    }

    fn change(&mut self, wire: usize, level: Value) -> io::Result<bool> {
        let (id, old) = &mut self.wires[wire];
        if std::mem::replace(old, level) == level {
            return Ok(false);
        }
        if std::mem::replace(&mut self.stamped_ns, self.now_ns) != self.now_ns {
            self.writer.timestamp(self.now_ns)?;
        }
        self.writer.change_scalar(*id, level)?;
        Ok(true)
    }

    fn hold(&mut self, wire: Wire, level: bool, ns: u64) -> io::Result<()> {
        self.set(wire, level)?;
        self.now_ns += ns;
        Ok(())
    }

    pub(super) fn line(&mut self, wire: Wire, level: bool) -> io::Result<()> {
        self.now_ns += PAUSE_NS * u64::from(self.set(wire, level)?);
        Ok(())
    }

    pub(super) fn pins(&mut self, driven: impl Fn(u8) -> Option<bool>) -> io::Result<()> {
        let mut has_changed = false;
        for pin in 0..HEADER_PINS {
            let level = driven(pin).map_or(Value::Z, Value::from);
            has_changed |= self.change(WIRES.len() + usize::from(pin), level)?;
        }
        self.now_ns += PAUSE_NS * u64::from(has_changed);
        Ok(())
    }

    pub(super) fn spi_byte(&mut self, mosi: u8, miso: u8, hz: u32) -> io::Result<()> {
        let quarter = quarter_period_ns(hz);
        (0..8).rev().try_for_each(|bit| {
            self.set(Wire::Mosi, mosi >> bit & 1 == 1)?;
            self.hold(Wire::Miso, miso >> bit & 1 == 1, quarter)?;
            self.hold(Wire::Sclk, true, 2 * quarter)?;
            self.hold(Wire::Sclk, false, quarter)
        })
    }

    /// A start, `bytes` with the acknowledge bit of each, and a stop.
    pub(super) fn i2c(
        &mut self,
        bytes: impl Iterator<Item = (u8, bool)>,
        hz: u32,
    ) -> io::Result<()> {
        let quarter = quarter_period_ns(hz);
        self.hold(Wire::Sda, false, 2 * quarter)?;
        let bits = bytes.flat_map(|(byte, acknowledged)| {
            (0..8).rev().map(move |bit| byte >> bit & 1 == 1).chain([!acknowledged])
        });
        for level in bits.chain([false]) {
            self.hold(Wire::Scl, false, quarter)?;
            self.hold(Wire::Sda, level, quarter)?;
            self.hold(Wire::Scl, true, 2 * quarter)?;
        }
        self.hold(Wire::Sda, true, 4 * quarter)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.writer.timestamp(self.now_ns + PAUSE_NS)?;
        self.writer.flush()
    }
}

fn quarter_period_ns(hz: u32) -> u64 {
    250_000_000u64.div_ceil(hz.max(1).into())
}
