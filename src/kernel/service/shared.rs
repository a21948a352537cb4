//! What no one feature owns, and outlasts the turn.

use heapless::Deque;

use super::{Caller, Message, Press, hardware::Transport};
use crate::kernel::{
    Error,
    console::Console,
    settings::{Bindings, Warnings},
    text::Text,
};

#[derive(Default)]
pub struct Shared {
    pub consoles: [Console; Transport::ALL.len()],
    pub bindings: Bindings,
    pub card_is_on: bool,
    /// What came of the last attempt to mount it: its format, and its size in MiB.
    pub card: Option<Result<(&'static str, usize), Error>>,
    /// What the boot could not follow, and what it has only doubted.
    pub warnings: Warnings,
    pub advice: Warnings,
    pub is_booting: bool,
    /// While this is set, all that is printed goes into the description.
    pub is_describing: bool,
    pub description: Text<4096>,
    /// The console whose line is running.
    pub console: Option<Transport>,
    /// Whose command is running, if not that console's own. With `key`, a console's line runs a binding.
    pub inner_caller: Option<Caller>,
    pub press: Option<Press>,
    /// Whether the PC is being typed a text.
    pub is_typing: bool,
    /// Whether a program on the PC gets the keys that have no binding.
    pub pc_has_the_keys: bool,
    /// The runtime empties it after each call of a feature.
    pub messages: Deque<Message, 16>,
}
