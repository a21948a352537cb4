//! `oledpi send`

use std::{
    ffi::OsString,
    io::{IsTerminal, stdin},
    sync::mpsc::RecvTimeoutError,
};

use anyhow::{Result, ensure};

use super::{
    keyboard::{TICK, keyboard},
    options::{ScreenshotOptions, TargetOptions, setting_word},
};
use oledpi_host::{
    input::text::Decoder,
    session::{Reply, Session},
    system::stop,
};

/// Run one console command, or scroll piped text on the panel
///
/// It prints the reply, and fails if the command did.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oledpi send led on\n  oledpi send 'text Hello\\n'\n  dmesg | oledpi send"
)]
pub struct Send {
    /// The command; without one, standard input is shown as text
    line: Vec<String>,
    #[command(flatten)]
    screenshot: ScreenshotOptions,
    #[command(flatten)]
    target: TargetOptions,
}

/// Joins a word such as the `-5C` of `send text -5C` to the one before it, so that it is not taken
/// for an option. All of `send`'s own have two dashes, and may still follow the command.
pub fn protect_text(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut kept: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_text = matches!(argument.as_encoded_bytes(), [b'-', second, ..] if *second != b'-');
        match &mut kept[..] {
            [_, command, .., word]
                if is_text && *command == "send" && !word.as_encoded_bytes().starts_with(b"-") =>
            {
                word.push(" ");
                word.push(argument);
            }
            _ => kept.push(argument),
        }
    }
    kept
}

impl Send {
    pub fn execute(self) -> Result<()> {
        ensure!(
            !self.line.is_empty() || !stdin().is_terminal(),
            "give a command, such as `oledpi send help`, or pipe text in"
        );
        stop::catch_signals()?;
        let mut target = self.target.connect()?;
        let session = &mut target.session;
        let reply = match &self.line[..] {
            [] => scroll_input(session).map(|()| Reply::default()),
            words => session.command(&command_line(words)),
        };
        for line in reply.as_ref().map_or(&session.unfinished_reply, |reply| &reply.lines) {
            say!("{line}");
        }
        reply?.into_result()?;
        target.finish(&self.screenshot)
    }
}

/// Shows input as it comes, so that `tail -f` works.
fn scroll_input(session: &mut Session) -> Result<()> {
    let (input, mut decoder) = (keyboard(), Decoder::default());
    let mut has_ended = false;
    while !has_ended && !stop::requested() {
        let had_met_it = decoder.has_met_windows_1252;
        let text = match input.recv_timeout(TICK) {
            Ok(bytes) => decoder.feed(&bytes),
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => {
                has_ended = true;
                decoder.finish()
            }
        };
        if decoder.has_met_windows_1252 && !had_met_it {
            eprintln!("note: the text is not UTF-8, so it is read as Windows-1252");
        }
        text.split_inclusive('\n').try_for_each(|line| session.print(line))?;
    }
    Ok(())
}

/// The shell has taken the quotes off a binding that is one argument of `set`.
fn command_line(words: &[String]) -> String {
    let is_a_set = words.first().is_some_and(|name| name.eq_ignore_ascii_case("set"));
    let quoted = |word: &String| {
        let is_one_setting = is_a_set
            && word.contains(' ')
            && word.split(' ').next().is_some_and(|first| first.contains('='));
        setting_word(word).ok().filter(|_| is_one_setting).unwrap_or(word.clone())
    };
    Vec::from_iter(words.iter().map(quoted)).join(" ")
}
