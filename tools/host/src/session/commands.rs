//! Sends commands, and picks each one's reply out of all that the board says.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::*;
use oledpi_mock::Picture;

use super::{Reply, Restarted, Session};

/// Nearly the console's longest line, since the panel shows what each command has drawn.
const TEXT_BYTES_PER_COMMAND: usize = 2040;
/// What text blanks the screen with.
const CLEARS: [&str; 4] = ["\x1b[2J", "\x1bc", "\x0c", "\x1b[H\x1b[J"];
/// How long after `ready` a command that was typed during the boot has been answered.
const AFTER_A_BOOT: Duration = Duration::from_secs(2);

/// These answer when a slow card or a slow typist is done.
const SLOW_COMMANDS: [&str; 3] = ["save", "type", "wait"];
const SLOWEST_REPLY: Duration = Duration::from_secs(600);

impl Session {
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
        self.unfinished_reply.clear();
        let mut is_ours = echo.is_none();
        let mut has_restarted = false;
        self.take_boot();
        while let Some(line) = self.next_line(deadline)? {
            if self.take_boot() {
                // The command may have been waiting for this very boot, and then its echo follows.
                has_restarted = true;
                deadline = deadline.min(self.now() + AFTER_A_BOOT);
            }
            if let Some(command) = echo.take_if(|echo| line == *echo) {
                let name = command.split_whitespace().next().unwrap_or("");
                if SLOW_COMMANDS.iter().any(|slow| slow.eq_ignore_ascii_case(name)) {
                    deadline += SLOWEST_REPLY;
                }
                is_ours = true;
                continue;
            }
            let error = line
                .strip_prefix("error:")
                .map(|cause| cause.trim().to_owned())
                .filter(|_| is_ours);
            if error.is_some() || line == "ok" && echo.is_none() {
                return Ok(Reply { lines: std::mem::take(&mut self.unfinished_reply), error });
            }
            match echo {
                // A damaged line is echoed only as far as it was good.
                Some(echo) => is_ours = echo.starts_with(&line),
                None => self.unfinished_reply.push(line),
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

pub fn frame_command(picture: &Picture) -> String {
    format!("frame {}", BASE64_STANDARD.encode(picture.to_pages()))
}

/// Where the last screen begins that `text` draws from blank.
pub fn last_clear(text: &str) -> Option<usize> {
    CLEARS.iter().filter_map(|clear| text.rfind(clear)).max()
}

/// A screen that fits into one command is never cut.
fn text_commands(text: &str) -> Vec<String> {
    let (mut commands, mut escaped, mut screen_begins) = (Vec::new(), String::new(), 0);
    let text = text.replace("\r\n", "\n");
    for (at, character) in text.char_indices() {
        if CLEARS.iter().any(|clear| text[at..].starts_with(clear)) {
            screen_begins = escaped.len();
        }
        let piece = match character {
            '\\' => r"\\",
            '\n' | '\x0b' => r"\n",
            '\x1b' => r"\e",
            '\r' => r"\e[G",
            '\x08' => r"\e[D",
            '\x0c' => r"\ec",
            // They end a control string, and so does this, which does nothing anywhere else.
            '\x07' | '\x18' | '\x1a' | '\u{9C}' => r"\e\\",
            '\u{80}'..='\u{9F}' => &format!(r"\e{}", char::from(character as u8 - 0x40)),
            '\t' => "\t",
            _ if character.is_control() || character == '\u{FEFF}' => continue,
            _ => &character.to_string(),
        };
        while escaped.len() + piece.len() > TEXT_BYTES_PER_COMMAND {
            let end =
                if screen_begins > 0 { std::mem::take(&mut screen_begins) } else { escaped.len() };
            commands.push(format!("text {}", escaped.drain(..end).as_str()));
        }
        escaped += piece;
    }
    commands.extend((!escaped.is_empty()).then(|| format!("text {escaped}")));
    commands
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::{super::Link, *};

    /// A board that says this, whatever it is told.
    struct Canned(Vec<u8>);

    impl Link for Canned {
        fn write(&mut self, _: &[u8]) -> Result<()> {
            Ok(())
        }

        fn read(&mut self, _: Duration) -> Result<Vec<u8>> {
            Ok(std::mem::take(&mut self.0))
        }

        fn silence(&self, _: Duration, _: bool) -> String {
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

    /// A board whose USB port is away for so long, by a clock of its own.
    struct Returning(Instant, Instant);

    impl Link for Returning {
        fn write(&mut self, _: &[u8]) -> Result<()> {
            Ok(())
        }

        fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
            self.0 += timeout;
            Ok(if self.0 > self.1 + timeout { "ok\r\n" } else { "" }.into())
        }

        fn silence(&self, _: Duration, _: bool) -> String {
            "gone".into()
        }

        fn is_the_boards_usb(&self) -> bool {
            true
        }

        fn take_return(&mut self) -> bool {
            self.0 >= self.1
        }

        fn now(&self) -> Instant {
            self.0
        }
    }

    #[test]
    fn the_usb_port_gets_15_seconds_to_come_back_or_the_users_longer_time() {
        let wait = |away: u64, patience: u64| {
            let now = Instant::now();
            let link = Returning(now, now + Duration::from_secs(away));
            let ready = Session::new(link, Duration::from_secs(patience)).wait_until_ready();
            ready.err().map(|error| error.to_string())
        };
        assert_eq!([wait(14, 4), wait(29, 30)], [None, None]);
        assert_eq!(wait(16, 4).unwrap(), "no `ready` within 15s: gone");
    }

    #[test]
    fn a_backlog_of_screens_is_cut_between_two() {
        let screen = format!("\x1b[2J\x1b[H{}", "⣿⣿⣿\\\n".repeat(60));
        let one = text_commands(&screen).concat();
        assert_eq!(text_commands(&screen.repeat(3)), [one.clone() + &one[5..], one]);
        assert!(
            text_commands(&screen.replace("[2J", "").repeat(9))
                .iter()
                .all(|line| line.len() <= 2048)
        );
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
