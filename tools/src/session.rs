//! The console's protocol, the same for a board and for the simulator.

use std::{
    collections::VecDeque,
    fmt,
    io::Write,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::*;
use oledpi_mock::Picture;

use crate::{stop, symbols, words::parse_size};

pub const USUAL_BAUD: u32 = 115_200;
/// At a faster rate, the board waits a second for a line. It gets a blank one well before that.
const KEEP_ALIVE: Duration = Duration::from_millis(200);
const MAY_HAVE_LAPSED: Duration = Duration::from_millis(700);
/// A zero returns the board to the usual rate, at whichever rate it is sent.
pub const SLOW_DOWN: &[u8] = b"\0";
/// How long the board gets for that.
pub const SLOWING_TIME: Duration = Duration::from_millis(10);
/// Ctrl-U, which drops any half-typed line and any noise.
pub const KILL_LINE: &[u8] = b"\x15";
/// How often a wait looks up to see whether it should stop.
const GLANCE: Duration = Duration::from_millis(50);
/// Text is sent in pieces well under the console's longest line.
const TEXT_BYTES_PER_COMMAND: usize = 512;
/// How long after `ready` a command that was typed during the boot has been answered.
const AFTER_A_BOOT: Duration = Duration::from_secs(2);
const BACKSPACE: u8 = 0x08;
const LONGEST_LINE: usize = 1 << 16;

/// A serial line.
pub trait Link: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<()>;
    /// What has arrived, or nothing after `timeout`.
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>>;
    /// What it means, and what to do, when nothing has come back for `time`.
    fn silence(&self, time: Duration) -> String;

    /// Only a real port has a rate.
    fn set_baud(&mut self, _: u32) -> Result<()> {
        Ok(())
    }

    /// A model of the line keeps its own time.
    fn now(&self) -> Instant {
        Instant::now()
    }
}

#[derive(Debug, Default)]
pub struct Reply {
    /// All between the echo and the last line.
    pub lines: Vec<String>,
    /// What followed `error:`.
    pub error: Option<String>,
}

impl Reply {
    pub fn into_result(self) -> Result<Self> {
        self.error.as_ref().map_or(Ok(()), |error| Err(anyhow::anyhow!("{error}")))?;
        Ok(self)
    }

    /// The value on the line `key: value`.
    pub fn value(&self, key: &str) -> Result<&str> {
        let value = self.lines.iter().find_map(|line| line.strip_prefix(key)?.strip_prefix(": "));
        value.with_context(|| format!("the board did not report its {key}"))
    }

    /// Whether this is the banner of a kernel that has our console.
    pub fn is_our_banner(&self) -> bool {
        self.value("board").is_ok() && self.lines.iter().any(|line| line.starts_with("oledpi "))
    }

    /// The picture's size, from the reply to `state`.
    pub fn size(&self) -> Result<(usize, usize)> {
        parse_size(self.value("size")?)
    }
}

/// The board booted while a command was on its way.
#[derive(Debug)]
pub struct Restarted;

impl fmt::Display for Restarted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the board restarted")
    }
}

impl std::error::Error for Restarted {}

/// The kernel has printed this report, and halted.
#[derive(Debug)]
pub struct Crashed(String);

impl fmt::Display for Crashed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the kernel crashed: {}", self.0)
    }
}

impl std::error::Error for Crashed {}

/// How a reply ends: `ok`, or with what followed `error:`.
pub type Verdict = Result<(), String>;

pub fn verdict(line: &str) -> Option<Verdict> {
    let error = line.strip_prefix("error:").map(|cause| Err(cause.trim().to_owned()));
    error.or((line == "ok").then_some(Ok(())))
}

pub fn frame_command(picture: &Picture) -> String {
    format!("frame {}", BASE64_STANDARD.encode(picture.to_pages()))
}

