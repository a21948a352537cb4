//! Options that several commands share.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use clap::Args;
use oledpi::kernel::settings::Settings;
use oledpi_mock::Picture;

use super::view;
use oledpi_host::{
    card::{cmdline, settings},
    input::words::one_of,
    line::FASTEST_BAUD,
    pictures::files::save_picture,
    session::{Reply, Session, USUAL_BAUD, serial::Port},
    sim::{Board, CardImage, ChipKind, ChipValues, Config, Directive, Simulator},
};

/// Longer than the slowest reply: a 128x64 `screenshot` takes 0.8 s.
const BOARD_PATIENCE: Duration = Duration::from_secs(4);
const SIMULATOR_PATIENCE: Duration = Duration::from_secs(10);
/// How long a kernel that never says `ready` gets to draw, once its panel is lit.
const DRAWING_TIME: Duration = Duration::from_millis(300);

#[derive(Args, Clone, Default, PartialEq)]
pub struct KernelOptions {
    /// Your own kernel, as an image or an ELF file
    #[arg(long, value_name = "FILE")]
    pub kernel: Option<PathBuf>,
    /// A setting for cmdline.txt, such as panel=128x64
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting_word)]
    pub set: Vec<String>,
    /// The card's settings.txt, whose words override those of cmdline.txt
    #[arg(long, value_name = "FILE", env = "OLEDPI_SETTINGS", hide_env = true)]
    pub settings: Option<PathBuf>,
}

impl KernelOptions {
    pub fn settings_file(&self) -> Result<Option<Vec<u8>>> {
        self.settings.as_deref().map(settings::read).transpose()
    }

    /// The name and the bytes of the font that these or `file` name, if it lies beside the settings or here.
    fn font_file(&self, file: &[u8]) -> Option<(String, Vec<u8>)> {
        let words = format!("{} {}", self.set.join(" "), cmdline::join(&settings::words(file)));
        let name = Settings::parse(words.as_bytes(), &mut |_| {}).font_file?.to_string();
        let beside = self.settings.as_ref().map(|settings| settings.with_file_name(&name));
        let bytes = beside
            .into_iter()
            .chain([PathBuf::from(&name)])
            .find_map(|path| std::fs::read(path).ok())?;
        Some((name, bytes))
    }
}

pub fn setting_word(text: &str) -> Result<String> {
    let text = text.trim();
    ensure!(text.contains('='), "use KEY=VALUE, such as panel=128x64");
    let has_prefix = |word: &str, prefix: &str| {
        word.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    };
    let bare = |word: &'_ str| {
        if has_prefix(word, "oled.") { word[5..].to_owned() } else { word.to_owned() }
    };
    // The shell has taken the quotes off a binding, whose commands hold spaces.
    let is_a_binding =
        ["on.", "long.", "again.", "label."].iter().any(|role| has_prefix(&bare(text), role));
    if let Some((key, commands)) = text.split_once('=').filter(|_| is_a_binding) {
        return Ok(if commands.starts_with(['"', '\'', '“']) {
            format!("oled.{}={commands}", bare(key))
        } else {
            Settings::word(&bare(key), commands).to_string()
        });
    }
    // Several settings may come in one argument, and one may have spaces round its `=`.
    let joined = text.split('=').map(str::trim).collect::<Vec<_>>().join("=");
    ensure!(
        joined.split_whitespace().all(|word| word.contains('=')),
        "use KEY=VALUE, such as panel=128x64"
    );
    Ok(joined
        .split_whitespace()
        .map(|word| format!("oled.{}", bare(word)))
        .collect::<Vec<_>>()
        .join(" "))
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Simulator")]
pub struct SimulatorOptions {
    /// The board to simulate: pi3, zero2 or pi4 [default: pi3]
    #[arg(long, value_parser = board)]
    board: Option<Board>,
    #[command(flatten)]
    pub kernel: KernelOptions,
    /// Put this card image in the slot. The kernel writes into it
    #[arg(long, value_name = "FILE.img")]
    card: Option<PathBuf>,
    /// How the simulated hardware differs from what --set tells the kernel, such as offset=2
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting_word)]
    wired: Vec<String>,
    /// Drive an input pin: 0, 1, or open to leave it to its pull
    #[arg(long, value_name = "PIN=LEVEL", value_parser = Directive::gpio)]
    gpio: Vec<Directive>,
    /// Put a chip of 256 registers on I2C, such as 0x76:d0=60,fa=80 (all in hex)
    #[arg(long, value_name = "ADDRESS:REGISTER=VALUE,...", value_parser = ChipValues::parse)]
    i2c_device: Vec<ChipValues>,
    /// Put a chip that answers commands on I2C, such as 0x38:any=18,ac=1c8000060000 (all in hex)
    #[arg(long, value_name = "ADDRESS:COMMAND=REPLY,...", value_parser = ChipValues::parse)]
    i2c_commands: Vec<ChipValues>,
    /// Add a panel for the program to drive: 128x32:0x3d on I2C, or 128x32:CS,DC[,RESET] on SPI
    #[arg(long, value_name = "[CHIP-]SIZE:PLACE")]
    second_panel: Option<String>,
    /// An input of the MCP3008, 0 to 1023
    #[arg(long, value_name = "CHANNEL=VALUE", value_parser = Directive::adc)]
    adc: Vec<Directive>,
    /// The chip's temperature in degrees Celsius, or none
    #[arg(long, value_name = "DEGREES", value_parser = Directive::temperature, allow_negative_numbers = true)]
    temperature: Option<Directive>,
    /// The firmware's throttling flags: 1 under-voltage, 4 throttled
    #[arg(long, value_name = "HEX", value_parser = Directive::throttled)]
    throttled: Option<Directive>,
    /// A fault before boot: scramble (a warm panel), unplug, exception or dead-usb
    #[arg(long, value_parser = Directive::fault)]
    fault: Vec<Directive>,
    /// Leave the fan's chip off the bus
    #[arg(long)]
    no_fan: bool,
}

