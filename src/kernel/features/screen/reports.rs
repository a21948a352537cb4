//! What the console says about the panel. Programs read these too, so each line is `key: value`.

use base64::display::Base64Display;
use embedded_graphics_core::prelude::*;

use super::{sender::Statistics, settings::Config};
use crate::{
    board::{ChipSelect, clock::even_divider},
    devices::oled::Supply,
    display::{Display, Frame},
    kernel::{
        console::encoding::BASE64,
        service::Io,
        settings::{Bus, PanelWiring},
        text::{Or, Print, Text, on_or_off},
    },
};

const RATED_I2C_HZ: u32 = 400_000;

pub fn info(config: &Config, io: &mut Io<'_>) {
    let (&Config { panel, wiring, .. }, hz) = (config, config.hz());
    writeln!(io, "panel: {} {}x{}", panel.chip(), panel.width(), panel.height());
    let (column, row) = panel.offset();
    let vcc = if panel.supply() == Supply::Internal { "internal" } else { "external" };
    write!(io, "glass: offset {column},{row}, com {:#04x}, ", panel.com_pins());
    writeln!(io, "mirror {}, vcc {vcc}", on_or_off(panel.is_mirrored()));

    let name = match wiring.bus {
        Bus::Spi(_) => "spi",
        Bus::Spi3 => "spi3",
        Bus::I2c => "i2c",
        Bus::None => return writeln!(io, "bus: none"),
    };
    let core_hz = io.firmware().identity().core_hz;
    let divider = even_divider(core_hz, hz);
    writeln!(io, "bus: {name}, divider {divider}, {} Hz", core_hz / divider);
    if wiring.bus == Bus::I2c && hz > RATED_I2C_HZ {
        writeln!(
            io,
            "note: oled.i2c_hz is beyond the panel's rating of {RATED_I2C_HZ} Hz; some modules fail there"
        );
    }
}

pub fn check(config: &Config, io: &mut Io<'_>) {
    const UNKNOWN: &str = "note: a panel on SPI never answers, so only its wires were tested, and not whether it is there";
    let wiring @ PanelWiring { bus, address, .. } = config.wiring;
    if bus.is_spi() {
        return match io.panel_link().find_a_short(wiring) {
            Some(short) => writeln!(io, "panel: {short}"),
            None => writeln!(io, "panel: ok\n{UNKNOWN}"),
        };
    }
    let (other, mut answers) =
        (address ^ 1, |address: u8| io.buses().i2c_probe(address, config.hz()));
    match (bus == Bus::I2c).then(|| (answers(address), answers(other))) {
        Some((Ok(true), _)) => writeln!(io, "panel: ok"),
        Some((Err(error), _)) => writeln!(io, "panel: {error}"),
        Some((_, Ok(true))) => {
            writeln!(
                io,
                "panel: nothing at {address:#04x}, but {other:#04x} answers; set oled.address={other:#04x}"
            )
        }
        Some(_) => writeln!(
            io,
            "panel: nothing at {address:#04x}; check its supply, and whether SDA and SCL are swapped"
        ),
        None => {}
    }
}

pub fn wiring(PanelWiring { bus, reset, address }: PanelWiring, out: &mut dyn Print) {
    match bus {
        Bus::Spi(dc) => write!(out, "cs ce0, dc {}", ChipSelect::from(dc)),
        Bus::Spi3 => write!(out, "cs ce0"),
        Bus::I2c => write!(out, "address {address:#04x}"),
        Bus::None => write!(out, "no panel"),
    }
    write!(out, ", reset {}", Or(reset.map(ChipSelect::from), "none"));
}

pub fn state(display: &Display<()>, config: &Config, out: &mut dyn Print) {
    let Size { width, height } = display.size();
    writeln!(out, "size: {width}x{height}\nrotate: {}", config.rotation.degrees());
    writeln!(out, "power: {}", on_or_off(display.is_powered()));
    writeln!(out, "invert: {}\ncontrast: {}", on_or_off(display.is_inverted()), config.contrast);
}

pub fn stats(
    &Statistics { traffic, flushes, repairs, last_flush }: &Statistics,
    out: &mut dyn Print,
) {
    writeln!(out, "bytes: {}\ntransfers: {}", traffic.bytes, traffic.transfers);
    writeln!(out, "flushes: {flushes}\nrepairs: {repairs}");
    let (bytes, time) = last_flush;
    let micros = time.as_micros() as u64;
    let nanos = time.subsec_nanos() % 1000;
    writeln!(out, "last flush: {bytes} bytes, {micros}.{nanos:03} us");
}

/// A report of the picture.
pub type OfFrame = fn(&Frame, &mut dyn Print);

/// The picture for a person: a character for each pixel.
pub fn picture(frame: &Frame, out: &mut dyn Print) {
    let area = frame.bounding_box();
    for y in area.rows() {
        let mut row = Text::<128>::default();
        for x in area.columns() {
            row.print(if frame.is_lit(Point::new(x, y)) { "#" } else { "." });
        }
        writeln!(out, "{}", &*row);
    }
}

/// The picture for a program: the command that would show it again.
pub fn frame_command(frame: &Frame, out: &mut dyn Print) {
    let bytes: heapless::Vec<u8, 1024> = frame.bytes().collect();
    writeln!(out, "frame {}", Base64Display::new(&bytes, &BASE64));
}
