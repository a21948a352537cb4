//! What to simulate.

use std::{collections::BTreeMap, path::PathBuf};

use anyhow::{Context, Result, ensure};
use oledpi::{
    board::{ChipSelect, Gpio},
    devices::oled::{Panel, Supply},
    kernel::{
        Key,
        settings::{Bus, Matrix, Settings},
    },
};
use oledpi_mock::{
    oled::{Chip, Glass},
    pi::{Model, PanelBus, SecondBus, Switch, Wiring},
};

use super::{CardImage, ChipKind, ChipValues, Directive, Mounting, own_chips::second_bus};
use crate::{
    card::{cmdline, settings},
    input::words::{one_of, strict_settings},
    kernel::Kernel,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Board {
    #[default]
    Pi3,
    /// QEMU's Pi 3, whose firmware gives another name.
    Zero2,
    Pi4,
}

impl Board {
    pub fn model(self) -> Model {
        if self == Self::Pi4 { Model::Pi4 } else { Model::Pi3 }
    }

    pub fn can_be_a_usb_device(self) -> bool {
        self != Self::Pi3
    }
}

impl From<Model> for Board {
    fn from(model: Model) -> Self {
        if model == Model::Pi4 { Self::Pi4 } else { Self::Pi3 }
    }
}

pub struct Config {
    pub board: Board,
    /// Whether the console is reached through the simulated PC, as long as that has the board's port.
    pub talks_over_usb: bool,
    pub kernel: Kernel,
    pub command_line: String,
    pub card: Option<CardImage>,
    /// The command line, and then the words of the card's `settings.txt`.
    pub all_words: String,
    pub wiring: Wiring,
    pub mounting: Mounting,
    /// What the other parts are wired by.
    pub wired: Settings,
    /// More chips on I2C, by their address.
    pub i2c_devices: BTreeMap<u8, ChipKind>,
    pub second_panel: Option<(Glass, SecondBus)>,
    /// Where a debugger is awaited, with the guest halted at reset.
    pub gdb_port: Option<u16>,
    /// Carried out before the first instruction.
    pub directives: Vec<Directive>,
    /// Puts the console on a pseudo-terminal, like a board's serial port.
    pub pty: bool,
    /// Makes the guest's clock count a nanosecond for each instruction.
    pub count_instructions: bool,
    /// With that, a sleep ends at once and exactly on time, so the host's speed does not show.
    /// It is for timing a boot: an idle kernel then no longer answers commands. And the mock feeds nothing
    /// in, since QEMU would take its stops for sleeps too, and let the clock leap to the next timer.
    pub skip_sleep: bool,
    pub capture: Option<PathBuf>,
    pub waveform: Option<PathBuf>,
    pub sound: Option<PathBuf>,
    /// The GIF, and its scale.
    pub recording: Option<(PathBuf, usize)>,
}

impl Config {
    /// A bench wired as `command_line` says, which is how a user would wire it.
    pub fn new(board: impl Into<Board>, kernel: Kernel, command_line: &str) -> Result<Self> {
        // The kernel itself names any bad word.
        let settings = Settings::parse(command_line.as_bytes(), &mut |_| {});
        let board = board.into();
        Ok(Self {
            board,
            talks_over_usb: settings.usb && board.can_be_a_usb_device(),
            kernel,
            command_line: command_line.to_owned(),
            card: None,
            all_words: command_line.to_owned(),
            wiring: wiring(&settings)?,
            mounting: Mounting::of(command_line, ""),
            wired: settings,
            i2c_devices: BTreeMap::new(),
            second_panel: None,
            gdb_port: None,
            directives: Vec::new(),
            pty: false,
            count_instructions: false,
            skip_sleep: false,
            capture: None,
            waveform: None,
            sound: None,
            recording: None,
        })
    }

    /// The same with a card, which is on, as after `oledpi sd`. Its settings count for the wiring too.
    pub fn with_card(
        board: impl Into<Board>,
        kernel: Kernel,
        words: &str,
        card: CardImage,
    ) -> Result<Self> {
        let is_read = Settings::parse(format!("oled.card=on {words}").as_bytes(), &mut |_| {}).card;
        let file = if is_read { &card.settings[..] } else { &[] };
        let command_line =
            format!("oled.card=on {} {words}", cmdline::join(&settings::cmdline_words(file)));
        let all_words = format!("{command_line}\n{}", cmdline::join(&settings::words(file)));
        Ok(Self { command_line, card: Some(card), ..Self::new(board, kernel, &all_words)? })
    }

    /// Wires the bench as the command line and then `words` say, which the kernel is not told.
    pub fn wire_as(&mut self, words: &str) -> Result<()> {
        let line = format!("{} {words}", self.all_words);
        self.wired = strict_settings(&line).context("--wired")?;
        self.wiring = wiring(&self.wired)?;
        self.mounting = Mounting::of(&self.all_words, words);
        Ok(())
    }

    /// Puts a chip on the I2C bus.
    pub fn add_i2c_device(&mut self, kind: ChipKind, values: ChipValues) -> Result<()> {
        if self.i2c_devices.get(&values.address) != Some(&kind) {
            self.make_room_at(values.address)?;
        }
        self.i2c_devices.insert(values.address, kind);
        self.directives.push(Directive::I2c(values));
        Ok(())
    }

    /// Adds the panel that `128x32:0x3d` or `sh1106-128x64:7,24` describes.
    pub fn add_second_panel(&mut self, text: &str) -> Result<()> {
        let parts =
            text.split_once(':').and_then(|(panel, bus)| Some((panel.trim(), second_bus(bus)?)));
        let (panel, bus) = parts.context(
            "use SIZE:ADDRESS or SIZE:CS,DC[,RESET], such as 128x32:0x3d or sh1106-128x64:7,24",
        )?;
        let (chip, size) = panel.split_once('-').unwrap_or(("ssd1306", panel));
        let panel = strict_settings(&format!("oled.chip={chip} oled.panel={size}"))?.panel;
        if let SecondBus::I2c(address) = bus {
            self.make_room_at(address)?;
        }
        self.second_panel = Some((glass(panel)?, bus));
        Ok(())
    }

    /// The fan gives way, since it is there unasked.
    fn make_room_at(&mut self, address: u8) -> Result<()> {
        ensure!(
            self.wiring.bus != PanelBus::I2c { address },
            "the panel is at {address:#04x}; give the other chip another address"
        );
        ensure!(!self.i2c_devices.contains_key(&address), "two chips are at {address:#04x}");
        self.wiring.fan_address.take_if(|fan| *fan == address);
        Ok(())
    }
}

/// The mock's glass for one of the library's panels. For a panel in the library's table it is the
/// mock's own idea of that module, so that a mistake in either table shows.
pub fn glass(panel: Panel) -> Result<Glass> {
    let chip = one_of(panel.chip().name(), &Chip::NAMES)?;
    let usual = Glass::find(chip, panel.width() as usize, panel.height() as usize)
        .context("the mock lacks this panel")?;
    if Panel::ALL.contains(&panel) {
        return Ok(usual);
    }
    let (column, row) = panel.offset();
    Ok(Glass {
        first_column: column.into(),
        first_com: row.into(),
        needs_internal_reference: false,
        mirrored: panel.is_mirrored(),
        external_supply: panel.supply() == Supply::External,
        ..usual.with_com_pins(panel.com_pins())
    })
}

fn wiring(settings: &Settings) -> Result<Wiring> {
    let pin = |line: ChipSelect| line.pin().number();
    let switch = |key: Key, pin: Gpio, row: Option<Gpio>| {
        (key.to_string(), Switch { pin: pin.number(), row: row.map(Gpio::number) })
    };
    let of_the_matrix = settings
        .matrix
        .iter()
        .flat_map(Matrix::iter)
        .map(|(key, row, column)| switch(key, column, Some(row)));
    Ok(Wiring {
        keys: settings
            .keys
            .iter()
            .map(|(key, pin)| switch(key, pin, None))
            .chain(of_the_matrix)
            .collect(),
        glass: glass(settings.panel)?,
        bus: match settings.bus {
            Bus::Spi(dc) => PanelBus::Spi4 { dc: pin(dc.into()) },
            // The bench always has a panel, but nobody gets to see this one.
            Bus::Spi3 | Bus::None => PanelBus::Spi3,
            Bus::I2c => PanelBus::I2c { address: settings.address },
            other => anyhow::bail!("the mock lacks the bus {other:?}"),
        },
        reset: settings.reset.map(|line| pin(line.into())),
        max_i2c_hz: settings.i2c_hz.max(400_000),
        adc_select: settings.adc.map(pin),
        fan_address: Some(settings.fan),
        led: settings.led.map(|led| led.number()),
    })
}
