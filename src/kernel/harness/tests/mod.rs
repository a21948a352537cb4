//! The runtime's schedule, the apps and the harness itself, on a fake board with a clock of its own.

mod apps;
mod assertions;
mod cards;
mod damage;
mod debugging;
mod files;
mod keyboard;
mod keys;
mod left_on;
mod lockout;
mod macros;
mod orbital;
mod order;
mod parts;
mod power_cuts;
mod programs;
mod schedule;
mod settings;
mod settings_file;
mod stand_by;
mod store;

use core::{fmt::Write, time::Duration};
use std::{format, string::String, vec::Vec};

use super::{Harness, fake::FakeBoard};
use crate::{
    display::{Font, Frame, Terminal},
    kernel::{
        Context, Event, Failure, Outcome, Program, Usage, runtime::BootSettings, settings::Warnings,
    },
};

fn seconds(seconds: f64) -> Duration {
    Duration::from_secs_f64(seconds)
}

/// Shows its text, ticks at its period, and notes each event with its time in milliseconds.
#[derive(Default)]
struct Probe {
    text: String,
    period: Option<Duration>,
    fails: bool,
    events: Vec<String>,
}

#[derive(Debug)]
struct SensorGone;

impl Probe {
    fn ticking(period: f64) -> Self {
        Self { text: "probe".into(), period: Some(seconds(period)), ..Self::default() }
    }
}

impl Program for Probe {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.events.push(format!("{event:?}@{}", context.now().as_millis()));
        match event {
            _ if self.fails => Err(SensorGone)?,
            Event::Command(_, "") => return Err(Failure::new("say what?\nok")),
            Event::Command(_, text) => self.text = text.into(),
            Event::Start | Event::Tick => {
                self.period.into_iter().for_each(|period| context.wake_in(period))
            }
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        Ok(Terminal::new(frame).write_str(&self.text)?)
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("say", "WORDS", "show the words")] }
    }
}

/// Unlike [`Harness::with_settings`], it takes bad words.
fn boot<P: Program + 'static>(board: FakeBoard, program: P, words: &str) -> Harness<P> {
    Harness::boot(board, program, &BootSettings::parse(words.as_bytes(), Warnings::default()))
}

impl Harness<Probe> {
    fn take_events(&mut self) -> String {
        core::mem::take(&mut self.program().events).join(" ")
    }

    fn fact(&mut self, command: &str, key: &str) -> String {
        let lines = self.reply(command).unwrap();
        lines.iter().find_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).unwrap().into()
    }
}

/// A program that only draws.
struct Drawing<F>(F);

impl<F: Fn(&mut Frame)> Program for Drawing<F> {
    fn draw(&self, frame: &mut Frame) -> Outcome {
        self.0(frame);
        Ok(())
    }
}

fn with_file(words: &str, file: impl AsRef<[u8]>) -> Harness<Probe> {
    Harness::with_files(Probe::default(), words, &[("settings.txt", file.as_ref())])
}
