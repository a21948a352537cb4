//! What the console says about the kernel. Programs read these too, so each line is `key: value`.

use core::{
    fmt::{self, Write},
    time::Duration,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use embedded_graphics_core::prelude::*;

use super::{Error, event_loop::Kernel, screen::Screen, settings::Bus};
use crate::{
    board::{ChipSelect, I2cFault, Soc, core_hz, even_divider, firmware},
    display::Frame,
};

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

/// `as_micros` is a `u128`, and printing one would add its own code to the image.
fn micros(time: Duration) -> u64 {
    time.as_secs() * 1_000_000 + u64::from(time.subsec_micros())
}

/// The banner, and the reply to `info`.
pub fn info(kernel: &Kernel, out: &mut dyn Write) -> fmt::Result {
    let settings = &kernel.settings;
    writeln!(out, "oledpi {}", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "board: Raspberry Pi {} ({})", firmware::model(), Soc::detect().name())?;
    let arm = Or(firmware::arm_megahertz(), "?");
    writeln!(out, "clocks: core {} MHz, arm {arm} MHz", core_hz() / 1_000_000)?;
    let panel = settings.panel;
    writeln!(out, "panel: {} {}x{}", panel.chip(), panel.width(), panel.height())?;

    let (name, max_hz) = match settings.bus {
        Bus::Spi(_) => ("spi", settings.spi_hz),
        Bus::Spi3 => ("spi3", settings.spi_hz),
        Bus::I2c => ("i2c", settings.i2c_hz),
    };
    let divider = even_divider(max_hz);
    writeln!(out, "bus: {name}, divider {divider}, {} Hz", core_hz() / divider)?;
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
            writeln!(out, "first picture: {bytes} bytes, {} us after entry", micros(time))
        }
    }
}

/// What commands can change.
pub fn state(kernel: &Kernel, out: &mut dyn Write) -> fmt::Result {
    let display = kernel.screen.display();
    let on_or_off = |on: bool| if on { "on" } else { "off" };
    writeln!(out, "size: {}x{}", display.size().width, display.size().height)?;
    writeln!(out, "rotate: {}", display.frame().rotation().degrees())?;
    writeln!(out, "power: {}", on_or_off(display.is_powered()))?;
    writeln!(out, "invert: {}", on_or_off(display.is_inverted()))?;
    writeln!(out, "app: {}", Or(kernel.app.as_ref().map(|running| running.app()), "none"))?;
    writeln!(out, "led: {}", kernel.led_lit.map_or("released", on_or_off))?;
    match &kernel.fan {
        Some(fan) => writeln!(out, "fan: {}", Or(fan.percent(), "absent")),
        None => writeln!(out, "fan: not started"),
    }
}

pub fn stats(screen: &Screen, out: &mut dyn Write) -> fmt::Result {
    let (traffic, last) = (screen.display().traffic(), screen.last_flush);
    writeln!(out, "bytes: {}\ntransfers: {}", traffic.bytes, traffic.transfers)?;
    writeln!(out, "flushes: {}\nrepairs: {}", screen.flushes, screen.repairs)?;
    let (micros, nanos) = (micros(last.time), last.time.subsec_nanos() % 1000);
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
    let length = BASE64_STANDARD.encode_slice(&bytes, &mut text).map_err(|_| fmt::Error)?;
    writeln!(out, "frame {}", str::from_utf8(&text[..length]).map_err(|_| fmt::Error)?)
}

/// Lists who answers on I2C.
pub fn scan(kernel: &mut Kernel, out: &mut dyn Write) -> Result<(), Error> {
    let mut i2c = kernel.board.i2c(kernel.settings.i2c_hz)?;
    let mut found = 0u128;
    // The addresses outside this range are reserved.
    for address in 0x08..=0x77 {
        found |= u128::from(i2c.probe(address)?) << address;
    }
    out.write_str(if found == 0 { "found: nothing" } else { "found:" })?;
    for address in (0..128).filter(|address| found >> address & 1 == 1) {
        write!(out, " {address:#04x}")?;
    }
    Ok(writeln!(out)?)
}

pub fn missing_panel(kernel: &mut Kernel, fault: Error, out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "warning: the panel does not answer: {fault}")?;
    if matches!(fault, Error::I2c(error) if error.fault == I2cFault::NoAcknowledge) {
        scan(kernel, out).map_err(|_| fmt::Error)?;
    }
    Ok(())
}
