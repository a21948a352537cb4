//! The keyboard's commands, and the pace of its reports.

use core::time::Duration;

use super::{
    Chord, Code,
    typist::{LONGEST_TEXT, Step, Typist},
};
use crate::{
    display::composed,
    kernel::{
        Error, Failure, Outcome,
        deadline::Deadline,
        services::{
            Commands, KeyChange, Known, Message, Service, System, TextCommand, Usage, Waiters,
        },
        settings::{Layout, Settings, layout::CAPS_LOCK},
        text::unescape,
    },
};

/// A Mac takes no shorter press of Caps Lock.
const CAPS_LOCK_TIME: Duration = Duration::from_millis(100);
const CAPS_LAMP: u8 = 1 << 1;
const PC_PATIENCE: Duration = Duration::from_secs(2);
/// A PC that has only suspended an idle keyboard is back well within this, and one that sleeps is not.
const WAKING_TIME: Duration = Duration::from_millis(500);

const OFF: Error = Error::Other("the keyboard is off: set oled.usb=on");
const NO_PC: Error = Error::Other("no PC is listening, so nothing was typed");
const WAKING: Error =
    Error::Other("the PC sleeps; it has been asked to wake, and nothing was typed");
const GONE: Error = Error::Other("the PC stopped listening, so the rest was not typed");
const NO_MEDIA_KEYS: Error = Error::Other("the PC is in its BIOS, which takes no media keys");
const BUSY: Error = Error::Other("the keyboard is busy with another long text");
const STOPPED: Error = Error::Other("it was stopped");

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    is_on: bool,
    layout: Layout,
    pace: Duration,
}

#[derive(Default)]
pub struct Keyboard {
    config: Config,
    typist: Typist,
    /// The PC that listens, and since when.
    listener: Option<(u32, Duration)>,
    /// While a PC has been asked to wake: the moment from which presses count, and until when they are kept.
    waking: Option<(Duration, Deadline)>,
    last_report: Duration,
    /// How long after that the next must wait.
    rest: Duration,
    /// While the PC has a report to fetch, when it counts as not listening.
    overdue: Deadline,
    deadline: Deadline,
    waiters: Waiters,
}

fn characters(text: &str) -> impl Iterator<Item = char> {
    // A Mac saves an accent apart from its letter.
    composed(unescape(text, &[('n', '\n'), ('t', '\t'), (';', ';')]))
}

fn check_text(text: &str, known: &Known<'_>) -> Outcome {
    let layout = known.settings.layout;
    if text.len() > LONGEST_TEXT && characters(text).count() > LONGEST_TEXT {
        return Err(Failure::new(format_args!("a text may have {LONGEST_TEXT} characters")));
    }
    match characters(text).find(|&character| layout.strokes(character).is_none()) {
        Some(character) => Err(Failure::new(format_args!(
            "the layout {layout} cannot type '{character}' (U+{:04X})",
            u32::from(character)
        ))),
        None => Ok(()),
    }
}

fn check_chord(text: &str, known: &Known<'_>) -> Outcome {
    Chord::parse(text, known.settings.layout).map(drop)
}

impl Keyboard {
    fn type_text(&mut self, system: &mut System<'_>, text: &str) -> Outcome {
        let layout = self.config.layout;
        let strokes = characters(text).filter_map(|character| layout.strokes(character));
        let steps = strokes.flat_map(|(dead, key)| dead.into_iter().chain([key])).map(Step::Type);
        let off = Step::CapsOff(layout.caps_lock());
        let back = Step::CapsBack(layout.caps_lock());
        self.queue([off].into_iter().chain(steps).chain([back]), system)
    }

    fn press(&mut self, system: &mut System<'_>, text: &str) -> Outcome {
        let chord = self.chord(text, system)?;
        self.queue([Step::Tap(chord)].into_iter(), system)
    }

    fn hold(&mut self, system: &mut System<'_>, text: &str) -> Outcome {
        let press =
            system.press.ok_or(Error::Other("hold works only in a key's binding; use press"))?;
        let chord = self.chord(text, system)?;
        self.queue(
            [if press.is_down { Step::Hold(press.key, chord) } else { Step::Tap(chord) }]
                .into_iter(),
            system,
        )
    }

    fn chord(&self, text: &str, system: &System<'_>) -> Outcome<Chord> {
        let chord = Chord::parse(text, self.config.layout)?;
        if matches!(chord.code, Code::Media(_)) && system.hardware.keyboard_status().is_in_a_bios {
            return Err(NO_MEDIA_KEYS.into());
        }
        Ok(chord)
    }

