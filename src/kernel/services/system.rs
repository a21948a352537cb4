//! What a service is lent for each call: the hardware, the consoles, and the queue of messages.

use core::{fmt, time::Duration};

use heapless::Deque;

use crate::display::Font;
use crate::kernel::{
    Error, Failure, Key,
    console::Console,
    hardware::{Exit, Hardware, Port, Transport},
    text::{Print, Text},
};

/// What one part of the kernel tells all the others.
#[derive(Clone)]
pub enum Message {
    Key(Key, KeyChange),
    /// A command has put its own picture on the panel, so the program stops.
    PanelTakenOver,
    /// The picture's size is another.
    RedrawNeeded,
    FontChanged(Font),
    /// Whether the panel answers has changed.
    PanelAnswers(bool),
    /// A command changes a setting, as `set` would with this word.
    Set(Text<24>),
    /// Something in the settings cannot be followed.
    Warning(Failure),
    /// The layer in force is another, or its labels or its keys are.
    LayerChanged,
    /// A file has been replaced, so other clusters are free now.
    CardChanged,
    /// Whatever is being typed, played or waited for is to end.
    Stop,
    /// Work that a script was waiting for has failed.
    Failed(Script, Error),
    /// The kernel is to end, once its replies are out.
    Exit(Exit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyChange {
    Down,
    Repeat,
    Up,
}

/// Commands that run one after another, like a console's, but come from inside.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Script {
    Keys,
    Program,
}

impl Script {
    pub const ALL: [Self; 2] = [Self::Keys, Self::Program];
}

/// The press that a binding runs for.
#[derive(Clone, Copy)]
pub struct Press {
    pub key: Key,
    /// Whether it has not been let go since.
    pub is_down: bool,
    pub at: Duration,
}

/// A set of consoles and scripts that wait for something.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Waiters(u8);

impl From<Transport> for Waiters {
    fn from(transport: Transport) -> Self {
        Self(1 << transport as u8)
    }
}

impl From<Script> for Waiters {
    fn from(script: Script) -> Self {
        Self(1 << Transport::ALL.len() << script as u8)
    }
}

impl Waiters {
    pub const NONE: Self = Self(0);

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn consoles(self) -> Self {
        Self(self.0 & (Self::from(Script::ALL[0]).0 - 1))
    }

    pub fn contains(self, waiter: impl Into<Self>) -> bool {
        self.0 & waiter.into().0 != 0
    }
}

/// A console for each [`Transport`].
pub type Consoles = [Console; Transport::ALL.len()];

/// What is printed on it goes to the console whose command is running, or else to all.
pub struct System<'a> {
    pub hardware: &'a mut dyn Hardware,
    consoles: &'a mut Consoles,
    /// The console whose command is running.
    pub asker: Option<Transport>,
    /// The script whose command is running. With the `key` command, a console is its asker.
    pub script: Option<Script>,
    pub press: Option<Press>,
    /// The runtime empties it after each call of a service, and none tells more than a few.
    messages: Deque<Message, 16>,
}

impl<'a> System<'a> {
    pub fn new(hardware: &'a mut dyn Hardware, consoles: &'a mut Consoles) -> Self {
        Self { hardware, consoles, asker: None, script: None, press: None, messages: Deque::new() }
    }

    pub fn now(&self) -> Duration {
        self.hardware.now()
    }

    pub fn tell(&mut self, message: Message) {
        let has_room = self.messages.push_back(message).is_ok();
        debug_assert!(has_room);
    }

    pub fn next_message(&mut self) -> Option<Message> {
        self.messages.pop_front()
    }

    pub fn console(&mut self, transport: Transport) -> (&mut Console, &mut dyn Port) {
        (&mut self.consoles[transport as usize], self.hardware.port(transport))
    }

    /// Prints a line on every console, whoever's command is running.
    pub fn announce(&mut self, line: impl fmt::Display) {
        let asker = self.asker.take();
        writeln!(self, "{line}");
        self.asker = asker;
    }

    /// Every console is told. During the boot, the panel shows it too and `info` repeats it.
    pub fn warn(&mut self, warning: impl fmt::Display) {
        self.tell(Message::Warning(Failure::new(warning)));
    }

    /// The console that waits for the running command, if one does.
    pub fn waiter(&self) -> Waiters {
        self.asker.map_or(Waiters::NONE, Waiters::from)
    }

    /// The script or else the console that the running command is from, for work that even a script waits for.
    pub fn caller(&self) -> Waiters {
        self.script.map_or(self.waiter(), Waiters::from)
    }

    /// Work that these were waiting for has failed.
    pub fn fail(&mut self, waiters: Waiters, error: Error) {
        for transport in Transport::ALL.into_iter().filter(|&transport| waiters.contains(transport))
        {
            self.consoles[transport as usize].fail(Failure::from(error));
        }
        for script in Script::ALL.into_iter().filter(|&script| waiters.contains(script)) {
            self.tell(Message::Failed(script, error));
        }
    }

    /// The running command's reply is not to depend on whether the panel answers.
    pub fn settle_reply(&mut self) {
        if let Some(asker) = self.asker {
            self.consoles[asker as usize].settle();
        }
    }
}

impl Print for System<'_> {
    fn print(&mut self, text: &str) {
        match self.asker {
            Some(asker) => self.hardware.port(asker).print(text),
            None => {
                for transport in Transport::ALL {
                    let (console, port) = self.console(transport);
                    console.interrupt(port, text);
                }
            }
        }
    }
}