fn board(name: &str) -> Result<Board> {
    one_of(name, &[("pi3", Board::Pi3), ("zero2", Board::Zero2), ("pi4", Board::Pi4)])
}

impl SimulatorOptions {
    /// Whether any is given that makes no sense for a real board.
    pub fn describes_a_mock(&self) -> bool {
        *self != Self { kernel: self.kernel.clone(), ..Self::default() }
    }

    /// A card that is made for the run gets the font that the settings name.
    fn card_image(&self) -> Result<Option<CardImage>> {
        let file = self.kernel.settings_file()?;
        let font = self
            .kernel
            .font_file(file.as_deref().unwrap_or_default())
            .filter(|_| self.card.is_none());
        let card =
            CardImage::new(self.card.as_deref(), file.or(font.as_ref().map(|_| Vec::new())))?;
        Ok(card.map(|card| CardImage { font, ..card }))
    }

    pub fn start(&self) -> Result<Target> {
        let config = self.config()?;
        let simulator = Simulator::start(&config)?;
        let mut session = Session::new(simulator.clone(), SIMULATOR_PATIENCE);
        session.elf = config.kernel.elf;
        let has_console = wait_for_life(&mut session, &simulator, &self.kernel)?;
        Ok(Target { session, simulator: Some(simulator), has_console })
    }

    pub fn config(&self) -> Result<Config> {
        let kernel = crate::load_kernel(self.kernel.kernel.as_deref())?;
        let board = self.board.unwrap_or_default();
        let words = &self.kernel.set;
        let mut config = match self.card_image()? {
            Some(card) => {
                settings::warn_of_overrides(&card.settings, words);
                Config::with_card(board, kernel, &words.join(" "), card)?
            }
            None => Config::new(board, kernel, &words.join(" "))?,
        };
        if !self.wired.is_empty() {
            config.wire_as(&self.wired.join(" "))?;
        }
        let directives = self
            .gpio
            .iter()
            .chain(&self.adc)
            .chain(&self.temperature)
            .chain(&self.throttled)
            .chain(&self.fault);
        config.directives = directives.cloned().collect();
        for (kind, chips) in
            [(ChipKind::Registers, &self.i2c_device), (ChipKind::Commands, &self.i2c_commands)]
        {
            chips.iter().try_for_each(|values| config.add_i2c_device(kind, values.clone()))?;
        }
        self.second_panel
            .iter()
            .try_for_each(|panel| config.add_second_panel(panel))
            .context("--second-panel")?;
        config.wiring.fan_address.take_if(|_| self.no_fan);
        Ok(config)
    }
}

#[derive(Args, Default, PartialEq)]
pub struct RateOptions {
    /// The fastest rate to try for animations and for loading a kernel [default: 921600]
    #[arg(long, alias = "max-baud", value_name = "RATE", value_parser = clap::value_parser!(u32).range(i64::from(USUAL_BAUD)..))]
    baud: Option<u32>,
}

impl RateOptions {
    /// Opens `port`, or the only board or adapter.
    pub fn open(&self, port: Option<&str>) -> Result<Session> {
        let mut session = Session::new(Port::open(port)?, BOARD_PATIENCE);
        session.most_baud = self.baud.unwrap_or(FASTEST_BAUD);
        Ok(session)
    }
}

