//! From presses to the commands of their bindings. They form one queue, in which each waits for the one before.

use core::time::Duration;

use heapless::{Deque, Vec};

use crate::kernel::{
    Error, Failure, Key, Outcome,
    deadline::Deadline,
    service::*,
    settings::{
        Arbiter, Name, Role,
        bindings::first_command,
        file::{Line, find_layer},
        values::named,
    },
    text::{Print, Text},
};

const LONG_PRESS: Duration = Duration::from_millis(500);
const NO_LAYERS: Error = Error::Other("there are no layers: settings.txt has no [section]");

#[derive(Default)]
pub struct Macros {
    /// The first is running if it [has begun](Self::rest). It holds five seconds of the fastest turning.
    presses: Deque<(Role, Press), 512>,
    /// What is left of the running binding. It is a copy, since a command may bind the key anew.
    rest: Option<Line>,
    /// Presses of keys that have a long binding, and when each becomes a long one.
    undecided: Vec<(Press, Deadline), { Key::COUNT }>,
}

impl Macros {
    fn press(&mut self, key: Key, at: Duration, io: &mut Io<'_>) {
        let press = Press { key, is_down: true, at: io.now() };
        if io.shared.bindings.get(Role::Long, key).is_empty() {
            self.queue(Role::On, press, io);
        } else {
            self.undecided.retain(|(earlier, _)| earlier.key != key);
            self.undecided.extend([(press, Deadline::after(at, LONG_PRESS))]);
        }
    }

    fn let_go(&mut self, key: Key, at: Duration, io: &mut Io<'_>) {
        if let Some(place) = self.undecided.iter().position(|(press, _)| press.key == key) {
            let (press, long_from) = self.undecided.remove(place);
            self.queue(if long_from.is_due(at) { Role::Long } else { Role::On }, press, io);
        }
        for (_, press) in self.presses.iter_mut().filter(|(_, press)| press.key == key) {
            press.is_down = false;
        }
    }

    fn queue(&mut self, role: Role, press: Press, io: &mut Io<'_>) {
        if io.shared.bindings.get(role, press.key).trim().eq_ignore_ascii_case("stop") {
            io.tell(Message::RunAtOnce("stop"));
        } else if self.presses.push_back((role, press)).is_err() {
            io.warn(format_args!(
                "key {} was dropped: too many wait for a macro to end",
                press.key
            ));
        }
    }

    fn end_the_binding(&mut self) -> Option<Name<'static>> {
        self.rest.take()?;
        self.presses.pop_front().map(|(role, press)| Name::OfKey(role, press.key))
    }

    fn change_layer(&mut self, io: &mut Io<'_>, name: &str) -> Outcome {
        let bindings = &mut io.shared.bindings;
        let count =
            Some(bindings.layers().len() as u8).filter(|&count| count > 0).ok_or(NO_LAYERS)?;
        let step = named(name.trim(), &[("next", 1), ("previous", count - 1)]);
        let next = step.map(|step| (bindings.layer - 1 + step) % count + 1);
        bindings.layer =
            next.or(find_layer(bindings.layers(), name.trim())).unwrap_or(bindings.layer);
        io.tell(Message::LayerChanged);
        Ok(())
    }
}

fn check_layer(name: &str, in_force: &InForce<'_>) -> Outcome {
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
            act: Self::change_layer,
        },
        &Command::<Self, _> {
            usage: Usage::new("stop", "", "end every macro, and let go of the PC's keys"),
            parse: nothing,
            act: |macros, io, ()| {
                macros.presses.clear();
                macros.rest = None;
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
        if self.deadline().is_due(io.now()) && !io.key_scanner().has_changes() {
            let (press, _) = self.undecided.remove(0);
            self.queue(Role::Long, press, io);
        }
    }

    fn deadline(&self) -> Deadline {
        self.undecided.first().map_or(Deadline::NEVER, |&(_, long_from)| long_from)
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match *message {
            Message::Key(key, KeyChange::Down, at) => self.press(key, at, io),
            Message::Key(key, KeyChange::Up, at) => self.let_go(key, at, io),
            Message::Failed(Caller::Keys, ref failure) => {
                if let Some(name) = self.end_the_binding() {
                    io.announce(format_args!("warning: oled.{name}: {failure}"));
                }
            }
            _ => {}
        }
    }

    fn has_lines(&self) -> bool {
        !self.presses.is_empty()
    }

    /// A binding is looked up when its turn comes, and so in the layer that those before it have left.
    fn next_line(&mut self, io: &mut Io<'_>) -> Option<Line> {
        loop {
            let &(role, press) = self.presses.front()?;
            let binding = || io.shared.bindings.get(role, press.key).try_into().unwrap_or_default();
            let rest = self.rest.get_or_insert_with(binding);
            if let Some((command, others)) = first_command(rest) {
                let (command, taken) = (command.try_into().ok(), rest.len() - others.len());
                rest.drain(..taken);
                io.shared.press = Some(press);
                return command;
            }
            self.end_the_binding();
        }
    }

    fn state(&self, io: &mut Io<'_>) {
        let layer = Text::<32>::of(io.shared.bindings.layer_name());
        if !layer.is_empty() {
            writeln!(io, "layer: {}", &*layer);
        }
        if self.has_lines() {
            writeln!(io, "macro: running");
        }
    }
}
