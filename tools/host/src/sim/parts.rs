//! The parts that the settings add to the bench, and what a person sees of them.

use oledpi::{
    board::Gpio,
    devices::oled::Panel,
    display::{Font, Frame},
    kernel::{
        Transcript,
        settings::{Layout, Lcd, Settings},
    },
};
use oledpi_mock::{
    Buzzer, CommandChip, Hd44780, Lamp, LcdCell, LcdWiring, Picture, RegisterChip,
    pi::{AtAddress, Bench, SecondPanel},
    usb::Usb,
};

use super::{ChipKind, Config};

/// Between two displays in one picture.
const GAP: usize = 4;

pub fn plug_in(bench: &mut Bench, settings: &Settings) {
    let wiring = settings.lcd.and_then(|lcd| match lcd {
        Lcd::Backpack(address) => Some(LcdWiring::Backpack(address)),
        Lcd::Pins(pins) => Some(LcdWiring::Pins(pins.map(Gpio::number))),
        _ => None,
    });
    let size = (settings.lcd_size.0.into(), settings.lcd_size.1.into());
    if let Some(wiring) = wiring {
        bench.plug(Hd44780::new(wiring, size));
    }
    if let Some(pin) = settings.buzzer {
        let buzzer = if settings.buzzer_rests_high { Buzzer::active_low } else { Buzzer::new };
        bench.plug(buzzer(pin.number()));
    }
    for (name, pin) in ["num", "caps", "scroll"].into_iter().zip(settings.lamps) {
        if let Some(pin) = pin {
            bench.plug(Lamp::new(format!("{name} lamp"), pin.number()));
        }
    }
}

/// The parts that flags have added.
pub fn plug_in_the_users(bench: &mut Bench, config: &Config) {
    for (&address, kind) in &config.i2c_devices {
        match kind {
            ChipKind::Registers => _ = bench.i2c_devices.insert(address, RegisterChip::default()),
            ChipKind::Commands => bench.plug(AtAddress(address, CommandChip::default())),
        }
    }
    if let Some((glass, bus)) = config.second_panel {
        bench.plug(SecondPanel::new(glass, bus));
    }
}

/// The text and the keys that the PC has got.
pub fn typed(bench: &Bench, layout: Layout) -> String {
    let mut transcript = Transcript::new(layout);
    for (_, report) in bench.device::<Usb>().iter().flat_map(|usb| &usb.pc.reports) {
        transcript.hear(report);
    }
    transcript.text
}

/// In a frame. The mock has no ROM, so its letters are those of the library's small font.
pub fn lcd_picture(lcd: &Hd44780) -> Picture {
    const MARGIN: usize = 3;
    let dots = |cell: &LcdCell| {
        let mut frame = Frame::new(Panel::SSD1306_64X48);
        match *cell {
            LcdCell::Drawn(rows) => return Picture::from_fn(5, 8, |x, y| rows[y] << x & 0x10 != 0),
            LcdCell::Doubtful(0xFF) => return Picture::from_fn(5, 8, |_, _| true),
            LcdCell::Rom(character) => frame.write_at((0, 0), Font::NARROW, character),
            LcdCell::Doubtful(_) => frame.write_inverse_at((0, 0), Font::NARROW, '?'),
        }
        let columns = Vec::from_iter(frame.bytes().take(6));
        Picture::from_fn(6, 8, |x, y| columns[x] >> y & 1 == 1)
    };
    let cells = Vec::from_iter(lcd.cells().iter().map(|row| Vec::from_iter(row.iter().map(dots))));
    let (width, height) = (6 * cells[0].len() + 2 * MARGIN, 9 * cells.len() + 2 * MARGIN - 1);
    Picture::from_fn(width, height, |x, y| {
        let is_of_the_frame = x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let (x, y) = (x.wrapping_sub(MARGIN), y.wrapping_sub(MARGIN));
        is_of_the_frame
            || cells
                .get(y / 9)
                .and_then(|row| row.get(x / 6))
                .is_some_and(|cell| cell.is_lit(x % 6, y % 9))
    })
}

/// One below the other.
pub fn stack(pictures: Vec<Picture>) -> Picture {
    let below = |upper: Picture, lower: Picture| {
        let width = upper.width.max(lower.width);
        let top = upper.height + GAP;
        Picture::from_fn(width, top + lower.height, |x, y| {
            let (picture, y) = if y < top { (&upper, y) } else { (&lower, y - top) };
            picture.is_lit(x.wrapping_sub((width - picture.width) / 2), y)
        })
    };
    pictures.into_iter().reduce(below).unwrap_or_else(|| Picture::from_fn(8, 8, |_, _| false))
}
