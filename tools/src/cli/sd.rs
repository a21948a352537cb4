//! `oledpi build` and `oledpi sd`

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::options::KernelOptions;
use crate::{
    card::{self, Target, firmware},
    kernel::Kernel,
};

/// Write kernel8.img, and beside it kernel8.elf for a debugger
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oledpi build\n  oledpi build --kernel target/aarch64-unknown-none-softfloat/release/blinker"
)]
pub struct Build {
    /// Your own kernel's ELF file, instead of the standard kernel
    #[arg(long, value_name = "FILE")]
    kernel: Option<PathBuf>,
    /// Where the image goes
    #[arg(
        long,
        value_name = "FILE",
        env = "OLEDPI_IMAGE",
        hide_env = true,
        default_value = "target/kernel8.img"
    )]
    out: PathBuf,
}

impl Build {
    pub fn execute(self) -> Result<()> {
        let kernel = Kernel::load(self.kernel.as_deref())?;
        let write = || {
            self.out.parent().map_or(Ok(()), fs::create_dir_all)?;
            kernel
                .elf
                .as_ref()
                .map_or(Ok(()), |elf| fs::write(self.out.with_extension("elf"), elf))?;
            fs::write(&self.out, &kernel.image)
        };
        write().with_context(|| format!("cannot write {}", self.out.display()))?;
        say!("{}: {} bytes", self.out.display(), kernel.image.len());
        Ok(())
    }
}

const EXAMPLES: &str = "\
Examples:
  oledpi sd /media/me/bootfs --set panel=128x64 --set bus=i2c
  oledpi sd card.img --firmware firmware/boot";

/// Fill a mounted SD card, or write a card image
///
/// A file that would be overwritten is kept as NAME.bak, or NAME.bak2 and so on.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Sd {
    /// The card's folder, or NAME.img
    target: PathBuf,
    /// A folder with the Pi's boot firmware [default: the card's own, else Debian's raspi-firmware]
    #[arg(long, value_name = "DIR")]
    firmware: Option<PathBuf>,
    /// Do not download Debian's raspi-firmware
    #[arg(long)]
    offline: bool,
    #[command(flatten)]
    kernel: KernelOptions,
}

impl Sd {
    pub fn execute(self) -> Result<()> {
        let target = Target::new(&self.target)?;
        let kernel = Kernel::load(self.kernel.kernel.as_deref())?;
        let mut files = card::own_files(kernel.image, &self.kernel.set)?;
        files.extend(self.find_firmware(target.folder())?);

        for backup in target.write(&files)? {
            say!("Kept the old file as {}", backup.display());
        }
        let names: Vec<_> = files.iter().map(|(name, _)| *name).collect();
        say!("{} has {}\n{}", self.target.display(), names.join(", "), firmware::verdict(&files));
        Ok(())
    }

    fn find_firmware(&self, card: Option<&Path>) -> Result<card::Files> {
        let mut folders = Vec::new();
        if let Some(folder) = &self.firmware {
            ensure!(folder.is_dir(), "--firmware {} is not a folder", folder.display());
            // A checkout of the firmware's repository has it one level down.
            folders.extend([folder.clone(), folder.join("boot")]);
        }
        folders.extend(card.map(Path::to_owned));
        let files = firmware::gather(&folders)?;
        if self.firmware.is_some() || firmware::boots_any_board(&files) {
            return Ok(files);
        }
        match firmware::from_debian(!self.offline) {
            Ok(folder) => folders.push(folder),
            Err(error) => eprintln!("warning: no firmware from Debian's raspi-firmware: {error:#}"),
        }
        firmware::gather(&folders)
    }
}
