//! `oledpi keys`

use std::{
    process::{Child, Stdio},
    time::Instant,
};

use anyhow::{Context, Result};
use oledpi::kernel::Key;

use super::{keyboard::TICK, options::TargetOptions};
use oledpi_host::system::{self, stop};

/// Print the board's key events, and run commands on this PC for them, until Ctrl-C
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oledpi keys\n  oledpi keys --on a='playerctl next' --on b='playerctl play-pause'"
)]
pub struct Keys {
    /// A shell command to run each time that the key is pressed
    #[arg(long, value_name = "KEY=COMMAND", value_parser = binding)]
    on: Vec<(Key, String)>,
    #[command(flatten)]
    target: TargetOptions,
}

fn binding(text: &str) -> Result<(Key, String)> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, command)| Some((Key::named(name.trim())?, command.to_owned())));
    parsed.context(
        "use KEY=COMMAND; the keys are up, down, left, right, select, a, b, c, and 1 to 32",
    )
}

/// The key and whether it went down, if the line reports one.
fn key_event(line: &str) -> Option<(Key, bool)> {
    let (name, way) = line.strip_prefix("key ")?.split_once(' ')?;
    Key::named(name).filter(|_| matches!(way, "down" | "up")).map(|key| (key, way == "down"))
}

impl Keys {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        let mut target = self.target.connect()?;
        target.session.run("state")?;
        eprintln!("Waiting for keys; Ctrl-C leaves.");
        let mut running: Vec<Child> = Vec::new();
        loop {
            let line = match target.session.next_line(Instant::now() + TICK) {
                _ if stop::requested() => return target.finish(&Default::default()),
                line => line?,
            };
            running.retain_mut(|child| matches!(child.try_wait(), Ok(None)));
            let Some((key, is_down)) = line.as_deref().and_then(key_event) else { continue };
            say!("key {key} {}", if is_down { "down" } else { "up" });
            // The board only chooses among the user's own commands. None of its text reaches the shell.
            for (_, command) in self.on.iter().filter(|(bound, _)| is_down && *bound == key) {
                let child = system::shell(command).stdin(Stdio::null()).spawn();
                running.push(child.context("cannot start a shell")?);
            }
        }
    }
}
