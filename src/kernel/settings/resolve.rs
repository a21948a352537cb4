//! From what the words request to the settings in force: defaults, and checks across settings.

use core::fmt;

use super::{
    ALL_LAYERS, App, Bus, Lcd, Settings,
    file::SettingsFile,
    pins,
    problem::{Cause, Problem, Report},
    table::Requested,
    words,
};
use crate::{
    board::UsbId,
    devices::oled::{Chip, Panel, PanelBuilder},
    display::Font,
};

impl Settings {
    /// Reads a command line. Each word that cannot be followed goes to `report`, and its setting
    /// keeps the default. Of two words for one setting, the later wins.
    pub fn parse(command_line: &[u8], report: &mut dyn FnMut(Problem<'_>)) -> Self {
        Requested::read(command_line, report).resolve(report)
    }

    /// The key, without `oled.`, and the value of each of our words in a command line, good or bad.
    pub fn words(command_line: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
        words::settings(command_line, words::Prefix::Required).pairs()
    }

    /// A word for a command line, in whichever quotes make it read back as this key and value.
    pub fn word(key: &str, value: &str) -> impl fmt::Display {
        let (opening, closing) = words::quotes_for(value);
        fmt::from_fn(move |f| write!(f, "oled.{key}={opening}{value}{closing}"))
    }

    /// Gives `take` the key and the value of each good word of a `settings.txt`, down to its first layer.
    pub fn words_of_file(file: &[u8], take: &mut dyn FnMut(&dyn fmt::Display, &str)) {
        let Ok(file) = SettingsFile::open(file) else { return };
        file.read(&mut |_, line| match line {
            Ok(entry) if entry.layer == ALL_LAYERS => take(&entry.name, entry.value),
            _ => {}
        });
    }

    /// Each bare word that follows one of ours and is not Linux's, after that one's key.
    pub fn stray_words(command_line: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
        words::settings(command_line, words::Prefix::Required).filter_map(|word| match word {
            words::Word::Stray { after, word } => Some((after, word)),
            words::Word::Setting(..) => None,
        })
    }
}

impl Requested {
    pub fn resolve(&self, report: &mut Report<'_>) -> Settings {
        let (requested, has_a_fan) = self.with_the_hat();
        Settings { fan_runs_from_boot: has_a_fan, ..requested.with_defaults(report) }
    }

    fn with_defaults(mut self, report: &mut Report<'_>) -> Settings {
        let panel = self.describe_panel(report);
        let chip = panel.chip();
        if self.bus.take_if(|bus| *bus == Bus::Spi3 && !chip.has_3_wire_spi()).is_some() {
            report(Problem::of_setting("bus", Cause::No3WireSpi(chip)));
        }
        let limit = chip.max_spi_hz();
        if self.spi_hz.is_some_and(|hz| hz > limit) {
            report(Problem::of_setting("spi_hz", Cause::TooFast(chip)));
        }

        let pins::Wiring { bus, reset, adc, led, keys, matrix, encoder, mut lcd, buzzer, lamps } =
            pins::assign(&self, report);
        let address = self.address.unwrap_or(0x3C);
        let fan = self.fan.unwrap_or(0x40);
        for (taken, reason) in [
            (Some(fan), "the fan has that address; change the backpack's with its jumpers"),
            (
                (bus == Bus::I2c).then_some(address),
                "the panel has that address; change the backpack's with its jumpers",
            ),
        ] {
            if lcd.take_if(|lcd| Some(*lcd) == taken.map(Lcd::Backpack)).is_some() {
                report(Problem::of_setting("lcd", Cause::Because(reason)));
            }
        }
        let mut app = self.app.unwrap_or(App::Demo);
        if app == App::Ldr && adc.is_none() {
            report(Problem::of_setting("app", Cause::NeedsAdc));
            app = App::Demo;
        }
        let usb_is_for_a_bios = self.usb.unwrap_or_default().1;
        Settings {
            app,
            panel,
            bus,
            reset,
            address,
            i2c_hz: self.i2c_hz.unwrap_or(400_000),
            spi_hz: self.spi_hz.map_or(limit, |hz| hz.min(limit)),
            rotation: self.rotate.unwrap_or_default(),
            contrast: self.contrast.unwrap_or(panel.contrast),
            font: self.font.map_or(Font::WIDE, |(font, _)| font),
            font_file: self.font.and_then(|(_, file)| file),
            wraps_words: self.wrap.unwrap_or(false),
            adc,
            fan,
            led,
            keys,
            matrix,
            debounce: self.debounce.unwrap_or(10),
            fan_runs_from_boot: false,
            refresh: self.refresh.unwrap_or(5),
            sleep: self.sleep.unwrap_or(0),
            watchdog: self.watchdog.unwrap_or(false),
            loader: self.loader.unwrap_or(true) && self.lock != Some(true),
            lock: self.lock.unwrap_or(false),
            usb: self.usb.unwrap_or_default().0,
            usb_is_for_a_bios,
            buzzer_rests_high: self.buzzer_rest.unwrap_or(false),
            card: self.card.unwrap_or(false),
            layout: self.layout.unwrap_or_default(),
            pace: self.pace.unwrap_or(4),
            lamps,
            encoder,
            buzzer,
            lcd,
            lcd_size: self.lcd_size.unwrap_or((16, 2)),
            usb_id: self.usb_id.unwrap_or(if usb_is_for_a_bios {
                UsbId::FOR_TESTING_WITH_A_BIOS
            } else {
                UsbId::FOR_TESTING
            }),
        }
    }

    /// The table's panel with this chip and size, or one like it, changed by each word that is possible.
    fn describe_panel(&self, report: &mut Report<'_>) -> Panel {
        let chip = self.chip.unwrap_or(Chip::Ssd1306);
        let usual = Panel::ALL
            .iter()
            .copied()
            .find(|panel| panel.chip() == chip)
            .unwrap_or(Panel::SSD1306_64X48);
        let mut panel = self.panel.map_or(usual, |(width, height)| {
            Panel::find(chip, width, height)
                .or(Panel::builder(chip, width, height).try_build().ok())
                .unwrap_or(usual)
        });
        let mut change =
            |key: &str, change: &Change<'_>| change_panel(&mut panel, key, change, report);
        change("mirror", &|panel| self.mirror.map(|mirrored| panel.mirrored(mirrored)));
        change("offset", &|panel| {
            let (column, row) = self.offset?;
            Some(row.map_or(panel, |row| panel.row_offset(row)).first_column(column))
        });
        change("com", &|panel| self.com.map(|pins| panel.com_pins(pins)));
        change("vcc", &|panel| self.vcc.map(|supply| panel.supply(supply)));
        panel
    }
}

/// `None` if its word was not given.
type Change<'a> = dyn Fn(PanelBuilder) -> Option<PanelBuilder> + 'a;

fn change_panel(panel: &mut Panel, key: &str, change: &Change<'_>, report: &mut Report<'_>) {
    match change(panel.to_builder()).map(PanelBuilder::try_build) {
        Some(Ok(changed)) => *panel = changed,
        Some(Err(reason)) => report(Problem::of_setting(key, Cause::Impossible(reason))),
        None => {}
    }
}
