//! From the keys to the commands of their bindings. Presses and releases go through one queue, in the order in
//! which the switches moved, so the PC gets what a keyboard wired straight to it would give.

use core::time::Duration;

use heapless::Deque;

use super::keyboard::chord::is_beside_the_keys;
use crate::kernel::{
    Error, Failure, Key, Outcome,
    deadline::Deadline,
    service::*,
    settings::{
        Arbiter, Bindings, Name, Role,
        bindings::{commands, first_command},
        file::{Line, find_layer},
        values::named,
    },
    text::{Print, Text},
};

const LONG_PRESS: Duration = Duration::from_millis(500);
const NO_LAYERS: Error = Error::Other("there are no layers: settings.txt has no [section]");

#[derive(Clone, Copy)]
struct Pressed {
    key: Key,
    at: Duration,
    released_at: Option<Duration>,
    /// The one in force when it went down, or that the keys before it have left since.
    layer: u8,
    /// `None` until it is known whether it is a long one.
    role: Option<Role>,
    /// It has been run ahead of its turn.
    is_done: bool,
}

#[derive(Clone, Copy)]
enum Change {
    Down(Pressed),
    Up(Key),
}

impl Pressed {
    /// `None` while that depends on what is yet to happen after `now`.
    fn judge(&self, now: Duration, bindings: &Bindings) -> Option<Role> {
        let has_a_long_one = !bindings.get(self.layer, Role::Long, self.key).is_empty();
        let is_long = has_a_long_one && self.released_at.unwrap_or(now) >= self.at + LONG_PRESS;
        (is_long || !has_a_long_one || self.released_at.is_some()).then_some(if is_long {
            Role::Long
        } else {
            Role::On
        })
    }

    /// Of a toggle, the one that is next.
    fn role_now(&self, bindings: &Bindings) -> Role {
        match self.role {
            Some(Role::Long) => Role::Long,
            _ if bindings.is_on(self.layer, self.key) == Some(true) => Role::Again,
            _ => Role::On,
        }
    }

    fn binding<'a>(&self, bindings: &'a Bindings) -> &'a str {
        bindings.get(self.layer, self.role_now(bindings), self.key)
    }

    /// Returns a copy of its commands, since one may bind the key anew.
    fn begin(&self, io: &mut Io<'_>) -> (Name<'static>, Line) {
        let bindings = &mut io.shared.bindings;
        let (role, line) =
            (self.role_now(bindings), self.binding(bindings).try_into().unwrap_or_default());
        if role != Role::Long && bindings.is_on(self.layer, self.key).is_some() {
            bindings.set_on(self.layer, self.key, role == Role::On);
            io.tell(Message::LayerChanged);
        }
        (Name::OfKey(role, self.key), line)
    }

    fn press(&self) -> Press {
        Press { key: self.key, is_down: self.released_at.is_none(), at: self.at }
    }
}

#[derive(Default)]
pub struct Macros {
    /// It holds five seconds of the fastest turning.
    changes: Deque<Change, 1024>,
    /// The name of the first one's binding once that has begun, and what is left of it.
    running: Option<(Name<'static>, Line)>,
    /// One that goes ahead of its turn.
    urgent: Option<Pressed>,
    /// When a key that is down becomes a long press.
    next_judgement: Deadline,
    /// The layer in force, as last seen.
    layer: u8,
}

impl Macros {
    fn presses(&mut self) -> impl Iterator<Item = &mut Pressed> {
        self.changes.iter_mut().filter_map(|change| {
            if let Change::Down(pressed) = change { Some(pressed) } else { None }
        })
    }

