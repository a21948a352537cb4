//! `oledpi send`

use std::{
    ffi::OsString,
    io::{IsTerminal, stdin},
    sync::mpsc::{Receiver, RecvTimeoutError},
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};

use super::{
    keyboard::keyboard,
    options::{ScreenshotOptions, TargetOptions, setting_word},
    turns::{Turn, Turns},
};
use oledpi_host::{input::text::Decoder, session::last_clear, system::stop};

/// A script writes a screen in several pieces, with less than this between them.
const PAUSE_BETWEEN_SCREENS: Duration = Duration::from_millis(30);
const LONGEST_GATHERING: Duration = Duration::from_millis(250);
const REMEMBERED_BYTES: usize = 16 << 10;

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
        if self.line.is_empty() {
            let mut turns = Turns::new(&self.target, target)?;
            return match scroll_input(&mut turns) {
                Err(error) if !stop::requested() => Err(error),
                _ => turns.finish(&self.screenshot),
            };
        }
        let reply = target.session.command(&command_line(&self.line));
        for line in reply.as_ref().map_or(&target.session.unfinished_reply, |reply| &reply.lines) {
            say!("{line}");
        }
        reply?.into_result()?;
        target.finish(&self.screenshot)
    }
}

/// Shows input as it comes, so that `tail -f` works. It has the port only while it draws.
fn scroll_input(turns: &mut Turns<'_>) -> Result<()> {
    let (input, mut decoder, mut screen) = (keyboard(), Decoder::default(), String::new());
    loop {
        stop::check()?;
        let had_met_it = decoder.has_met_windows_1252;
        let (bytes, has_ended) = gather(&input);
        let text = decoder.feed(&bytes) + &if has_ended { decoder.finish() } else { String::new() };
        if decoder.has_met_windows_1252 && !had_met_it {
            eprintln!("note: the text is not UTF-8, so it is read as Windows-1252");
        }
        remember(&text, &mut screen);
        let draw = |turn: Turn<'_>, text: &str| {
            let again = (turn.must_redraw && !screen.is_empty()).then(|| format!("\x1bc{screen}"));
            turn.session.print(again.as_deref().unwrap_or(text))
        };
        if !text.is_empty() || turns.is_time_to_look() {
            turns.work(|turn| draw(turn, &text))?;
        }
        if has_ended {
            return turns.settle(|turn| draw(turn, ""));
        }
        turns.end_the_turn();
    }
}

/// What arrives together, and whether that was the end.
fn gather(input: &Receiver<Vec<u8>>) -> (Vec<u8>, bool) {
    let (mut bytes, mut started) = (Vec::new(), None);
    while bytes.len() < REMEMBERED_BYTES
        && started.is_none_or(|first: Instant| first.elapsed() < LONGEST_GATHERING)
    {
        match input.recv_timeout(PAUSE_BETWEEN_SCREENS) {
            Ok(more) => bytes.extend(more),
            Err(cause) => return (bytes, cause == RecvTimeoutError::Disconnected),
        }
        started.get_or_insert_with(Instant::now);
    }
    (bytes, false)
}

/// Keeps in `screen` enough text to draw the picture again.
fn remember(text: &str, screen: &mut String) {
    *screen += text;
    let excess = screen.ceil_char_boundary(screen.len().saturating_sub(REMEMBERED_BYTES));
    screen.drain(..excess.max(last_clear(screen).unwrap_or(0)));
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
