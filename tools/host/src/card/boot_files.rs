//! Whether a board would still boot, and could still be reached, with a new file on its card.

use anyhow::{Context, Result, bail, ensure};
use oledpi::kernel::settings::{OrbitalPort, Settings};

use super::{
    CMDLINE, CONFIG, KERNEL, SETTINGS, cmdline,
    ledger::{self, Ledger},
    settings,
};
use crate::{
    input::words::check_words,
    kernel::{Header, Kernel},
};

/// The board that is to get the file.
pub struct Board<'a> {
    pub is_reached_over_usb: bool,
    /// Fetches one of its files, or nothing.
    pub file: &'a mut dyn FnMut(&str) -> Result<Vec<u8>>,
}

const CLOSES_USB: &str = "it would turn off USB, which is the line that it comes over";

pub fn check(name: &str, contents: &[u8], board: Board<'_>) -> Result<()> {
    match &*name.to_ascii_lowercase() {
        KERNEL => check_kernel(contents),
        CONFIG => check_config(plain_text(contents)?, board.is_reached_over_usb),
        CMDLINE => check_cmdline(plain_text(contents)?, board),
        SETTINGS if board.is_reached_over_usb => {
            check_the_line(true, &(board.file)(CMDLINE)?, contents)
        }
        ledger::NAME => {
            let ledger = Ledger::parse(contents).filter(|ledger| !ledger.0.is_empty());
            ledger.map(drop).context("it is not the list that `oledpi sd --restore` follows")
        }
        _ => Ok(()),
    }
}

/// The firmware reads no other.
fn plain_text(contents: &[u8]) -> Result<&[u8]> {
    ensure!(!contents.trim_ascii().is_empty(), "it is empty");
    ensure!(!contents.contains(&0), "it is not plain text; save it as UTF-8");
    Ok(contents)
}

fn check_kernel(image: &[u8]) -> Result<()> {
    let kernel = Kernel::from_bytes(image.to_vec())?;
    ensure!(
        kernel.elf.is_none(),
        "the firmware cannot boot an ELF file; use `oledpi install --kernel`"
    );
    let header = Header::of(image)
        .context("it is not an oledpi kernel, so nothing could replace it over the cable")?;
    header.check_whole(image)?;
    ensure!(
        header.has_runtime,
        "it lacks oledpi's runtime, so nothing could replace it over the cable"
    );
    Ok(())
}

fn check_config(file: &[u8], is_reached_over_usb: bool) -> Result<()> {
    let text = String::from_utf8_lossy(file);
    let values = |key: &'static str| {
        let pairs = text.lines().filter_map(|line| line.split('#').next()?.split_once('='));
        pairs.filter(move |(name, _)| name.trim() == key).map(|(_, value)| value.trim())
    };
    for (key, needed) in [("arm_64bit", "1"), ("kernel", KERNEL), ("kernel_address", "0x80000")] {
        let is_needed = |value: &str| value.eq_ignore_ascii_case(needed);
        if values(key).next().is_none() || !values(key).all(is_needed) {
            bail!("the kernel needs {key}={needed}");
        }
    }
    ensure!(
        !is_reached_over_usb || values("otg_mode").all(|mode| mode == "0"),
        "with otg_mode=1 {CLOSES_USB}"
    );
    Ok(())
}

fn check_cmdline(file: &[u8], board: Board<'_>) -> Result<()> {
    let text = String::from_utf8_lossy(file);
    let (line, later_lines) = text.split_once(['\r', '\n']).unwrap_or((&text, ""));
    ensure!(
        cmdline::words_in(later_lines.as_bytes()).is_empty(),
        "the firmware may pass on only its first line"
    );
    cmdline::check_length(line)?;
    let in_settings_txt = (board.file)(SETTINGS)?;
    // Which commands and layers there are is for the kernel to judge.
    check_words(
        &cmdline::join(cmdline::words_in(file).iter().filter(|word| !word.key.contains('.'))),
        &[],
        true,
    )?;
    let Settings { card, loader, .. } = Settings::parse(file, &mut |_| {});
    ensure!(card, "without oled.card=on, no file could be put there again");
    ensure!(
        loader,
        "with oled.loader=off or oled.lock=on, it could not be changed again over the cable"
    );
    check_the_line(board.is_reached_over_usb, file, &in_settings_txt)
}

fn check_the_line(is_usb: bool, command_line: &[u8], file: &[u8]) -> Result<()> {
    let words = cmdline::join(&[cmdline::words_in(command_line), settings::words(file)].concat());
    let Settings { usb, orbital, .. } = Settings::parse(words.as_bytes(), &mut |_| {});
    ensure!(usb || !is_usb, "{CLOSES_USB}: it lacks usb=on");
    ensure!(
        is_usb || orbital != Some(OrbitalPort::Uart),
        "orbital=uart would take the line that it comes over"
    );
    Ok(())
}
