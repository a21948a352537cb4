//! What `oledpi run` does once the kernel is up, in the simulator or on a board.

use std::{
    io::{IsTerminal, stdin, stdout},
    time::Duration,
};

use anyhow::{Context, Result, ensure};

use super::keyboard::{InputLines, TICK};
use oledpi_host::{
    input::words::duration,
    session::Session,
    sim::{Directive, Simulator},
};

/// A macro that is running at the end gets this long to finish.
const LONGEST_MACRO: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Script {
    /// A console command to run once the kernel is ready
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    pub send: Vec<String>,
    /// How long to go on after that, such as 2s or 500ms
    #[arg(long = "for", value_name = "TIME", value_parser = duration)]
    pub time: Option<Duration>,
}

impl Script {
    /// Whether a person takes over instead.
    pub fn is_left_to_a_person(&self) -> bool {
        self.is_empty() && stdin().is_terminal() && stdout().is_terminal()
    }

    fn is_empty(&self) -> bool {
        self.send.is_empty() && self.time.is_none()
    }

    /// A command that fails does not stop the rest. With `check_life`, the kernel must answer at the end.
    pub fn follow(
        &self,
        session: &mut Session,
        simulator: Option<&Simulator>,
        check_life: bool,
    ) -> Result<()> {
        let mut failures = Vec::new();
        for line in &self.send {
            failures.extend(follow_line(line, session, simulator)?);
        }
        let mut piped = (self.is_empty() && !stdin().is_terminal()).then(InputLines::new);
        while let Some(input) = piped.as_mut().filter(|input| !input.has_ended()) {
            match input.next_line() {
                Some(line) => failures.extend(follow_line(&line, session, simulator)?),
                None => session.idle(TICK)?,
            }
        }
        session.wait(self.time.unwrap_or_default())?;
        // A hang looks like idling. Our console can be asked, without changing anything.
        if check_life {
            // What has arrived by now belongs in the transcript.
            session.read(Duration::ZERO)?;
            session.idle(Duration::ZERO)?;
            session.transcript = None;
            let give_up = session.now() + LONGEST_MACRO;
            while session.run("state")?.value("macro").is_ok() && session.now() < give_up {
                session.idle(Duration::from_millis(50))?;
            }
        }
        ensure!(failures.is_empty(), "a command failed: {}", failures.join("; "));
        session.check_program()
    }
}

/// A command, or a line for the mock. Returns why the command failed.
pub fn follow_line(
    line: &str,
    session: &mut Session,
    simulator: Option<&Simulator>,
) -> Result<Option<String>> {
    let Some(directive) = line.trim_start().strip_prefix('@') else {
        let error = session.command(line)?.error;
        if error.is_none() && line.trim().eq_ignore_ascii_case("reboot") {
            session.wait_until_ready()?;
        }
        return Ok(error);
    };
    match Directive::parse(directive)? {
        Directive::Wait(time) => session.wait(time)?,
        directive => {
            simulator.with_context(|| format!("{line} needs the simulator"))?.apply(directive)?
        }
    }
    Ok(None)
}
