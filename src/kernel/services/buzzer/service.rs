//! The buzzer's commands, and the time of each note.

use core::time::Duration;

use super::tune::{self, Defaults, Note};
use crate::{
    board::Gpio,
    kernel::{
        Error, Outcome,
        deadline::Deadline,
        hardware::{Hardware, PinMode},
        services::{
            Command, Commands, Message, Service, System, TextCommand, Usage, claimed::Claimed,
        },
        settings::{
            Settings,
            values::{less_unit, milliseconds, number},
        },
    },
};

const NO_BUZZER: Error = Error::Other("no buzzer: set oled.buzzer to its pin");
const TOO_LONG: Error = Error::Other("a tune may have 2048 bytes of notes");
/// Between two notes, so that equal ones are heard as two.
const LONGEST_GAP: Duration = Duration::from_millis(15);

type Notes = heapless::String<2048>;

pub struct Buzzer {
    /// The kernel does without it where the program has taken its pin, and the commands say why.
    pin: Result<Gpio, Error>,
    rests_high: bool,
    claimed: Claimed,
    defaults: Defaults,
    /// Those that have yet to be played.
    notes: Notes,
    next_note: Deadline,
}

impl Default for Buzzer {
    fn default() -> Self {
        Self {
            pin: Err(NO_BUZZER),
            rests_high: false,
            claimed: Claimed::default(),
            defaults: Defaults::default(),
            notes: Notes::new(),
            next_note: Deadline::NEVER,
        }
    }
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
    /// Whether the settings name one.
    pub fn is_wanted(&self) -> bool {
        self.pin != Err(NO_BUZZER)
    }

    fn end(&mut self, system: &mut System<'_>) {
        self.next_note = Deadline::NEVER;
        system.hardware.silence();
    }

    fn play(&mut self, system: &mut System<'_>, text: &str) -> Outcome {
        self.pin?;
        self.end(system);
        (self.defaults, self.notes) = open(text)?;
        self.next_note = Deadline(system.now());
        self.poll(system);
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

impl Service for Buzzer {
    type Config = (Option<Gpio>, bool);

    fn config(settings: &Settings) -> Self::Config {
        (settings.buzzer, settings.buzzer_rests_high)
    }

    fn release(&mut self, _: &Self::Config, system: &mut System<'_>) {
        self.end(system);
        self.claimed.release(system.hardware);
    }

    fn configure(
        &mut self,
        (pin, high): Self::Config,
        system: &mut System<'_>,
    ) -> Result<(), Error> {
        self.rests_high = high;
        self.pin = self
            .claimed
            .claim(pin, "the buzzer", PinMode::Output { high }, system.hardware)
            .and(pin.ok_or(NO_BUZZER));
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[
                &Command::<Self, _> {
                    usage: Usage::new("beep", "[HZ [MS]]", "sound a tone of 20 to 10000 Hz"),
                    parse: tone,
                    act: |buzzer, system, (hz, time)| {
                        buzzer.next_note = Deadline::NEVER;
                        system.hardware.sound(
                            buzzer.pin?,
                            buzzer.rests_high,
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
            ]
        }
    }

    fn after_a_crash(_: Self::Config, hardware: &mut dyn Hardware) {
        hardware.silence();
    }

    fn poll(&mut self, system: &mut System<'_>) {
        let (now, due) = (system.now(), self.next_note);
        if !due.is_due(now) {
            return;
        }
        self.next_note = Deadline::NEVER;
        if let (Some(Note { millihertz, length }), Ok(pin)) = (self.take_note(), self.pin) {
            // A little lateness is made up for, so that the tune keeps its time. After more, it goes on from now.
            let gap = LONGEST_GAP.min(length / 8);
            let late = Some(now - due.0).filter(|&late| late < length / 2).unwrap_or_default();
            if let Some(pitch) = millihertz {
                system.hardware.sound(pin, self.rests_high, pitch, length - late - gap);
            }
            self.next_note = Deadline::after(now, length - late);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_note
    }

    fn hear(&mut self, message: &Message, system: &mut System<'_>) {
        if let Message::Stop = message {
            self.end(system);
        }
    }

    fn before_exit(&mut self, system: &mut System<'_>) {
        self.end(system);
    }
}