pub struct Session {
    link: Box<dyn Link>,
    /// How long a reply may take.
    pub patience: Duration,
    /// Gets a copy of each line.
    pub transcript: Option<Box<dyn Write + Send>>,
    /// The running kernel's ELF file, to explain its crash reports.
    pub elf: Option<Vec<u8>>,
    /// No faster rate is tried.
    pub most_baud: u32,
    baud: u32,
    last_write: Instant,
    has_lapsed: bool,
    /// Whether a banner has begun, and whether one has ended since that was last asked.
    in_a_banner: bool,
    has_booted: bool,
    lines: VecDeque<String>,
    unfinished_line: Vec<u8>,
    /// A crash report that has begun.
    crash: Option<String>,
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.baud != USUAL_BAUD {
            // If this fails, the board slows down by itself.
            let _ = self.link.write(SLOW_DOWN).and_then(|()| self.link.set_baud(USUAL_BAUD));
        }
    }
}

impl Session {
    pub fn new(link: impl Link + 'static, patience: Duration) -> Self {
        Self {
            last_write: link.now(),
            link: Box::new(link),
            patience,
            transcript: None,
            elf: None,
            most_baud: USUAL_BAUD,
            baud: USUAL_BAUD,
            has_lapsed: false,
            in_a_banner: false,
            has_booted: false,
            lines: VecDeque::new(),
            unfinished_line: Vec::new(),
            crash: None,
        }
    }

    pub fn now(&self) -> Instant {
        self.link.now()
    }

    pub fn baud(&self) -> u32 {
        self.baud
    }

    /// Changes the rate at this end only.
    pub fn set_baud(&mut self, baud: u32) -> Result<()> {
        self.link.set_baud(baud)?;
        (self.baud, self.has_lapsed) = (baud, false);
        self.unfinished_line.clear();
        Ok(())
    }

    /// Whether the line is fast, but has been left alone for so long that the board may not be.
    pub fn has_lapsed(&self) -> bool {
        self.has_lapsed
    }

    /// Returns both ends to the usual rate.
    pub fn slow_down(&mut self) -> Result<()> {
        if self.baud != USUAL_BAUD {
            self.set_baud(USUAL_BAUD)?;
        }
        self.write(SLOW_DOWN)?;
        let until = self.now() + SLOWING_TIME;
        while let Some(left) =
            until.checked_duration_since(self.now()).filter(|left| !left.is_zero())
        {
            self.read(left)?;
        }
        Ok(())
    }

