//! `oledpi put`, `oledpi get` and `oledpi install`

use std::{
    fs,
    io::{Write, stdout},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, anyhow, ensure};

use super::{
    load,
    options::{KernelOptions, RateOptions, TargetOptions},
    progress::with_a_bar,
};
use oledpi_host::{
    card::{CMDLINE, CONFIG, KERNEL, PREVIOUS_KERNEL, SETTINGS, boot_files, settings},
    input::words::duration,
    line::{files, install},
    session::Session,
    system::stop,
};

/// Copy a file to the card in a running board
///
/// If the power goes meanwhile, the card's file is wholly the old one or wholly the new. A settings.txt is
/// checked first, and takes effect at once. A file with which the board would not boot, or could not be
/// reached again, is refused.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oledpi put settings.txt\n  oledpi put pad.txt --as settings.txt"
)]
pub struct Put {
    /// The file, of up to 16 MiB
    file: PathBuf,
    /// Its name on the card, which for a new file must be 8.3 [default: its own]
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,
    /// Write it even if the board may then not boot, or not be reached over this line
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    target: TargetOptions,
}

impl Put {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        let unreadable = || format!("cannot read {}", self.file.display());
        let length = fs::metadata(&self.file).with_context(unreadable)?.len();
        ensure!(
            length <= files::LARGEST_FILE as u64,
            "{} is too large: the limit is 16 MiB",
            self.file.display()
        );
        let contents = fs::read(&self.file).with_context(unreadable)?;
        let name = self
            .name
            .unwrap_or_else(|| self.file.file_name().unwrap_or_default().to_string_lossy().into());
        let mut target = self.target.connect()?;
        put(&mut target.session, &name, &contents, self.force)?;
        target.close()
    }
}

fn put(session: &mut Session, name: &str, contents: &[u8], is_forced: bool) -> Result<()> {
    let is_called = |known: &str| name.eq_ignore_ascii_case(known);
    let mut has_kept_a_kernel = false;
    let warnings = with_a_bar(|bar| {
        if !is_forced {
            check(session, name, contents)?;
        }
        has_kept_a_kernel =
            is_called(KERNEL) && install::keep_the_previous(session, contents, bar)?;
        (if is_forced { files::force } else { files::put })(session, name, contents, bar)
    });
    for warning in warnings.with_context(|| format!("cannot put {name}"))? {
        eprintln!("warning: {warning}");
    }
    say!("The card has {name}: {} bytes", contents.len());
    if has_kept_a_kernel {
        say!("The previous kernel is {PREVIOUS_KERNEL}.");
    }
    if is_called(SETTINGS) {
        say!("Its settings have taken effect.");
    } else if [KERNEL, CONFIG, CMDLINE].into_iter().any(is_called) {
        say!("It takes effect at the next boot.");
    } else if settings::looks_like_settings(contents) {
        eprintln!(
            "warning: {name} looks like settings, but the board reads only {SETTINGS}; add --as {SETTINGS}"
        );
    }
    Ok(())
}

fn check(session: &mut Session, name: &str, contents: &[u8]) -> Result<()> {
    let greeting = files::connect(session)?;
    // A kernel that guards its line knows better what it booted with.
    if greeting.offers.force && name.eq_ignore_ascii_case(SETTINGS) {
        return Ok(());
    }
    let is_reached_over_usb = greeting.is_over_usb || session.is_the_boards_usb();
    let file = &mut |name: &str| Ok(files::get_if_there(session, name)?.unwrap_or_default());
    boot_files::check(name, contents, boot_files::Board { is_reached_over_usb, file })
        .map_err(|cause| anyhow!("{cause:#}; --force writes it all the same"))
}

/// Copy a file from the card in a running board
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  oledpi get settings.txt\n  oledpi get cmdline.txt --out -")]
pub struct Get {
    /// Its name on the card
    name: String,
    /// Where it goes, or - to print it [default: its name, and another file there is kept as NAME.bak]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    target: TargetOptions,
}

impl Get {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        ensure!(
            !self.name.contains(['/', '\\']),
            "only the files in the card's top folder can be reached"
        );
        let mut target = self.target.connect()?;
        let contents = with_a_bar(|bar| files::get(&mut target.session, &self.name, bar))
            .with_context(|| format!("cannot get {}", self.name))?;
        let path = self.out.as_deref().unwrap_or(Path::new(&self.name));
        if path == "-" {
            stdout().write_all(&contents)?;
            return target.close();
        }
        if self.out.is_none() && fs::read(path).is_ok_and(|old| old != contents) {
            let backup = oledpi_host::card::free_backup_name(path);
            fs::rename(path, &backup).with_context(|| format!("cannot keep {}", path.display()))?;
            say!("Kept the old file as {}", backup.display());
        }
        fs::write(path, &contents).with_context(|| format!("cannot write {}", path.display()))?;
        say!("{}: {} bytes", path.display(), contents.len());
        target.close()
    }
}

/// Make a kernel the card's, over the cable
///
/// It is first started from RAM, and written only if it comes up. The card's previous kernel is kept as
/// kernel8.prv.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  oledpi install\n  oledpi install --kernel kernel8.img")]
pub struct Install {
    /// Your own kernel, as an image or an ELF file, instead of the standard one
    #[arg(long, value_name = "FILE")]
    kernel: Option<PathBuf>,
    /// The board's port, such as /dev/ttyACM0 or COM3, or its serial number [default: the only board or adapter]
    #[arg(long, value_name = "DEVICE")]
    port: Option<String>,
    #[command(flatten)]
    rate: RateOptions,
    /// How long the kernel may be silent before it counts as hung
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "10s")]
    timeout: Duration,
}

impl Install {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        let options = KernelOptions { kernel: self.kernel, ..KernelOptions::default() };
        install_on(|| self.rate.open(self.port.as_deref()), self.timeout, &options)
    }
}

/// With the `settings.txt` of `options`, if they have one.
pub fn install_on(
    open: impl FnOnce() -> Result<Session>,
    patience: Duration,
    options: &KernelOptions,
) -> Result<()> {
    let kernel = load::prepare(options)?;
    install::check_installable(&kernel.image).context("cannot install the kernel")?;
    let mut session = open()?;
    oledpi_host::kernel::cache::keep(&kernel.image);
    session.patience = patience;
    session.elf = kernel.elf;
    let is_new = with_a_bar(|bar| install::install(&mut session, &kernel.image, bar))
        .context("cannot install the kernel")?;
    if is_new {
        say!(
            "The card's {KERNEL} is now this kernel, which is running. The previous one is {PREVIOUS_KERNEL}."
        );
    } else {
        say!("The card has this kernel already.");
    }
    options.settings_file()?.map_or(Ok(()), |file| put(&mut session, SETTINGS, &file, false))
}
