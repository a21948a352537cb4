//! The keyboard's commands, and the pace of its reports.

use core::time::Duration;

use super::{
    Chord, Code,
    layout::{CAPS_LOCK, Layout},
    typist::{LONGEST_TEXT, Step, Typist},
};
use crate::{
    display::composed,
    kernel::{
        Error, Failure, Outcome,
        deadline::Deadline,
        features::{macros, usb},
        service::*,
        settings::{Arbiter, Cause, values::short_time},
        text::unescape,
    },
};

/// A Mac takes no shorter press of Caps Lock.
const CAPS_LOCK_TIME: Duration = Duration::from_millis(100);
const CAPS_LAMP: u8 = 1 << 1;
const PC_PATIENCE: Duration = Duration::from_secs(2);
/// A PC that has only suspended an idle keyboard is back well within this, and one that sleeps is not.
const WAKING_TIME: Duration = Duration::from_millis(500);

/// What follows a backslash in a text, and what the two stand for.
pub const ESCAPES: &[(char, char)] = &[('n', '\n'), ('t', '\t'), (';', ';')];

const OFF: Error = Error::Other("the keyboard is off: set oled.usb=on");
const NO_PC: Error = Error::Other("no PC is listening, so nothing was typed");
const WAKING: Error =
    Error::Other("the PC sleeps; it has been asked to wake, and nothing was typed");
const GONE: Error = Error::Other("the PC stopped listening, so the rest was not typed");
const NO_MEDIA_KEYS: Error =
    Error::Other("the PC is in its BIOS, which takes no media keys and no mouse");
const BUSY: Error = Error::Other("the keyboard is busy with another long text");
const STOPPED: Error = Error::Other("it was stopped");

words! {
    layout: Layout = Layout::default(), Layout::named, Cause::NoneOf(|f| Layout::all().try_for_each(|layout| write!(f, " {layout}")));
    pace: u32 = 4, short_time, "0 to 1000 milliseconds";
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    is_on: bool,
    pub layout: Layout,
    pub pace: u32,
}

#[derive(Default)]
pub struct Keyboard {
    config: Config,
    typist: Typist,
    /// The PC that listens, and since when.
    listener: Option<(u32, Duration)>,
    last_look: Duration,
    /// While a PC has been asked to wake: the moment from which presses count, and until when they are kept.
    waking: Option<(Duration, Deadline)>,
    last_report: Duration,
    /// How long after that the next must wait.
    rest: Duration,
    /// While the PC has a report to fetch, when it counts as not listening.
    overdue: Deadline,
    deadline: Deadline,
    callers: Callers,
}

fn characters(text: &str) -> impl Iterator<Item = char> {
    // A Mac saves an accent apart from its letter.
    composed(unescape(text, ESCAPES))
}

