//! `oledpi build` and `oledpi sd`

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use oledpi::kernel::settings::Settings;

use super::options::KernelOptions;
use oledpi_host::{
    card::{self, CMDLINE, SETTINGS, STORE, Target, cmdline, firmware, settings},
    input::words::check_words,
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
        let kernel = crate::load_kernel(self.kernel.as_deref())?;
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
  oledpi sd /media/me/bootfs --settings pad.txt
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
            for line in &target.restore()? {
                say!("{line}");
            }
        } else {
            self.write(&target)?;
        }
        if target.folder().is_some() {
            say!("Eject the card before you take it out.");
        }
        Ok(())
    }

    fn write(&self, target: &Target) -> Result<()> {
        target.check_format().context("nothing was written")?;
        let before = cmdline::words_in(&target.file(CMDLINE)?.unwrap_or_default());
        let given_file = self.kernel.settings_file()?;
        let old_file = target.file(SETTINGS)?;
        // A card's own files stay where they are, but an image is made anew.
        let keeps_files = self.keep || target.folder().is_some();
        let file = given_file
            .as_deref()
            .or(old_file.as_deref().filter(|_| keeps_files))
            .unwrap_or_default();
        let kept =
            [if self.keep { &before[..] } else { &[] }, &settings::cmdline_words(file)].concat();
        let line = cmdline::compose(&kept, &self.kernel.set)?;
        self.check(&line, file, given_file.is_some())?;

        let mut files =
            card::own_files(crate::load_kernel(self.kernel.kernel.as_deref())?.image, &line);
        files.extend(given_file.clone().map(|file| (SETTINGS, file)));
        for name in [SETTINGS, STORE].into_iter().filter(|_| self.keep && target.folder().is_none())
        {
            let is_given = files.iter().any(|(given, _)| *given == name);
            files.extend(target.file(name)?.filter(|_| !is_given).map(|contents| (name, contents)));
        }
        files.extend(self.find_firmware(target.folder())?);

        for backup in target.write(&files)? {
            say!("Kept the old file as {}", backup.display());
        }
        let card = self.target.display();
        let names = Vec::from_iter(files.iter().map(|(name, _)| *name));
        say!("{card} has {}\nSettings written: {line}", names.join(", "));
        let dropped = Vec::from_iter(
            cmdline::dropped(&before, &line, &self.kernel.set).iter().map(ToString::to_string),
        );
        if !dropped.is_empty() && !self.keep {
            say!("Settings dropped: {} (--keep would have kept them)", dropped.join(" "));
        }
        match (&given_file, &old_file, keeps_files) {
            (None, Some(_), true) => {
                say!("{SETTINGS} stays as it was, and its words override these")
            }
            (None, Some(_), false) => say!("{SETTINGS} was dropped (--keep would have kept it)"),
            _ => {}
        }
        let all_words = format!("{line} {}", cmdline::join(&settings::words(file)));
        let in_force = Settings::parse(all_words.as_bytes(), &mut |_| {});
        if let Some(font) =
            in_force.font_file.filter(|font| !matches!(target.file(font.as_str()), Ok(Some(_))))
        {
            eprintln!(
                "warning: the card has no {font} yet; copy it there, or send it with `oledpi put {font}`"
            );
        }
        if in_force.usb {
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

    /// The mistakes of a file that is on the card already do not stop the rest from being written.
    fn check(&self, line: &str, file: &[u8], is_given: bool) -> Result<()> {
        let is_ours = self.kernel.kernel.is_none();
        match check_words(line, file, is_ours) {
            Err(mistakes)
                if !is_given
                    && mistakes
                        .to_string()
                        .lines()
                        .all(|line| line.trim_start().starts_with(SETTINGS)) =>
            {
                eprintln!("warning: {mistakes}")
            }
            outcome => outcome.context("nothing was written")?,
        }
        let is_read = file.is_empty() || Settings::parse(line.as_bytes(), &mut |_| {}).card;
        if is_read {
            settings::warn_of_overrides(file, &self.kernel.set);
        } else {
            eprintln!("warning: with oled.card=off, {SETTINGS} is not read");
        }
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
