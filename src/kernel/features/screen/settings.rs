//! The panel's words: which glass it is, and how it is wired.

use crate::{
    board::{
        ChipSelect, Gpio, PinInUse,
        owners::{SharedBus, Taken},
    },
    devices::oled::{Chip, Panel, PanelBuilder, Supply},
    display::Rotation,
    kernel::{
        service::words,
        settings::{Arbiter, Bus, Cause, Line, PanelWiring, values::*},
    },
};

const USUAL_DC: Gpio = Gpio::pin::<25>();
const SPI: Bus = Bus::Spi(Line::Gpio(USUAL_DC));
const BUSES: [(&str, Bus); 4] =
    [("spi", SPI), ("spi3", Bus::Spi3), ("i2c", Bus::I2c), ("none", Bus::None)];
const SUPPLIES: [(&str, Supply); 2] =
    [("internal", Supply::Internal), ("external", Supply::External)];

words! {
    panel: (u32, u32), size, "64x48, 128x64 or another size in multiples of 8, from 32x16 to 128x64";
    chip: Chip = Chip::Ssd1306, chip, "ssd1306, sh1106, ssd1305, ssd1309 or ssd1315";
    offset: (u8, Option<u8>), offset, "COLUMN or COLUMN,ROW";
    com: u8, |text| byte(text).filter(|pins| pins & 0xF == 2).or(hex_byte(text)), "0x02, 0x12, 0x22 or 0x32";
    mirror: bool, switch, "on or off";
    vcc: Supply, |text| named(text, &SUPPLIES), "internal or external";
    bus: Bus = SPI, |text| named(text, &BUSES), "spi, spi3 or i2c, or none";
    dc: Line, line, "gpio0 to gpio27, or ce1";
    reset: Option<Line>, |text| or_none(text, line), "gpio0 to gpio27, ce1 or none";
    address: u8 = 0x3C, |text| address(text, 0x3C..=0x3D), "0x3c or 0x3d";
    i2c_hz: u32 = 400_000, |text| hertz(text, 1_000_000), "10k to 1M";
    spi_hz: u32, |text| hertz(text, 10_000_000), "10k to 10M";
    rotate: Rotation = Rotation::Deg0, rotation, "0, 90, 180 or 270";
    contrast: u8, byte, "0 to 255";
    wrap: bool = false, |text| named(text, &[("words", true), ("edge", false)]), "words or edge";
    refresh: u32 = 5, seconds, "whole seconds, or 0 for never";
    sleep: u32 = 0, seconds, "whole seconds, or 0 for never";
    shift: u32 = 0, seconds, "whole seconds, or 0 for never";
}

/// A size that a panel can have.
fn size(text: &str) -> Option<(u32, u32)> {
    let (at, separator) = text.char_indices().find(|(_, c)| matches!(c, 'x' | 'X' | '×' | '*'))?;
    let (width, height) = (text.get(..at)?, text.get(at + separator.len_utf8()..)?);
    let (width, height) = (digits(width, 10)?, digits(height, 10)?);
    Panel::builder(Chip::Ssd1306, width, height).try_build().ok().map(|_| (width, height))
}

fn chip(text: &str) -> Option<Chip> {
    Chip::ALL.iter().copied().find(|chip| chip.name().eq_ignore_ascii_case(text))
}

/// A column, and perhaps a row.
fn offset(text: &str) -> Option<(u8, Option<u8>)> {
    match text.split_once(',') {
        Some((column, row)) => Some((byte(column)?, Some(byte(row)?))),
        None => Some((byte(text)?, None)),
    }
}

/// As datasheets write it: `12` or `12h`.
fn hex_byte(text: &str) -> Option<u8> {
    digits(less_unit(text, "h"), 16).or(number(text))?.try_into().ok()
}

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub panel: Panel,
    pub wiring: PanelWiring,
    /// The program has a pin that the panel cannot do without, so there is no panel.
    pub missing_pin: Option<PinInUse>,
    pub address: u8,
    pub i2c_hz: u32,
    pub spi_hz: u32,
    pub rotation: Rotation,
    pub contrast: u8,
    pub wraps_words: bool,
    pub refresh: u32,
    pub sleep: u32,
    pub shift: u32,
}

