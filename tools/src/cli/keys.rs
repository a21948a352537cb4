//! `oledpi keys`

use std::{
    fs::File,
    io::{BufRead, BufReader},
    process::{Child, Stdio},
    sync::mpsc::{Receiver, channel},
    thread,
    time::Instant,
};

use anyhow::{Context, Result};
use oledpi::kernel::Key;

use super::{
    keyboard::TICK,
    options::TargetOptions,
    turns::{Turn, Turns},
};
use oledpi_host::{
    session::sharing::{Listener, Sharing},
    system::{self, stop},
};

/// Print the board's key events, and run commands on this PC for them, until Ctrl-C
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oledpi keys\n  oledpi keys --on a='playerctl next' --on b='playerctl play-pause'"
)]
pub struct Keys {
    /// A shell command to run each time that the key is pressed
    #[arg(long, value_name = "KEY=COMMAND", value_parser = binding)]
    on: Vec<(Key, String)>,
    /// A shell command that keeps running, and prints a layer's name whenever the layer is to change
    #[arg(long, value_name = "COMMAND")]
    layer_from: Option<String>,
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

/// A command that prints layers' names. It ends with this.
struct Names(Child, Receiver<String>);

impl Names {
    fn start(command: &str) -> Result<Self> {
        let child = system::shell(command).stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
        let mut child = child.context("cannot start a shell")?;
        let (output, (sender, names)) = (child.stdout.take().context("no pipe")?, channel());
        thread::spawn(move || {
            let mut last = String::new();
            for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
                // It may be a window's title, which anybody can choose. So it stays one argument of one command.
                let name = String::from_utf8_lossy(&line).trim().replace(char::is_control, "");
                let is_a_name = (1..=32).contains(&name.len())
                    && !["next", "previous"].contains(&&*name.to_lowercase());
                if is_a_name
                    && std::mem::replace(&mut last, name.clone()) != name
                    && sender.send(name).is_err()
                {
                    return;
                }
            }
        });
        Ok(Self(child, names))
    }
}

impl Drop for Names {
    fn drop(&mut self) {
        let _may_have_ended = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The board's lines, also while another program has the port.
struct Lines<'a> {
    turns: Turns<'a>,
    listener: Option<Listener>,
    /// Keeps what the board says between two programs' turns.
    kept_open: Option<File>,
    /// For a board that has restarted, or has missed it.
    last_command: Option<String>,
}

impl Lines<'_> {
    /// Sends the commands, and returns the lines that come within a moment.
    fn exchange(&mut self, commands: &[String]) -> Result<Vec<String>> {
        if self.listener.is_some() && self.turns.is_wanted() {
            self.kept_open = self.turns.session().and_then(|session| session.link().keep_open());
            self.turns.end_the_turn();
        }
        let may_have_the_port = self.turns.session().is_some()
            || !commands.is_empty()
            || self.listener.as_ref().is_none_or(|listener| listener.sharing.is_free());
        self.last_command = commands.last().cloned().or(self.last_command.take());
        let mut lines = Vec::new();
        let listen = |Turn { session, must_redraw, .. }: Turn<'_>| {
            if self.listener.is_none() {
                self.listener = session.link().sharing().and_then(Sharing::listen);
            }
            let commands = if session.take_boot() || must_redraw {
                self.last_command.as_slice()
            } else {
                commands
            };
            commands.iter().try_for_each(|command| session.write_line(command))?;
            // With a listener, the key events come through that, in their order.
            let is_news = |line: &String| self.listener.is_none() || key_event(line).is_none();
            lines.extend(session.next_line(Instant::now() + TICK)?.filter(is_news));
            Ok(())
        };
        if !may_have_the_port || !self.turns.work(listen)? {
            thread::sleep(TICK);
        }
        lines.extend(std::iter::from_fn(|| self.listener.as_mut()?.next_line()));
        // It may come back under another name.
        if self.turns.is_away() {
            (self.listener, self.kept_open) = (None, None);
        }
        Ok(lines)
    }
}

impl Keys {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        let mut target = self.target.connect()?;
        target.session.run("state")?;
        let mut turns = Turns::new(&self.target, target)?;
        let listener = turns.session().and_then(|session| session.link().sharing()?.listen());
        let mut board = Lines { turns, listener, kept_open: None, last_command: None };
        eprintln!("Waiting for keys; Ctrl-C leaves.");
        let mut running: Vec<Child> = Vec::new();
        let names = self.layer_from.as_deref().map(Names::start).transpose()?;
        loop {
            let layers = names.iter().flat_map(|names| names.1.try_iter());
            let lines =
                match board.exchange(&Vec::from_iter(layers.map(|name| format!("layer {name}")))) {
                    _ if stop::requested() => return board.turns.finish(&Default::default()),
                    lines => lines?,
                };
            running.retain_mut(|child| matches!(child.try_wait(), Ok(None)));
            for line in lines {
                self.follow(&line, &mut running)?;
            }
        }
    }

    fn follow(&self, line: &str, running: &mut Vec<Child>) -> Result<()> {
        if let Some(cause) = line.strip_prefix("error: ") {
            eprintln!("note: {cause}");
        }
        let Some((key, is_down)) = key_event(line) else { return Ok(()) };
        say!("key {key} {}", if is_down { "down" } else { "up" });
        // The board only chooses among the user's own commands. None of its text reaches the shell.
        for (_, command) in self.on.iter().filter(|(bound, _)| is_down && *bound == key) {
            let child = system::shell(command).stdin(Stdio::null()).spawn();
            running.push(child.context("cannot start a shell")?);
        }
        Ok(())
    }
}