    /// Sends bytes as they are.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.has_lapsed |=
            self.baud != USUAL_BAUD && self.now() - self.last_write > MAY_HAVE_LAPSED;
        self.link.write(bytes)?;
        self.last_write = self.now();
        Ok(())
    }

    pub fn write_line(&mut self, line: &str) -> Result<()> {
        self.write(format!("{line}\n").as_bytes())
    }

    /// Bytes as they arrive, for a terminal.
    pub fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        if self.baud != USUAL_BAUD && self.now() - self.last_write > KEEP_ALIVE {
            self.write_line("")?;
        }
        let mut bytes = Vec::new();
        for byte in self.link.read(timeout)? {
            bytes.push(byte);
            if byte == b'\n' {
                let mut line = String::from_utf8_lossy(&self.unfinished_line).replace('\r', "");
                let places = self.elf.as_ref().and_then(|elf| symbols::places(elf, &line));
                for place in places.unwrap_or_default() {
                    bytes.extend(format!("  {place}\r\n").bytes());
                    line += &format!("\n  {place}");
                }
                self.lines.push_back(line);
                self.unfinished_line.clear();
            } else if byte == BACKSPACE {
                // The console rubs out what someone left half typed.
                while self.unfinished_line.pop().is_some_and(|byte| byte & 0xC0 == 0x80) {}
            } else if self.unfinished_line.len() < LONGEST_LINE {
                self.unfinished_line.push(byte);
            }
        }
        Ok(bytes)
    }

    /// For a caller that only wants the bytes: returns the text that was never asked for as lines.
    pub fn take_unread(&mut self) -> Vec<u8> {
        let lines = self.lines.drain(..).flat_map(|line| (line + "\r\n").into_bytes());
        lines.chain(self.unfinished_line.iter().copied()).collect()
    }

    /// The next line, if one comes before `deadline`. The end of a crash report is an error.
    pub fn next_line(&mut self, deadline: Instant) -> Result<Option<String>> {
        while self.lines.is_empty() {
            let left = deadline.saturating_duration_since(self.now());
            if left.is_zero() {
                return Ok(None);
            }
            stop::check()?;
            self.read(left.min(GLANCE))?;
        }
        let line = self.lines.pop_front().unwrap_or_default();
        if let Some(transcript) = &mut self.transcript {
            // The run matters more than its transcript, which may go to `head`.
            let _ = writeln!(transcript, "{line}");
        }
        self.in_a_banner |= line.starts_with("board: Raspberry Pi");
        if line == "ready" {
            self.has_booted |= std::mem::take(&mut self.in_a_banner);
        }
        if line.starts_with("panic: ") || line.starts_with("exception: ") {
            self.crash = Some(line.clone());
        } else if verdict(&line).is_some() {
            // It was only the echo of something typed.
            self.crash = None;
        } else if let Some(report) = self.crash.take_if(|_| line == "halted") {
            return Err(Crashed(report).into());
        }
        Ok(Some(line))
    }

    /// Whether the kernel has been seen to start since the last call.
    pub fn take_boot(&mut self) -> bool {
        std::mem::take(&mut self.has_booted)
    }

    /// The end of the next reply, if it comes before `deadline`.
    pub fn next_verdict(&mut self, deadline: Instant) -> Result<Option<Verdict>> {
        while let Some(line) = self.next_line(deadline)? {
            if let Some(verdict) = verdict(&line) {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    /// The lines before `last`, if it came within `time`.
    pub fn lines_until(&mut self, last: &str, time: Duration) -> Result<Option<Vec<String>>> {
        let (deadline, mut lines) = (self.now() + time, Vec::new());
        while let Some(line) = self.next_line(deadline)? {
            if line == last {
                return Ok(Some(lines));
            }
            lines.push(line);
        }
        Ok(None)
    }

    /// Returns the banner.
    pub fn wait_until_ready(&mut self) -> Result<Reply> {
        let lines = self.lines_until("ready", self.patience)?;
        Ok(Reply { lines: lines.with_context(|| self.no_answer("`ready`"))?, error: None })
    }

    pub fn no_answer(&self, awaited: &str) -> String {
        format!(
            "no {awaited} within {}: {}",
            humantime::format_duration(self.patience),
            self.link.silence(self.patience)
        )
    }

    /// Lets `time` pass, following the console.
    pub fn idle(&mut self, time: Duration) -> Result<()> {
        let deadline = self.now().checked_add(time).context("that is too long a time")?;
        while self.next_line(deadline)?.is_some() {}
        Ok(())
    }

    /// Runs one command. An `error:` from the kernel is in the reply; `Err` means there was no reply.
    pub fn command(&mut self, command: &str) -> Result<Reply> {
        ensure!(!command.contains(['\r', '\n']), "a command is one line; in text, write \\n");
        if command.trim_ascii().is_empty() {
            return Ok(Reply::default());
        }
        self.write_line(command)?;
        // The console acts on control characters, so their echo is not the line.
        let is_plain =
            !command.contains(|character: char| character.is_control() && character != '\t');
        self.reply(Some(command).filter(|_| is_plain))
    }

    /// The next reply. Lines before `echo` belong to something else.
    pub fn reply(&mut self, mut echo: Option<&str>) -> Result<Reply> {
        let mut deadline = self.now() + self.patience;
        let (mut reply, mut is_ours, mut has_restarted) = (Reply::default(), echo.is_none(), false);
        self.take_boot();
        while let Some(line) = self.next_line(deadline)? {
            if self.take_boot() {
                // The command may have been waiting for this very boot, and then its echo follows.
                (has_restarted, deadline) = (true, deadline.min(self.now() + AFTER_A_BOOT));
            }
            if echo.take_if(|echo| line == *echo).is_some() {
                is_ours = true;
                continue;
            }
            reply.error = line
                .strip_prefix("error:")
                .map(|cause| cause.trim().to_owned())
                .filter(|_| is_ours);
            if reply.error.is_some() || line == "ok" && echo.is_none() {
                return Ok(reply);
            }
            match echo {
                // A damaged line is echoed only as far as it was good.
                Some(echo) => is_ours = echo.starts_with(&line),
                None => reply.lines.push(line),
            }
        }
        if has_restarted {
            return Err(Restarted.into());
        }
        bail!("{}", self.no_answer("reply"))
    }

    /// Runs a command that must succeed.
    pub fn run(&mut self, command: &str) -> Result<Reply> {
        self.command(command)?.into_result()
    }

    pub fn show(&mut self, picture: &Picture) -> Result<()> {
        self.run(&frame_command(picture)).map(drop)
    }

    /// The kernel's idea of the picture.
    pub fn screenshot(&mut self, (width, height): (usize, usize)) -> Result<Picture> {
        let reply = self.run("screenshot base64")?;
        let frame = reply.lines.iter().find_map(|line| line.strip_prefix("frame "));
        let bytes = BASE64_STANDARD.decode(frame.context("no screenshot came")?)?;
        Picture::from_pages(width, height, &bytes).context("the screenshot has the wrong size")
    }

    /// Writes `text` on the panel. Whatever it holds, none of it becomes a command.
    pub fn print(&mut self, text: &str) -> Result<()> {
        text_commands(text).iter().try_for_each(|command| self.run(command).map(drop))
    }
}

fn text_commands(text: &str) -> Vec<String> {
    let mut commands: Vec<String> = Vec::new();
    for character in text.replace("\r\n", "\n").chars() {
        let mut plain = [0; 4];
        let piece = match character {
            '\\' => r"\\",
            '\n' => r"\n",
            '\x1b' => r"\e",
            '\r' => r"\e[G",
            '\x08' => r"\e[D",
            '\x0c' => r"\ec",
            // They end a control string, and so does this, which does nothing anywhere else.
            '\x07' | '\x18' | '\x1a' => r"\e\\",
            '\t' => "\t",
            _ if character.is_control() || character == '\u{FEFF}' => continue,
            _ => character.encode_utf8(&mut plain),
        };
        match commands.last_mut().filter(|command| command.len() < TEXT_BYTES_PER_COMMAND) {
            Some(command) => command.push_str(piece),
            None => commands.push(format!("text {piece}")),
        }
    }
    commands
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A board that says this, whatever it is told.
    struct Canned(Vec<u8>);

    impl Link for Canned {
        fn write(&mut self, _: &[u8]) -> Result<()> {
            Ok(())
        }

        fn read(&mut self, _: Duration) -> Result<Vec<u8>> {
            Ok(std::mem::take(&mut self.0))
        }

        fn silence(&self, _: Duration) -> String {
            "silent".into()
        }
    }

    fn led_on(console: &str) -> Result<Option<String>> {
        let mut session = Session::new(Canned(console.into()), Duration::from_millis(200));
        session.command("led on").map(|reply| reply.error)
    }

    #[test]
    fn only_our_own_reply_is_taken_for_it() {
        for (console, error) in [
            ("\x08 \x08\x08 \x08led on\r\nok\r\n", None),
            ("hé\x08 \x08\x08 \x08led on\r\nok\r\n", None),
            ("AT\r\nerror: unknown command\r\nled on\r\nok\r\n", None),
            ("error: of an earlier line\r\nok\r\nled on\r\nerror: no LED\r\n", Some("no LED")),
            ("le\r\nerror: overrun\r\n", Some("overrun")),
            ("board: Raspberry Pi 3B\r\nready\r\nled on\r\nok\r\n", None),
        ] {
            assert_eq!(led_on(console).unwrap().as_deref(), error, "{console:?}");
        }
    }

    #[test]
    fn a_restart_is_not_called_silence() {
        assert!(
            led_on("led oledpi 0.1.0\r\nboard: Raspberry Pi 3B\r\nready\r\n")
                .unwrap_err()
                .is::<Restarted>()
        );
        assert!(led_on("").unwrap_err().to_string().ends_with("silent"));
    }
}