impl Config {
    /// The fastest clock for the panel's bus.
    pub fn hz(&self) -> u32 {
        if self.wiring.bus == Bus::I2c { self.i2c_hz } else { self.spi_hz }
    }
}

impl Words {
    pub(super) fn resolve(&self, arbiter: &mut Arbiter<'_>) -> Config {
        let (panel, chip) = (self.describe_panel(arbiter), self.chip());
        let mut bus = self.bus();
        if bus == Bus::Spi3 && !chip.has_3_wire_spi() {
            arbiter.refuse("bus", Cause::No3WireSpi(chip));
            bus = SPI;
        }
        let limit = chip.max_spi_hz();
        if self.spi_hz.is_some_and(|hz| hz > limit) {
            arbiter.refuse("spi_hz", Cause::TooFast(chip));
        }
        let wiring = self.wire(bus, arbiter);
        Config {
            panel,
            wiring: wiring.unwrap_or(PanelWiring { bus: Bus::None, reset: None, address: 0 }),
            missing_pin: wiring.err(),
            address: self.address(),
            i2c_hz: self.i2c_hz(),
            spi_hz: self.spi_hz.map_or(limit, |hz| hz.min(limit)),
            rotation: self.rotate(),
            contrast: self.contrast.unwrap_or(panel.contrast),
            wraps_words: self.wrap(),
            refresh: self.refresh(),
            sleep: self.sleep(),
            shift: self.shift(),
        }
    }

    fn wire(&self, mut bus: Bus, arbiter: &mut Arbiter<'_>) -> Result<PanelWiring, PinInUse> {
        let outcome = match bus {
            Bus::I2c => arbiter.owners.share(SharedBus::I2c),
            Bus::None => Ok(()),
            _ => arbiter.owners.take(ChipSelect::Ce0, "the panel's chip select"),
        };
        if let Err(taken @ Taken(pin, _)) = outcome {
            arbiter.refuse("bus", Cause::Taken(pin.into(), taken));
            return Err(PinInUse(pin));
        }
        if let Bus::Spi(dc) = &mut bus {
            *dc = arbiter
                .choose("dc", "D/C", self.dc.map(Some), Some(*dc))
                .ok_or(PinInUse(USUAL_DC))?;
        }
        let usual_reset = match bus {
            Bus::I2c | Bus::None => None,
            Bus::Spi(Line::Ce1) => Some(Line::Gpio(USUAL_DC)),
            _ => Some(Line::Ce1),
        };
        let reset = arbiter.choose("reset", "reset", self.reset, usual_reset);
        let is_on_i2c =
            bus == Bus::I2c && arbiter.take_address("address", "the panel", self.address());
        Ok(PanelWiring { bus, reset, address: if is_on_i2c { self.address() } else { 0 } })
    }

    /// The table's panel with this chip and size, or one like it, changed by each word that is possible.
    fn describe_panel(&self, arbiter: &mut Arbiter<'_>) -> Panel {
        let chip = self.chip();
        let usual = Panel::ALL.iter().copied().find(|panel| panel.chip() == chip);
        let sized = self.panel.and_then(|(width, height)| {
            Panel::find(chip, width, height)
                .or(Panel::builder(chip, width, height).try_build().ok())
        });
        let mut panel = sized.or(usual).unwrap_or(Panel::SSD1306_64X48);
        let mut change =
            |word: &str, change: &dyn Fn(PanelBuilder) -> Option<PanelBuilder>| match change(
                panel.to_builder(),
            )
            .map(PanelBuilder::try_build)
            {
                Some(Ok(changed)) => panel = changed,
                Some(Err(reason)) => arbiter.refuse(word, Cause::Impossible(reason)),
                None => {}
            };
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
