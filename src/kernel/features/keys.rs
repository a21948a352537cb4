//! The switches: their pins, their changes, and the repeats of one that is held.

use core::time::Duration;

use crate::kernel::{
    Key,
    deadline::Deadline,
    key::KeySet,
    service::*,
    settings::{
        Arbiter, Encoder, KeyWiring, Matrix, Switches,
        values::{gpio, named, or_none, pins, short_time},
    },
    text::Print,
};

const A_KEY: &str = "a key";
const FIRST_REPEAT: Duration = Duration::from_millis(500);
const REPEAT_EVERY: Duration = Duration::from_millis(100);

words! {
    keys: Switches = Switches::default(), |text| or_none(text, switches).map(Option::unwrap_or_default), "up:17,a:5 and so on; the keys are up, down, left, right, select, a, b and c";
    matrix: Option<Matrix> = None, |text| or_none(text, matrix), "ROWS/COLUMNS, as in 5,6/16,19, for at most 32 keys";
    encoder: Option<Encoder> = None, |text| or_none(text, encoder), "two pins, as in 17,27, or 17,27/2 for two edges a detent";
    debounce: u32 = 10, short_time, "0 to 1000 milliseconds";
}

/// `up:17,a:5`
fn switches(text: &str) -> Option<Switches> {
    let mut switches = Switches::default();
    for pair in text.split(',') {
        let (name, pin) = pair.split_once(':')?;
        *switches.0.get_mut(Key::named(name.trim())?.index())? = Some(gpio(pin)?);
    }
    Some(switches)
}

/// `5,6/16,19,20`
fn matrix(text: &str) -> Option<Matrix> {
    let (rows, columns) = text.split_once('/')?;
    Matrix::new(&pins(rows)?, &pins(columns)?)
}

/// `17,27` or `17,27/2`
fn encoder(text: &str) -> Option<Encoder> {
    let (list, edges) = text.split_once('/').unwrap_or((text, "4"));
    Some(Encoder {
        pins: pins(list)?.into_array().ok()?,
        edges_per_detent: named(edges.trim(), &[("2", 2), ("4", 4)])?,
    })
}

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub wiring: KeyWiring,
    pub debounce: u32,
}

#[derive(Default)]
pub struct Keys {
    pub wiring: KeyWiring,
    down: KeySet,
    /// Those of them that have lost their switch, and so must be let go.
    orphans: KeySet,
    /// The key that went down last, while it is held, and when it next repeats.
    repeat: Option<(Key, Deadline)>,
    may_have_changes: bool,
}

impl Keys {
    fn next_change(&mut self, io: &mut Io<'_>) -> Option<Message> {
        let now = io.now();
        let orphan = self.orphans.iter().next().map(|key| (key, false, now));
        let Some((key, is_down, at)) = orphan.or_else(|| io.key_scanner().next_key()) else {
            let (key, deadline) =
                self.repeat.as_mut().filter(|(_, deadline)| deadline.is_due(now))?;
            *deadline = Deadline::after(now, REPEAT_EVERY);
            return Some(Message::Key(*key, KeyChange::Repeat, now));
        };
        self.down.set(key, is_down);
        self.orphans.set(key, false);
        if is_down {
            self.repeat = Some((key, Deadline::after(now, FIRST_REPEAT)));
            return Some(Message::Key(key, KeyChange::Down, at));
        }
        self.repeat.take_if(|(held, _)| *held == key);
        Some(Message::Key(key, KeyChange::Up, at))
    }
}

impl Feature for Keys {
    type Words = Words;
    type Config = Config;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("key", "NAME", "press a key and let it go").lockable(),
        parse: Key::named,
        act: |_, io, key| {
            io.settle_reply();
            for change in [KeyChange::Down, KeyChange::Up] {
                io.tell(Message::Key(key, change, io.now()));
            }
            Ok(())
        },
    }];

    fn resolve(words: &Words, _: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        let switches =
            words.keys().0.map(|pin| pin.filter(|&pin| arbiter.take("keys", A_KEY, [pin])));
        let matrix = words.matrix().filter(|matrix| {
            arbiter.take("matrix", A_KEY, matrix.rows().iter().chain(matrix.columns()).copied())
        });
        let encoder =
            words.encoder().filter(|encoder| arbiter.take("encoder", "the encoder", encoder.pins));
        Config {
            wiring: KeyWiring { switches: Switches(switches), matrix, encoder },
            debounce: words.debounce(),
        }
    }

    fn release(&mut self, _: &Config, io: &mut Io<'_>) {
        io.key_scanner().stop_scanning();
    }

    fn configure(&mut self, Config { wiring, debounce }: Config, io: &mut Io<'_>) {
        let rewired = core::mem::replace(&mut self.wiring, wiring).differences(&wiring);
        let orphans = self.down.iter().filter(|&key| rewired.contains(key)).collect();
        self.orphans = self.orphans.union(orphans);
        self.may_have_changes = true;
        io.key_scanner().start_scanning(wiring, rewired, Duration::from_millis(debounce.into()));
    }
}

impl Service for Keys {
    /// One change a turn, so that no key can starve the console.
    fn poll(&mut self, io: &mut Io<'_>) {
        let change = self.next_change(io);
        self.may_have_changes = change.is_some();
        change.into_iter().for_each(|message| io.tell(message));
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match message {
            Message::Key(key, KeyChange::Down, _) => io.announce(format_args!("key {key} down")),
            Message::Key(key, KeyChange::Up, _) => io.announce(format_args!("key {key} up")),
            _ => {}
        }
    }

    fn deadline(&self) -> Deadline {
        let repeat = self.repeat.map_or(Deadline::NEVER, |(_, deadline)| deadline);
        Deadline::at_once_if(self.may_have_changes).min(repeat)
    }

    fn check(&mut self, io: &mut Io<'_>) {
        let closed = io.key_scanner().closed_switches();
        if closed.iter().next().is_some() {
            io.print("keys:");
            closed.iter().for_each(|key| write!(io, " {key}"));
            writeln!(
                io,
                " down; if nobody is pressing, look for a short, or a switch that is normally closed"
            );
        } else if self.wiring.pins().next().is_some() {
            writeln!(io, "keys: ok");
        }
    }

    fn state(&self, io: &mut Io<'_>) {
        let count = self.wiring.matrix.map_or(0, |matrix| matrix.iter().count());
        writeln!(io, "matrix keys: {count}");
    }
}