fn check_text(text: &str, in_force: &InForce<'_>) -> Outcome {
    let layout = in_force.words.of::<Words>().layout();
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

fn check_chord(text: &str, in_force: &InForce<'_>) -> Outcome {
    Chord::parse(text, in_force.words.of::<Words>().layout()).map(drop)
}

/// The name in `layer NAME`, which may follow `hold`.
pub fn layer_in(text: &str) -> Option<&str> {
    let (word, name) = split(text);
    word.eq_ignore_ascii_case("layer").then_some(name)
}

fn distances(text: &str) -> Option<[i32; 2]> {
    let mut numbers = text.split([' ', '\t', ',']).filter(|word| !word.is_empty());
    let mut next =
        || numbers.next()?.parse::<i32>().ok().filter(|distance| distance.unsigned_abs() <= 10_000);
    let distances = [next()?, next()?];
    numbers.next().is_none().then_some(distances)
}

impl Keyboard {
    fn type_text(&mut self, io: &mut Io<'_>, text: &str) -> Outcome {
        let layout = self.config.layout;
        let strokes = characters(text).filter_map(|character| layout.strokes(character));
        let steps = strokes.flat_map(|(dead, key)| dead.into_iter().chain([key]));
        let steps = steps.map(|stroke| Step::Tap(stroke.into()));
        let off = Step::CapsOff(layout.caps_lock());
        let back = Step::CapsBack(layout.caps_lock());
        self.queue([off].into_iter().chain(steps).chain([back]), io)
    }

    fn press(&mut self, io: &mut Io<'_>, text: &str) -> Outcome {
        let chord = self.chord(text, io)?;
        self.queue([Step::Tap(chord)].into_iter(), io)
    }

    fn hold(&mut self, io: &mut Io<'_>, text: &str) -> Outcome {
        let press =
            io.shared.press.ok_or(Error::Other("hold works only in a key's binding; use press"))?;
        if let Some(name) = layer_in(text) {
            return macros::hold_layer(press.key, name, io);
        }
        let chord = self.chord(text, io)?;
        let is_held = press.is_down || chord.is_a_modifier();
        self.queue(
            [if is_held { Step::Hold(press.key, chord) } else { Step::Tap(chord) }].into_iter(),
            io,
        )
    }

    fn move_the_pointer(&mut self, io: &mut Io<'_>, distances: [i32; 2]) -> Outcome {
        self.chord("mouse_left", io)?;
        // A report has room for 127 each way.
        let count =
            distances.iter().map(|distance| (distance.abs() + 126) / 127).max().unwrap_or(0);
        let steps = (0..count).map(|step| {
            let [x, y] = distances.map(|all| (all * (step + 1) / count - all * step / count) as i8);
            Step::Tap(Chord { modifiers: 0, code: Code::Motion([x, y, 0, 0]) })
        });
        self.queue(steps, io)
    }

    fn chord(&self, text: &str, io: &mut Io<'_>) -> Outcome<Chord> {
        let chord = Chord::parse(text, self.config.layout)?;
        let is_a_key = matches!(chord.code, Code::None | Code::Key(_));
        if !is_a_key && io.usb_keyboard().keyboard_status().is_in_a_bios {
            return Err(NO_MEDIA_KEYS.into());
        }
        Ok(chord)
    }

    /// Fails unless a PC listens, or can be asked to wake.
    fn check_the_pc(&mut self, io: &mut Io<'_>) -> Result<(), Error> {
        match self.listener {
            _ if !self.config.is_on => Err(OFF),
            None if self.waking.is_some() => Ok(()),
            None if io.usb_keyboard().wake_the_pc() => {
                let since = io.shared.press.map_or(io.now(), |press| press.at);
                self.waking = Some((since, Deadline::after(io.now(), WAKING_TIME)));
                Ok(())
            }
            None => Err(NO_PC),
            // The press has waited behind a macro, or its own has paused.
            Some((_, since)) if io.shared.press.is_some_and(|press| press.at < since) => Err(NO_PC),
            Some(_) => Ok(()),
        }
    }

    /// All of the steps, or none.
    fn queue(&mut self, mut steps: impl Iterator<Item = Step>, io: &mut Io<'_>) -> Outcome {
        self.poll(io);
        self.check_the_pc(io)?;
        let before = self.typist.steps.len();
        if steps.try_for_each(|step| self.typist.steps.push_back(step)).is_err() {
            self.typist.steps.truncate(before);
            return Err(BUSY.into());
        }
        if io.shared.inner_caller == Some(Caller::UrgentKey) {
            for _ in before..self.typist.steps.len() {
                let _it_had_room =
                    self.typist.steps.pop_back().map(|step| self.typist.steps.push_front(step));
            }
        }
        self.callers = self.callers.and(io.caller());
        self.poll(io);
        Ok(())
    }

    fn give_up(&mut self, error: Error, io: &mut Io<'_>) {
        self.typist.start_again();
        io.fail(core::mem::take(&mut self.callers), error);
    }
}

impl Feature for Keyboard {
    type Words = Words;
    type Config = Config;

    const COMMANDS: Commands<Self> = &[
        &TextCommand::<Self> {
            usage: Usage::new("type", "TEXT", r"type on the PC; \n, \t, \; and \\ are escapes")
                .lockable()
                .with_any_text(),
            check: check_text,
            act: Self::type_text,
        },
        &TextCommand::<Self> {
            usage: Usage::new("press", "CHORD", "tap keys on the PC, such as ctrl+c").lockable(),
            check: check_chord,
            act: Self::press,
        },
        &TextCommand::<Self> {
            usage: Usage::new(
                "hold",
                "CHORD|layer NAME",
                "in a binding, keep it for as long as the switch",
            )
            .lockable(),
            check: |text, in_force| match layer_in(text) {
                Some(name) => macros::check_layer(name, in_force),
                None => check_chord(text, in_force),
            },
            act: Self::hold,
        },
        &Command::<Self, _> {
            usage: Usage::new("move", "X Y", "move the PC's pointer right and down").lockable(),
            parse: distances,
            act: Self::move_the_pointer,
        },
    ];

    fn resolve(words: &Words, all: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        let is_on = all.of::<usb::Words>().mode(arbiter) != usb::Mode::Off;
        Config { is_on, layout: words.layout(), pace: words.pace() }
    }

    fn configure(&mut self, config: Config, _: &mut Io<'_>) {
        self.config = config;
    }
}

impl Service for Keyboard {
    fn poll(&mut self, io: &mut Io<'_>) {
        let status = io.usb_keyboard().keyboard_status();
        let now = io.now();
        io.usb_keyboard().take_lifted().iter().for_each(|switch| self.typist.note_lifted(switch));
        // A new PC may have been there ever since.
        let last_look = core::mem::replace(&mut self.last_look, now);
        if status.listener != self.listener.map(|(number, _)| number) {
            let woken_at = self.waking.take().map(|(since, _)| since);
            self.listener = status.listener.map(|number| (number, woken_at.unwrap_or(last_look)));
            if woken_at.is_none() {
                self.give_up(GONE, io);
            }
        }
        if self.waking.take_if(|(_, end)| end.is_due(now)).is_some() {
            self.give_up(WAKING, io);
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
            io.usb_keyboard().release_keys();
            self.give_up(GONE, io);
            Deadline::NEVER
        } else if status.is_busy {
            overdue
        } else if self.typist.is_done() {
            self.callers = Callers::NONE;
            Deadline::NEVER
        } else if !next.is_due(now) {
            next
        } else {
            if let Some((report, fallback)) =
                self.typist.next_report(status.lamps & CAPS_LAMP != 0, now)
            {
                io.usb_keyboard().send_keys(report, fallback);
                let least =
                    if report.keys.contains(&CAPS_LOCK) { CAPS_LOCK_TIME } else { Duration::ZERO };
                self.last_report = now;
                self.rest = Duration::from_millis(self.config.pace.into()).max(least);
            }
            Deadline::AT_ONCE
        };
        io.usb_keyboard().set_holds(&mut self.typist.holds());
        io.shared.is_typing = self.typist.is_in_a_text();
    }

    fn deadline(&self) -> Deadline {
        self.deadline
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match *message {
            Message::Key(key, KeyChange::Up, _) => self.typist.let_go(key, false),
            Message::ReleaseHasItsTurn(key) => self.typist.let_go(key, true),
            Message::Stop => {
                self.typist.stop();
                io.fail(core::mem::take(&mut self.callers).consoles(), STOPPED);
            }
            _ => return,
        }
        self.poll(io);
    }

    fn busy_for(&self) -> Callers {
        self.callers
    }
}
