//! Values as people type them on the command line.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use oledpi::kernel::{check_settings_file, settings::Settings};

/// Longer than any run, and short enough to add to the present.
pub const FOR_EVER: Duration = Duration::from_secs(u32::MAX as u64);

/// The value that `text` names, in any case.
pub fn one_of<T: Copy>(text: &str, names: &[(&str, T)]) -> Result<T> {
    let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|&(_, value)| value).with_context(|| {
        format!("use one of {}", names.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", "))
    })
}

pub fn parse_size(text: &str) -> Result<(usize, usize)> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=1024).contains(side));
    let size =
        text.split_once(['x', 'X']).and_then(|(width, height)| side(width).zip(side(height)));
    size.with_context(|| format!("{text:?} is not a size such as 64x48"))
}

/// A time with a unit, or else in seconds.
pub fn duration(text: &str) -> Result<Duration> {
    let time = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds)?,
        Err(_) => humantime::parse_duration(text).ok().context("use a time such as 2s or 500ms")?,
    };
    Ok(time.min(FOR_EVER))
}

/// The settings in a command line, all of whose words must be good.
pub fn strict_settings(line: &str) -> Result<Settings> {
    let mut problems = Vec::new();
    let settings =
        Settings::parse(line.as_bytes(), &mut |problem| problems.push(problem.to_string()));
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(settings)
}

/// Fails if the kernel would warn of a word or of a key's command. A user's kernel may have more
/// commands, so there an unknown one is only a warning.
pub fn check_words(line: &str, file: &[u8], is_our_kernel: bool) -> Result<()> {
    let mut problems = Vec::new();
    check_settings_file(line.as_bytes(), file, &mut |finding| {
        if finding.is_unknown_command && !is_our_kernel {
            eprintln!("warning: {finding}. That is right only if your program adds this command");
        } else if finding.is_accepted {
            eprintln!("warning: {finding}");
        } else {
            problems.push(finding.to_string());
        }
    });
    ensure!(problems.is_empty(), "{}", problems.join(if file.is_empty() { "; " } else { "\n  " }));
    Ok(())
}