    fn take(&mut self, key: Key, is_down: bool, at: Duration, io: &mut Io<'_>) {
        let layer = io.shared.bindings.layer();
        let change = if is_down {
            Change::Down(Pressed { key, at, released_at: None, layer, role: None, is_done: false })
        } else {
            self.presses()
                .filter(|pressed| pressed.key == key)
                .for_each(|pressed| _ = pressed.released_at.get_or_insert(at));
            Change::Up(key)
        };
        // There is always room for a release.
        if is_down && self.changes.len() + Key::COUNT >= self.changes.capacity() {
            io.warn(format_args!("key {key} was dropped: too many wait for a macro to end"));
        } else if self.changes.push_back(change).is_ok() {
            self.judge(at, io);
        }
    }

    /// Decides which presses are long ones, as far as that is known at `now`, and finds one that must not wait.
    fn judge(&mut self, now: Duration, io: &mut Io<'_>) {
        let bindings = &io.shared.bindings;
        let (mut urgent, mut next_judgement) = (self.urgent, Deadline::NEVER);
        let mut is_behind_only_text = io.shared.is_typing;
        for pressed in self.presses().filter(|pressed| !pressed.is_done) {
            if pressed.role.is_none() {
                pressed.role = pressed.judge(now, bindings);
                let mut all = commands(pressed.binding(bindings));
                let only = all.next().filter(|_| all.next().is_none()).unwrap_or("").trim();
                let may_go_first = only.eq_ignore_ascii_case("stop")
                    || is_behind_only_text && is_beside_the_keys(only);
                if pressed.role.is_none() {
                    next_judgement = next_judgement.min(Deadline::after(pressed.at, LONG_PRESS));
                } else if may_go_first && urgent.is_none() {
                    pressed.is_done = true;
                    urgent = Some(*pressed);
                }
            }
            // Any other command may change what the keys behind it mean.
            let is_text = |command: &str| {
                named(split(command).0, &[("type", ()), ("press", ()), ("wait", ())]).is_some()
            };
            is_behind_only_text =
                is_behind_only_text && commands(pressed.binding(bindings)).all(is_text);
        }
        (self.urgent, self.next_judgement) = (urgent, next_judgement);
    }

    fn end_the_binding(&mut self) -> Option<Name<'static>> {
        let (name, _) = self.running.take()?;
        self.changes.pop_front().map(|_| name)
    }

    /// The presses that wait are in the layer in force from now on.
    fn restamp(&mut self, io: &mut Io<'_>) {
        let (layer, has_begun) = (io.shared.bindings.layer(), self.running.is_some());
        for pressed in self.presses().skip(has_begun.into()) {
            (pressed.layer, pressed.role) = (layer, None);
        }
        self.next_judgement = Deadline::AT_ONCE;
    }
}

fn change_layer(_: &mut Macros, io: &mut Io<'_>, name: &str) -> Outcome {
    let layer = layer_called(name, &io.shared.bindings)?;
    io.shared.bindings.choose(layer);
    io.tell(Message::LayerChanged);
    Ok(())
}

/// Until the release of `switch` has its turn.
pub fn hold_layer(switch: Key, name: &str, io: &mut Io<'_>) -> Outcome {
    let layer = layer_called(name, &io.shared.bindings)?;
    io.shared.bindings.hold(switch, layer);
    io.tell(Message::LayerChanged);
    Ok(())
}

fn layer_called(name: &str, bindings: &Bindings) -> Result<u8, Error> {
    let count = Some(bindings.layers().len() as u8).filter(|&count| count > 0).ok_or(NO_LAYERS)?;
    let step = named(name.trim(), &[("next", 1), ("previous", count - 1)]);
    let next = step.map(|step| (bindings.layer() - 1 + step) % count + 1);
    Ok(next.or(find_layer(bindings.layers(), name.trim())).unwrap_or(bindings.layer()))
}

pub fn check_layer(name: &str, in_force: &InForce<'_>) -> Outcome {
    let name = name.trim();
    if named(name, &[("next", ()), ("previous", ())]).is_some()
        || find_layer(in_force.layers, name).is_some()
    {
        return Ok(());
    }
    let mut all = Text::<120>::default();
    for layer in in_force.layers {
        write!(all, "{layer}, ");
    }
    Err(Failure::new(format_args!("no layer is called '{name}'; use {}next or previous", &*all)))
}

