//! While no key is bound, up and down change the brightness, and left and right the app.

use crate::kernel::{Key, service::*, settings::Arbiter};

#[derive(Default)]
pub struct ArrowKeys;

impl Feature for ArrowKeys {
    type Words = ();
    type Config = ();

    fn resolve((): &(), _: &dyn AllWords, _: &mut Arbiter<'_>) {}
}

impl Service for ArrowKeys {
    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        let step = match message {
            Message::Key(Key::Up, KeyChange::Down | KeyChange::Repeat, _) => Navigation::Brighter,
            Message::Key(Key::Down, KeyChange::Down | KeyChange::Repeat, _) => Navigation::Darker,
            Message::Key(Key::Right, KeyChange::Down, _) => Navigation::NextApp,
            Message::Key(Key::Left, KeyChange::Down, _) => Navigation::PreviousApp,
            _ => return,
        };
        if !io.shared.bindings.binds_any_key() && !io.shared.pc_has_the_keys {
            io.tell(Message::Navigate(step));
        }
    }
}
