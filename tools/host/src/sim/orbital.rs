//! Joins the board's Matrix Orbital port to a pseudo-terminal, for a program such as LCDd.

use std::{
    fs::File,
    io::{Read, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::{Context, Result};

use crate::system::{self, Source, wait_for_input};

const LOOK_EVERY: Duration = Duration::from_millis(20);

pub struct Terminal {
    ours: File,
    /// While this is open, programs can come and go.
    _theirs: File,
    pub name: PathBuf,
}

impl Terminal {
    pub fn open() -> Result<Self> {
        let (ours, _theirs, name) =
            system::open_a_terminal().context("cannot make a pseudo-terminal")?;
        Ok(Self { ours, _theirs, name })
    }

    /// `exchange` gives the board what a program has written, and returns what the board has said. It ends this with `None`.
    pub fn relay(mut self, mut exchange: impl FnMut(&[u8]) -> Option<Vec<u8>>) {
        let (sources, mut buffer) = (Vec::from_iter(Source::of(&self.ours)), [0; 1024]);
        loop {
            wait_for_input(&sources, LOOK_EVERY);
            let count = self.ours.read(&mut buffer).unwrap_or(0);
            let Some(said) = exchange(&buffer[..count]) else { return };
            let _nobody_may_be_reading = self.ours.write_all(&said);
        }
    }
}
