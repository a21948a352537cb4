//! `oledpi replay`

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, ensure};
use oledpi_mock::{
    Chip as _,
    oled::{Chip, Glass, Module},
};

use crate::{
    capture,
    files::save_picture,
    words::{one_of, parse_size},
};

/// Draw a bus capture
///
/// A capture has a transfer a line, in hex: `C ae d5 80` for commands, `D 00 ff` for data, and
/// `I 3c 00 ae` for an I2C write. Broken hardware rules are warnings.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oledpi replay boot.wire --panel 128x64 --screenshot boot.png")]
pub struct Replay {
    /// The capture
    file: PathBuf,
    /// The panel's size [default: 64x48, or 128x64 for the sh1106]
    #[arg(long, value_parser = parse_size)]
    panel: Option<(usize, usize)>,
    /// The controller
    #[arg(long, default_value = "ssd1306", value_parser = chip)]
    chip: Chip,
    /// Write the picture as PNG, or as PBM if the name ends in .pbm
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
}

fn chip(name: &str) -> Result<Chip> {
    one_of(name, &[("ssd1306", Chip::Ssd1306), ("sh1106", Chip::Sh1106)])
}

impl Replay {
    pub fn execute(self) -> Result<()> {
        let (width, height) =
            self.panel.unwrap_or(if self.chip == Chip::Sh1106 { (128, 64) } else { (64, 48) });
        let glass = Glass::find(self.chip, width, height).context(
            "no such panel; the ssd1306 has 64x48, 128x64, 128x32, 96x16, 72x40 and 64x32, the sh1106 128x64",
        )?;
        let name = || self.file.display().to_string();
        let transfers =
            capture::parse(&fs::read(&self.file).with_context(name)?).with_context(name)?;
        ensure!(!transfers.is_empty(), "{}: there is no transfer in it", name());

        let mut module = Module::new(glass, 1);
        let mut reported = Vec::new();
        for (line, transfer) in transfers {
            module.replay(&transfer);
            for violation in module.take_violations() {
                if !reported.contains(&violation) {
                    eprintln!("warning: line {line}: {violation}");
                    reported.push(violation);
                }
            }
        }
        if !module.is_lit() {
            eprintln!("warning: the capture does not turn the display on");
        }
        let picture = module.picture();
        say!("{}", picture.to_blocks().join("\n"));
        self.screenshot.map_or(Ok(()), |path| save_picture(&picture, &path))
    }
}