impl Feature for Macros {
    type Words = ();
    type Config = ();

    const COMMANDS: Commands<Self> = &[
        &TextCommand::<Self> {
            usage: Usage::new("layer", "NAME|next|previous", "change the keys' layer"),
            check: check_layer,
            act: change_layer,
        },
        &Command::<Self, _> {
            usage: Usage::new("stop", "", "end every macro, and let go of the PC's keys"),
            parse: nothing,
            act: |_, io, ()| {
                io.tell(Message::Stop);
                Ok(())
            },
        },
    ];

    fn resolve((): &(), _: &dyn AllWords, _: &mut Arbiter<'_>) {}
}

impl Service for Macros {
    fn poll(&mut self, io: &mut Io<'_>) {
        // A release that is still to be told may have come in time.
        if self.next_judgement.is_due(io.now()) {
            let now = if io.key_scanner().has_changes() { Duration::ZERO } else { io.now() };
            self.judge(now, io);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_judgement
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match *message {
            Message::Key(_, KeyChange::Repeat, _) => {}
            Message::Key(key, change, at) => self.take(key, change == KeyChange::Down, at, io),
            Message::NewSettings => self.restamp(io),
            Message::LayerChanged => {
                let layer = io.shared.bindings.layer();
                if core::mem::replace(&mut self.layer, layer) != layer
                    && io.shared.inner_caller == Some(Caller::Keys)
                {
                    self.restamp(io);
                }
            }
            Message::Stop => {
                // The releases still end the layers that are held, and a key that stops leaves those after it.
                let since =
                    io.shared.press.filter(|_| io.shared.inner_caller == Some(Caller::UrgentKey));
                self.changes.retain(|change| match change {
                    Change::Down(pressed) => since.is_some_and(|stop| pressed.at > stop.at),
                    Change::Up(_) => true,
                });
                self.running = None;
            }
            Message::Failed(Caller::Keys, ref failure) => {
                if let Some(name) = self.end_the_binding() {
                    io.announce(format_args!("warning: oled.{name}: {failure}"));
                }
            }
            Message::Failed(Caller::UrgentKey, ref failure) => io.warn(failure),
            _ => {}
        }
    }

    fn has_lines(&self, caller: Caller) -> bool {
        match (caller, self.changes.front()) {
            (Caller::UrgentKey, _) => self.urgent.is_some(),
            (_, Some(Change::Down(pressed))) => pressed.role.is_some() || pressed.is_done,
            (_, change) => change.is_some(),
        }
    }

    fn next_line(&mut self, caller: Caller, io: &mut Io<'_>) -> Option<Line> {
        if caller == Caller::UrgentKey {
            let pressed = self.urgent.take()?;
            io.shared.press = Some(pressed.press());
            return commands(&pressed.begin(io).1).next()?.try_into().ok();
        }
        match *self.changes.front()? {
            Change::Down(pressed) if !pressed.is_done => {
                let (_, rest) = self.running.get_or_insert_with(|| pressed.begin(io));
                if let Some((command, others)) = first_command(rest) {
                    let (command, taken) = (command.try_into().ok(), rest.len() - others.len());
                    rest.drain(..taken);
                    io.shared.press = Some(pressed.press());
                    return command;
                }
            }
            Change::Down(_) => {}
            Change::Up(key) => {
                io.tell(Message::ReleaseHasItsTurn(key));
                if io.shared.bindings.let_go(key) {
                    io.tell(Message::LayerChanged);
                }
            }
        }
        self.running = None;
        self.changes.pop_front();
        None
    }

    fn state(&self, io: &mut Io<'_>) {
        let layer = Text::<32>::of(io.shared.bindings.layer_name());
        if !layer.is_empty() {
            writeln!(io, "layer: {}", &*layer);
        }
        if !self.changes.is_empty() || io.key_scanner().has_changes() {
            writeln!(io, "macro: running");
        }
    }
}
