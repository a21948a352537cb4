//! From wishes to settings: defaults, and checks across settings.

use super::{
    App, Settings, pins,
    problem::{Cause, Problem, Report},
    wishes::Wishes,
};
use crate::{
    devices::oled::{Chip, Panel},
    display::Font,
};

impl Settings {
    /// Reads a command line. Each word that cannot be followed goes to `report`, and its setting
    /// keeps the default. Of two words for one setting, the later wins.
    pub fn parse(command_line: &[u8], report: &mut dyn FnMut(Problem<'_>)) -> Self {
        Wishes::read(command_line, report).resolve(report)
    }
}

impl Wishes {
    fn resolve(self, report: &mut Report<'_>) -> Settings {
        let chip = self.chip.unwrap_or(Chip::Ssd1306);
        let usual = if chip == Chip::Sh1106 { Panel::SH1106_128X64 } else { Panel::SSD1306_64X48 };
        let panel =
            self.panel.map_or(Some(usual), |(width, height)| Panel::find(chip, width, height));
        let panel = panel.unwrap_or_else(|| {
            report(Problem::of_setting("panel", Cause::NoSuchPanel(chip)));
            usual
        });

        let limit = chip.max_spi_hz();
        if self.spi_hz.is_some_and(|hz| hz > limit) {
            report(Problem::of_setting("spi_hz", Cause::TooFast(chip)));
        }

        let pins::Wiring { bus, reset, adc, led } = pins::assign(&self, report);
        let mut app = self.app.unwrap_or(App::Demo);
        if app == App::Ldr && adc.is_none() {
            report(Problem::of_setting("app", Cause::NeedsAdc));
            app = App::Demo;
        }
        Settings {
            app,
            panel,
            bus,
            reset,
            address: self.address.unwrap_or(0x3C),
            i2c_hz: self.i2c_hz.unwrap_or(400_000),
            spi_hz: self.spi_hz.map_or(limit, |hz| hz.min(limit)),
            rotation: self.rotate.unwrap_or_default(),
            contrast: self.contrast.unwrap_or(panel.contrast),
            font: self.font.unwrap_or(Font::WIDE),
            adc,
            fan: self.fan.unwrap_or(0x40),
            led,
            refresh: self.refresh.unwrap_or(5),
            sleep: self.sleep.unwrap_or(0),
            watchdog: self.watchdog.unwrap_or(false),
        }
    }
}
