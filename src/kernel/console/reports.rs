//! What the console says about the kernel. Programs read these too, so each line is `key: value`.

use core::fmt::{self, Write};

use base64::Engine;
use embedded_graphics_core::prelude::*;

use super::encoding::BASE64;
use crate::{
    board::{ChipSelect, I2cFault, clock::even_divider},
    devices::oled::Supply,
    display::Frame,
    kernel::{
        Error, Outcome,
        fan::Control,
        machine::{Identity, Machine},
        screen::Screen,
        settings::Bus,
        state::Kernel,
    },
};

const RATED_I2C_HZ: u32 = 400_000;

/// A report of the picture.
pub type OfFrame = fn(&Frame, &mut dyn Write) -> fmt::Result;

/// Shows a value, or a word in its absence.
struct Or<T>(Option<T>, &'static str);

impl<T: fmt::Display> fmt::Display for Or<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str(self.1),
        }
    }
}

fn on_or_off(on: bool) -> &'static str {
    if on { "on" } else { "off" }
}

/// The start of the banner.
pub fn title(kernel: &Kernel<'_>, out: &mut dyn Write) -> fmt::Result {
    let Identity { model, soc, .. } = kernel.machine.identity();
    writeln!(out, "oledpi {}\nboard: Raspberry Pi {model} ({soc})", env!("CARGO_PKG_VERSION"))
}

/// The rest of it.
pub fn info(kernel: &Kernel<'_>, out: &mut dyn Write) -> fmt::Result {
    let settings = &kernel.settings;
    let Identity { core_hz, arm_megahertz, .. } = kernel.machine.identity();
    writeln!(out, "clocks: core {} MHz, arm {} MHz", core_hz / 1_000_000, Or(arm_megahertz, "?"))?;
    let panel = settings.panel;
    writeln!(out, "panel: {} {}x{}", panel.chip(), panel.width(), panel.height())?;
    let (column, row) = panel.offset();
    let vcc = if panel.supply() == Supply::Internal { "internal" } else { "external" };
    write!(out, "glass: offset {column},{row}, com {:#04x}, ", panel.com_pins())?;
    writeln!(out, "mirror {}, vcc {vcc}", on_or_off(panel.is_mirrored()))?;

    let (name, max_hz) = match settings.bus {
        Bus::Spi(_) => ("spi", settings.spi_hz),
        Bus::Spi3 => ("spi3", settings.spi_hz),
        Bus::I2c => ("i2c", settings.i2c_hz),
    };
    let divider = even_divider(core_hz, max_hz);
    writeln!(out, "bus: {name}, divider {divider}, {} Hz", core_hz / divider)?;
    if settings.i2c_hz > RATED_I2C_HZ {
        writeln!(
            out,
            "note: oled.i2c_hz is beyond the panel's rating of {RATED_I2C_HZ} Hz; some modules fail there"
        )?;
    }
    match settings.bus {
        Bus::Spi(dc) => write!(out, "wiring: cs ce0, dc {}", ChipSelect::from(dc))?,
        Bus::Spi3 => write!(out, "wiring: cs ce0")?,
        Bus::I2c => write!(out, "wiring: address {:#04x}", settings.address)?,
    }
    let reset = Or(settings.reset.map(ChipSelect::from), "none");
    let (adc, led) = (Or(settings.adc, "none"), Or(settings.led, "none"));
    writeln!(out, ", reset {reset}, adc {adc}, led {led}")?;
    match kernel.first_picture {
        (_, 0) => Ok(()),
        (time, bytes) => {
            writeln!(
                out,
                "first picture: {bytes} bytes, {} us after entry",
                time.as_micros() as u64
            )
        }
    }
}

/// What commands can change.
pub fn state(kernel: &Kernel<'_>, out: &mut dyn Write) -> fmt::Result {
    let display = kernel.screen.display();
    let (fan, Size { width, height }) = (kernel.fan.borrow(), display.size());
    let mode = fan.control().map(|control| if control == Control::Curve { "auto" } else { "held" });
    let matrix =
        kernel.settings.matrix.map_or(0, |matrix| matrix.rows().len() * matrix.columns().len());
    let facts: [(&str, &dyn fmt::Display); _] = [
        ("size", &format_args!("{width}x{height}")),
        ("rotate", &display.frame().rotation().degrees()),
        ("power", &on_or_off(display.is_powered())),
        ("invert", &on_or_off(display.is_inverted())),
        ("app", &kernel.stage.running().unwrap_or("none")),
        ("led", &kernel.machine.led().map_or("released", on_or_off)),
        ("fan", &Or(fan.percent(), if mode.is_some() { "absent" } else { "not started" })),
        ("fan mode", &mode.unwrap_or("none")),
        ("contrast", &kernel.settings.contrast),
        ("matrix keys", &matrix),
    ];
    facts.iter().try_for_each(|(key, value)| writeln!(out, "{key}: {value}"))
}

pub fn stats(screen: &Screen<'_>, out: &mut dyn Write) -> fmt::Result {
    let (traffic, last) = (screen.display().traffic(), screen.last_flush);
    writeln!(out, "bytes: {}\ntransfers: {}", traffic.bytes, traffic.transfers)?;
    writeln!(out, "flushes: {}\nrepairs: {}", screen.flushes, screen.repairs)?;
    let (micros, nanos) = (last.time.as_micros() as u64, last.time.subsec_nanos() % 1000);
    writeln!(out, "last flush: {} bytes, {micros}.{nanos:03} us", last.bytes)
}

/// The picture for a person: a character for each pixel.
pub fn picture(frame: &Frame, out: &mut dyn Write) -> fmt::Result {
    for point in frame.bounding_box().points() {
        out.write_char(if frame.is_lit(point) { '#' } else { '.' })?;
        if point.x as u32 + 1 == frame.size().width {
            writeln!(out)?;
        }
    }
    Ok(())
}

/// The picture for a program: the command that would show it again.
pub fn frame_command(frame: &Frame, out: &mut dyn Write) -> fmt::Result {
    let bytes: heapless::Vec<u8, 1024> = frame.bytes().collect();
    let mut text = [0; 1024usize.div_ceil(3) * 4];
    let length = BASE64.encode_slice(&bytes, &mut text).map_err(|_| fmt::Error)?;
    writeln!(out, "frame {}", str::from_utf8(&text[..length]).map_err(|_| fmt::Error)?)
}

/// Lists who answers on I2C.
pub fn scan(machine: &dyn Machine, out: &mut dyn Write) -> Outcome {
    let mut found = 0u128;
    // The addresses outside this range are reserved.
    for address in 0x08..=0x77 {
        found |= u128::from(machine.probe(address)?) << address;
    }
    out.write_str(if found == 0 { "found: nothing" } else { "found:" })?;
    for address in (0..128).filter(|address| found >> address & 1 == 1) {
        write!(out, " {address:#04x}")?;
    }
    Ok(writeln!(out)?)
}

pub fn missing_panel(machine: &dyn Machine, fault: Error, out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "warning: the panel does not answer: {fault}")?;
    if matches!(fault, Error::I2c(error) if error.fault == I2cFault::NoAcknowledge) {
        scan(machine, out).map_err(|_| fmt::Error)?;
    }
    Ok(())
}
