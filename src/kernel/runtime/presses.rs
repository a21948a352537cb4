//! The presses whose bindings have yet to run.

use heapless::{Deque, String, Vec};

use crate::kernel::{
    Key,
    services::Press,
    settings::{Name, Role, file::LONGEST_LINE},
};

pub type Line = String<LONGEST_LINE>;

#[derive(Default)]
pub struct Scripts {
    /// The first is running if it [has begun](Self::rest). It holds five seconds of the fastest turning.
    pub presses: Deque<(Role, Press), 512>,
    /// What is left of the running binding. It is a copy, since a command may bind the key anew.
    pub rest: Option<Line>,
    /// Keys with a long binding, whose press may yet be long or short.
    pub undecided: Vec<Press, { Key::COUNT }>,
}

impl Scripts {
    pub fn a_macro_is_running(&self) -> bool {
        !self.presses.is_empty()
    }

    pub fn stop(&mut self) {
        self.presses.clear();
        self.rest = None;
    }

    pub fn end_the_binding(&mut self) -> Option<Name> {
        self.rest.take()?;
        self.presses.pop_front().map(|(role, press)| Name::OfKey(role, press.key))
    }
}
