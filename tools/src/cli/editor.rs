//! `oledpi editor`

use std::{
    fs,
    net::TcpListener,
    path::PathBuf,
    process::Stdio,
    sync::{Arc, Mutex, PoisonError},
    thread,
};

use anyhow::{Context, Result, ensure};

use super::{
    keyboard::{InputLines, TICK},
    options::{SimulatorOptions, Target},
    script::follow_line,
};
use oledpi_host::{
    editor,
    system::{self, stop},
};

const LIBRARY: &editor::Source = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// Make the pad's editor, a single HTML file that needs no server, and open it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  oledpi editor\n  oledpi editor --out pad-editor.html")]
pub struct Editor {
    /// Write it to this file, and do not open it
    #[arg(long, value_name = "FILE.html")]
    out: Option<PathBuf>,
    /// For developers: serve it on this port of the loopback address, with the simulator in a board's place
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "8080", conflicts_with = "out")]
    stand_in: Option<u16>,
    #[command(flatten)]
    simulator: SimulatorOptions,
}

impl Editor {
    pub fn execute(self) -> Result<()> {
        ensure!(
            self.stand_in.is_some()
                || !self.simulator.describes_a_mock() && self.simulator.kernel.set.is_empty(),
            "the simulator's options go only with --stand-in"
        );
        let cache = system::cache_folder()
            .context("there is no home folder to build it in")?
            .join("editor");
        let kernel = editor::build(LIBRARY, &cache)?;
        if let Some(port) = self.stand_in {
            return self.serve(port, editor::page(&kernel, true));
        }
        // Always the same place, since the browser keeps unsaved work by that.
        let file = self.out.clone().unwrap_or(cache.join("oledpi-editor.html"));
        fs::write(&file, editor::page(&kernel, false))
            .with_context(|| format!("cannot write {}", file.display()))?;
        say!(
            "The editor is {}. That one file is all of it, so you can pass it on.",
            file.display()
        );
        if self.out.is_none() && system::opener(&file).stdin(Stdio::null()).spawn().is_err() {
            say!("Open it in Chrome, Edge or Firefox.");
        }
        Ok(())
    }

    fn serve(&self, port: u16, page: String) -> Result<()> {
        stop::catch_signals()?;
        let listener = TcpListener::bind(("127.0.0.1", port))
            .with_context(|| format!("cannot listen on port {port}"))?;
        let Target { session, simulator, .. } = self.simulator.start()?;
        let session = Arc::new(Mutex::new(session));
        let (of_the_terminal, mock) = (session.clone(), simulator.clone());
        thread::spawn(move || {
            let mut input = InputLines::new();
            while !input.has_ended() {
                let Some(line) = input.next_line().filter(|line| !line.trim().is_empty()) else {
                    thread::sleep(TICK);
                    continue;
                };
                let session = &mut of_the_terminal.lock().unwrap_or_else(PoisonError::into_inner);
                match follow_line(&line, session, mock.as_ref())
                    .unwrap_or_else(|error| Some(format!("{error:#}")))
                {
                    None => say!("{line}: ok"),
                    Some(cause) => say!("{line}: {cause}"),
                }
            }
        });
        editor::stand_in::serve(listener, page, session, &|address| {
            say!("Serving {address}\nLines that you type here go to the simulator, as in `@key a`.")
        })?;
        simulator.map_or(Ok(()), |simulator| simulator.finish().and(simulator.check_rules()))
    }
}
