//! `oledpi replay`

use std::{collections::HashSet, fs::File, path::PathBuf};

use anyhow::{Context, Result, ensure};
use oledpi_mock::{
    Chip as _,
    capture::Transfer,
    oled::{Glass, Module},
};

use super::{options::setting_word, view};
use oledpi_host::{
    input::{
        capture,
        words::{parse_size, strict_settings},
    },
    pictures::files::save_picture,
    sim::{Mounting, glass},
};

const MOST_WARNINGS: usize = 100;

/// Draw a bus capture
///
/// A capture has a transfer a line, in hex: `C ae d5 80` for commands, `D 00 ff` for data, and
/// `I 3c 00 ae` for an I2C write. Broken hardware rules are warnings.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oledpi replay boot.wire --panel 128x64 --screenshot boot.png")]
pub struct Replay {
    /// The capture
    file: PathBuf,
    /// The panel's size [default: 64x48 for the ssd1306, 128x32 for the ssd1305, else 128x64]
    #[arg(long, value_parser = parse_size)]
    panel: Option<(usize, usize)>,
    /// The controller: ssd1306, sh1106, ssd1305, ssd1309 or ssd1315 [default: ssd1306]
    #[arg(long)]
    chip: Option<String>,
    /// What else differs from the usual module: hat, offset, com, mirror or vcc, as in cmdline.txt
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting_word)]
    set: Vec<String>,
    /// Write the picture as PNG, or as PBM if the name ends in .pbm
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
}

impl Replay {
    fn glass(&self) -> Result<Glass> {
        let size = self.panel.map(|(width, height)| format!("oled.panel={width}x{height}"));
        let chip = self.chip.as_ref().map(|chip| format!("oled.chip={chip}"));
        let line = Vec::from_iter(chip.into_iter().chain(size).chain(self.set.clone())).join(" ");
        glass(strict_settings(&line).context("no such panel")?.panel)
    }

    pub fn execute(self) -> Result<()> {
        let glass = self.glass()?;
        let name = || self.file.display().to_string();
        let mut module = Module::new(glass, 1);
        let (mut reported, mut ignored, mut is_empty) = (Vec::new(), HashSet::new(), true);
        let replay = |line: usize, transfer: Transfer| {
            is_empty = false;
            if let Some(address) =
                module.replay(&transfer).filter(|&address| ignored.insert(address))
            {
                eprintln!(
                    "warning: line {line}: address {address:02x} is ignored; a panel has 3c or 3d"
                );
            }
            for violation in module.take_violations() {
                if reported.len() < MOST_WARNINGS && !reported.contains(&violation) {
                    eprintln!("warning: line {line}: {violation}");
                    reported.push(violation);
                }
            }
        };
        capture::read(File::open(&self.file).with_context(name)?, replay).with_context(name)?;
        ensure!(!is_empty, "{}: there is no transfer in it", name());
        if reported.len() == MOST_WARNINGS {
            eprintln!("warning: only the first {MOST_WARNINGS} broken rules are named");
        }
        if !module.is_lit() {
            eprintln!("warning: the capture does not turn the display on");
        }
        let picture = Mounting::of("", &self.set.join(" ")).view(module.picture());
        view::print_picture(&picture);
        self.screenshot.map_or(Ok(()), |path| save_picture(&picture, &path))
    }
}