/// A board or the simulator.
#[derive(Args, Default, PartialEq)]
pub struct TargetOptions {
    /// The board's port, such as /dev/ttyACM0 or COM3, or its serial number [default: the only board or adapter]
    #[arg(long, value_name = "DEVICE")]
    port: Option<String>,
    #[command(flatten)]
    rate: RateOptions,
    /// Use the simulator instead of a board; any of its options implies this
    #[arg(long)]
    sim: bool,
    #[command(flatten)]
    simulator: SimulatorOptions,
}

pub struct Target {
    pub session: Session,
    pub simulator: Option<Simulator>,
    /// False for a simulated kernel that does not take our commands.
    pub has_console: bool,
}

impl TargetOptions {
    pub fn kernel(&self) -> Option<&std::path::Path> {
        self.simulator.kernel.kernel.as_deref()
    }

    /// The board, unless the simulator is asked for by more than a kernel. With no board at hand, a kernel
    /// alone does mean the simulator, unless a board `is_needed`.
    pub fn board_to_join(&self, is_needed: bool) -> Result<Option<Session>> {
        if self.sim || self.simulator.describes_a_mock() || !self.simulator.kernel.set.is_empty() {
            ensure!(
                !is_needed,
                "this is for a real board; for the simulator, use `oledpi run --gdb`"
            );
            return Ok(None);
        }
        let board = self.rate.open(self.port.as_deref());
        if is_needed || self.port.is_some() { board.map(Some) } else { Ok(board.ok()) }
    }

    /// The board with this serial number, or else whatever `connect` would find.
    pub fn reopen(&self, board: Option<&str>) -> Result<Session> {
        self.rate.open(board.or(self.port.as_deref()))
    }

    pub fn connect(&self) -> Result<Target> {
        if !self.sim && self.simulator == SimulatorOptions::default() {
            let session = self.rate.open(self.port.as_deref())?;
            return Ok(Target { session, simulator: None, has_console: true });
        }
        ensure!(
            self.port.is_none(),
            "--port is for a real board, and does not go with the simulator's options"
        );
        self.simulator.start()
    }
}

impl Target {
    /// For a command that is not about the picture.
    pub fn close(self) -> Result<()> {
        self.simulator.map_or(Ok(()), |simulator| simulator.finish().and(simulator.check_rules()))
    }

    /// Prints the simulator's picture, since there is no other way to see the result.
    pub fn finish(mut self, screenshot: &ScreenshotOptions) -> Result<()> {
        match self.simulator {
            Some(simulator) => {
                let picture = simulator.finish()?;
                view::print_picture(&picture);
                view::print_typed(&simulator);
                screenshot.save(&picture).and(simulator.check_rules())
            }
            None if screenshot.is_wanted() => {
                let size = self.session.run("state")?.size()?;
                screenshot.save(&self.session.screenshot(size)?)
            }
            None => Ok(()),
        }
    }
}

#[derive(Args, Default)]
pub struct ScreenshotOptions {
    /// Write the last picture as PNG, or as PBM if the name ends in .pbm
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// Image pixels for each of the panel's [default: 1 in a screenshot, 4 in a GIF]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=32))]
    pub scale: Option<u8>,
}

impl ScreenshotOptions {
    pub fn is_wanted(&self) -> bool {
        self.screenshot.is_some()
    }

    pub fn save(&self, picture: &Picture) -> Result<()> {
        let Some(path) = &self.screenshot else { return Ok(()) };
        save_picture(&picture.scaled(self.scale.unwrap_or(1).into()), path)
    }
}

/// Waits until the kernel is up, and returns whether it has our console. A user's kernel need not:
/// lighting the panel will do, and so will running on without hanging.
pub fn wait_for_life(
    session: &mut Session,
    simulator: &Simulator,
    options: &KernelOptions,
) -> Result<bool> {
    if simulator.uart_is_lent() && simulator.has_a_console() {
        return session.run("info").map(|_| true);
    }
    if options.kernel.is_none() && simulator.has_a_console() {
        return session.wait_until_ready().map(|_| true);
    }
    let mut banner = Reply::default();
    let mut deadline = Instant::now() + session.patience;
    let mut is_lit = false;
    while Instant::now() < deadline {
        match session.next_line(Instant::now() + DRAWING_TIME / 10)? {
            Some(line) if line == "ready" => return Ok(banner.is_our_banner()),
            line => banner.lines.extend(line),
        }
        if banner.is_our_banner() {
            return session.wait_until_ready().map(|_| true);
        }
        if !is_lit && simulator.bench(|bench| bench.panel.is_lit()) {
            is_lit = true;
            deadline = Instant::now() + DRAWING_TIME;
        }
    }
    ensure!(
        is_lit || simulator.is_healthy(session.patience),
        "{}",
        session.no_answer("picture and no `ready`")
    );
    Ok(false)
}
