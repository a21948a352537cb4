//! The buzzer's commands, and the time of each note.

use core::time::Duration;

use super::tune::{self, Defaults, Note};
use crate::{
    board::Gpio,
    kernel::{
        Error, Outcome,
        deadline::Deadline,
        service::{hardware::Hardware, *},
        settings::{
            Arbiter,
            values::{gpio, less_unit, milliseconds, named, number, or_none},
        },
    },
};

const NO_BUZZER: Error = Error::Other("no buzzer: set oled.buzzer to its pin");
const TOO_LONG: Error = Error::Other("a tune may have 2048 bytes of notes");
/// Between two notes, so that equal ones are heard as two.
const LONGEST_GAP: Duration = Duration::from_millis(15);

type Notes = heapless::String<2048>;

words! {
    buzzer: Option<Gpio> = None, |text| or_none(text, gpio), "gpio0 to gpio27, or none";
    buzzer_rest: bool = false, |text| named(text, &[("low", false), ("high", true)]), "low or high";
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    pub pin: Option<Gpio>,
    pub rests_high: bool,
}

#[derive(Default)]
pub struct Buzzer {
    config: Config,
    defaults: Defaults,
    /// Those that have yet to be played.
    notes: Notes,
    next_note: Deadline,
}

fn open(text: &str) -> Outcome<(Defaults, Notes)> {
    let (defaults, notes) = tune::open(text)?;
    Ok((defaults, notes.try_into().map_err(|_| TOO_LONG)?))
}

/// Hertz and milliseconds.
fn tone(text: &str) -> Option<(u32, u32)> {
    let mut words = text.split_ascii_whitespace();
    let hz = words.next().map_or(Some(2000), |word| number(less_unit(word, "hz")))?;
    let time = words.next().map_or(Some(100), milliseconds)?;
    ((20..=10_000).contains(&hz) && time <= 60_000 && words.next().is_none()).then_some((hz, time))
}

impl Buzzer {
    pub fn is_there(&self) -> bool {
        self.config.pin.is_some()
    }

    fn end(&mut self, io: &mut Io<'_>) {
        self.next_note = Deadline::NEVER;
        io.tones().silence();
    }

    fn play(&mut self, io: &mut Io<'_>, text: &str) -> Outcome {
        self.config.pin.ok_or(NO_BUZZER)?;
        self.end(io);
        (self.defaults, self.notes) = open(text)?;
        self.next_note = Deadline(io.now());
        self.poll(io);
        Ok(())
    }

    fn take_note(&mut self) -> Option<Note> {
        let text = tune::list(&self.notes).next()?;
        let note = self.defaults.note(text);
        let end = self.notes.find(text)? + text.len();
        self.notes.drain(..end);
        note
    }
}

impl Feature for Buzzer {
    type Words = Words;
    type Config = Config;

    const COMMANDS: Commands<Self> = &[
        &Command::<Self, _> {
            usage: Usage::new("beep", "[HZ [MS]]", "sound a tone of 20 to 10000 Hz"),
            parse: tone,
            act: |buzzer, io, (hz, time)| {
                buzzer.next_note = Deadline::NEVER;
                io.tones().sound(
                    buzzer.config.pin.ok_or(NO_BUZZER)?,
                    buzzer.config.rests_high,
                    1000 * hz,
                    Duration::from_millis(time.into()),
                );
                Ok(())
            },
        },
        &TextCommand::<Self> {
            usage: Usage::new("play", "TUNE", "play an RTTTL tune"),
            check: |text, _| open(text).map(drop),
            act: Self::play,
        },
    ];

    fn resolve(words: &Words, _: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        let pin = words.buzzer().filter(|&pin| arbiter.take("buzzer", "the buzzer", [pin]));
        Config { pin, rests_high: words.buzzer_rest() }
    }

    fn release(&mut self, _: &Config, io: &mut Io<'_>) {
        self.end(io);
    }

    fn configure(&mut self, config: Config, io: &mut Io<'_>) {
        self.config = config;
        if let Some(pin) = config.pin {
            io.pins().drive_pin(pin, Some(config.rests_high));
        }
    }

    fn after_a_crash(_: &Config, hardware: &mut dyn Hardware) {
        hardware.silence();
    }
}

impl Service for Buzzer {
    fn poll(&mut self, io: &mut Io<'_>) {
        let (now, due) = (io.now(), self.next_note);
        if !due.is_due(now) {
            return;
        }
        self.next_note = Deadline::NEVER;
        if let (Some(Note { millihertz, length }), Some(pin)) = (self.take_note(), self.config.pin)
        {
            // A little lateness is made up for, so that the tune keeps its time. After more, it goes on from now.
            let gap = LONGEST_GAP.min(length / 8);
            let late = Some(now - due.0).filter(|&late| late < length / 2).unwrap_or_default();
            if let Some(pitch) = millihertz {
                io.tones().sound(pin, self.config.rests_high, pitch, length - late - gap);
            }
            self.next_note = Deadline::after(now, length - late);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_note
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        if let Message::Stop = message {
            self.end(io);
        }
    }

    fn before_exit(&mut self, io: &mut Io<'_>) {
        self.end(io);
    }
}
