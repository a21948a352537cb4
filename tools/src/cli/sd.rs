//! `oledpi build` and `oledpi sd`

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use oledpi::kernel::settings::Settings;

use super::options::KernelOptions;
use crate::{
    card::{self, Target, cmdline, firmware},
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
  oledpi sd /media/me/bootfs --keep --set app=status
  oledpi sd /media/me/bootfs --restore
  oledpi sd card.img --firmware firmware/boot";

/// Fill a mounted SD card, or write a card image
///
/// A file of yours that would be overwritten is kept as NAME.bak, or NAME.bak2 and so on. The last one
/// that oledpi wrote is kept as NAME.prev.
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
    /// Keep the card's other settings; without this, --set replaces them all
    #[arg(long)]
    keep: bool,
    /// Put back what was on the card before oledpi
    #[arg(long, conflicts_with_all = ["firmware", "keep", "kernel", "set"])]
    restore: bool,
    #[command(flatten)]
    kernel: KernelOptions,
}

impl Sd {
    pub fn execute(self) -> Result<()> {
        let target = Target::new(&self.target)?;
        if self.restore {
            target.restore()?.iter().for_each(|line| say!("{line}"));
            return Ok(());
        }
        let before = cmdline::words_in(&target.cmdline()?);
        let kept = if self.keep { &before[..] } else { &[] };
        let line = cmdline::compose(kept, &self.kernel.set, self.kernel.kernel.is_none())?;
        let mut files = card::own_files(Kernel::load(self.kernel.kernel.as_deref())?.image, &line);
        files.extend(self.find_firmware(target.folder())?);

        for backup in target.write(&files)? {
            say!("Kept the old file as {}", backup.display());
        }
        let (card, names) =
            (self.target.display(), Vec::from_iter(files.iter().map(|(name, _)| *name)));
        say!("{card} has {}\nSettings written: {line}", names.join(", "));
        let dropped = Vec::from_iter(
            cmdline::dropped(&before, &line, &self.kernel.set).iter().map(ToString::to_string),
        );
        if !dropped.is_empty() && !self.keep {
            say!("Settings dropped: {} (--keep would have kept them)", dropped.join(" "));
        }
        if Settings::parse(line.as_bytes(), &mut |_| {}).usb {
            say!(
                "oled.usb=on works on the Zero 2 W (its socket marked USB), the Pi 4 and 400 (USB-C) and \
                 the 3A+ (with an A-to-A cable). A Pi 3B or 3B+ cannot use it."
            );
        }
        let quote = if card.to_string().contains(' ') { "\"" } else { "" };
        say!(
            "{}\nTo put back what was there before oledpi: oledpi sd {quote}{card}{quote} --restore",
            firmware::verdict(&files)
        );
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