    /// Fails unless a PC listens, or can be asked to wake.
    fn check_the_pc(&mut self, system: &mut System<'_>) -> Result<(), Error> {
        match self.listener {
            _ if !self.config.is_on => Err(OFF),
            None if self.waking.is_some() => Ok(()),
            None if system.hardware.wake_the_pc() => {
                let since = system.press.map_or(system.now(), |press| press.at);
                self.waking = Some((since, Deadline::after(system.now(), WAKING_TIME)));
                Ok(())
            }
            None => Err(NO_PC),
            // The press has waited behind a macro, or its own has paused.
            Some((_, since)) if system.press.is_some_and(|press| press.at < since) => Err(NO_PC),
            Some(_) => Ok(()),
        }
    }

    /// All of the steps, or none.
    fn queue(&mut self, mut steps: impl Iterator<Item = Step>, system: &mut System<'_>) -> Outcome {
        self.poll(system);
        self.check_the_pc(system)?;
        let before = self.typist.steps.len();
        if steps.try_for_each(|step| self.typist.steps.push_back(step)).is_err() {
            self.typist.steps.truncate(before);
            return Err(BUSY.into());
        }
        self.waiters = self.waiters.and(system.caller());
        self.poll(system);
        Ok(())
    }

    fn give_up(&mut self, error: Error, system: &mut System<'_>) {
        self.typist.start_again();
        system.fail(core::mem::take(&mut self.waiters), error);
    }
}

impl Service for Keyboard {
    type Config = Config;

    fn config(settings: &Settings) -> Config {
        Config {
            is_on: settings.usb,
            layout: settings.layout,
            pace: Duration::from_millis(settings.pace.into()),
        }
    }

    fn configure(&mut self, config: Config, _: &mut System<'_>) -> Result<(), Error> {
        self.config = config;
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[
                &TextCommand::<Self> {
                    usage: Usage::new(
                        "type",
                        "TEXT",
                        r"type on the PC; \n, \t, \; and \\ are escapes",
                    )
                    .lockable(),
                    check: check_text,
                    act: Self::type_text,
                },
                &TextCommand::<Self> {
                    usage: Usage::new("press", "CHORD", "tap keys on the PC, such as ctrl+c")
                        .lockable(),
                    check: check_chord,
                    act: Self::press,
                },
                &TextCommand::<Self> {
                    usage: Usage::new(
                        "hold",
                        "CHORD",
                        "in a binding, keep them down with the switch",
                    )
                    .lockable(),
                    check: check_chord,
                    act: Self::hold,
                },
            ]
        }
    }

    fn poll(&mut self, system: &mut System<'_>) {
        let status = system.hardware.keyboard_status();
        let now = system.now();
        if status.listener != self.listener.map(|(number, _)| number) {
            let woken_at = self.waking.take().map(|(since, _)| since);
            self.listener = status.listener.map(|number| (number, woken_at.unwrap_or(now)));
            if woken_at.is_none() {
                self.give_up(GONE, system);
            }
        }
        if self.waking.take_if(|(_, end)| end.is_due(now)).is_some() {
            self.give_up(WAKING, system);
        }
        self.overdue = if status.is_busy {
            self.overdue.min(Deadline::after(now, PC_PATIENCE))
        } else {
            Deadline::NEVER
        };
        let overdue = self.overdue;
        let next = Deadline(self.last_report + self.rest);
        self.deadline = if let Some((_, end)) = self.waking {
            end
        } else if status.is_busy && overdue.is_due(now) {
            system.hardware.release_keys();
            self.give_up(GONE, system);
            Deadline::NEVER
        } else if status.is_busy {
            overdue
        } else if self.typist.is_done() {
            self.waiters = Waiters::NONE;
            Deadline::NEVER
        } else if !next.is_due(now) {
            next
        } else {
            if let Some((report, fallback)) =
                self.typist.next_report(status.lamps & CAPS_LAMP != 0, now)
            {
                system.hardware.send_keys(report, fallback);
                let least =
                    if report.keys.contains(&CAPS_LOCK) { CAPS_LOCK_TIME } else { Duration::ZERO };
                self.last_report = now;
                self.rest = self.config.pace.max(least);
            }
            Deadline::AT_ONCE
        };
    }

    fn deadline(&self) -> Deadline {
        self.deadline
    }

    fn hear(&mut self, message: &Message, system: &mut System<'_>) {
        match *message {
            Message::Key(key, KeyChange::Up) => self.typist.let_go(key),
            // So that a press is never taken for older than the PC that was there before it.
            Message::Key(_, KeyChange::Down) => {}
            Message::Stop => {
                self.typist.stop();
                system.fail(core::mem::take(&mut self.waiters).consoles(), STOPPED);
            }
            _ => return,
        }
        self.poll(system);
    }

    fn waiters(&self) -> Waiters {
        self.waiters
    }
}
