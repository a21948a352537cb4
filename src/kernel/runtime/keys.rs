//! The way of a key: the consoles are told, and then it goes to the program and to its binding.

use super::{kernel::Kernel, programs::Which};
use crate::kernel::{
    Event, Key, Program,
    services::{KeyChange, Message, System},
    settings::App,
    text::Text,
};

const BRIGHTNESS_STEP: u8 = 32;

impl<P: Program> Kernel<P> {
    pub(super) fn handle_key(&mut self, key: Key, change: KeyChange, system: &mut System<'_>) {
        let event = match change {
            KeyChange::Down => Event::Pressed(key),
            KeyChange::Repeat => Event::Repeated(key),
            KeyChange::Up => Event::Released(key),
        };
        if change != KeyChange::Repeat {
            let way = if change == KeyChange::Down { "down" } else { "up" };
            system.announce(format_args!("key {key} {way}"));
        }
        if self.services.screen.wake(system) && change == KeyChange::Down {
            self.waking_key = Some(key);
        }
        self.programs.down.set(key, change != KeyChange::Up);
        self.programs.tell(event, &mut self.services, system);

        let has_no_use =
            !self.services.bindings.binds_any_key() && self.programs.running() != Some(Which::Main);
        match change {
            KeyChange::Up => {
                self.waking_key.take_if(|waking| *waking == key);
                self.release_binding(key, system);
            }
            _ if has_no_use && self.waking_key != Some(key) => self.navigate(event, system),
            KeyChange::Down => self.press_binding(key, system),
            KeyChange::Repeat => {}
        }
    }

    /// Up and down change the brightness, and left and right the app.
    fn navigate(&mut self, event: Event<'_>, system: &mut System<'_>) {
        let contrast = match event {
            Event::Pressed(Key::Up) | Event::Repeated(Key::Up) => {
                self.settings.contrast.saturating_add(BRIGHTNESS_STEP)
            }
            // Some glass is quite dark at 0.
            Event::Pressed(Key::Down) | Event::Repeated(Key::Down) => {
                self.settings.contrast.saturating_sub(BRIGHTNESS_STEP).max(1)
            }
            Event::Pressed(Key::Right) => return self.step_through_apps(1, system),
            Event::Pressed(Key::Left) => {
                return self.step_through_apps(App::NAMES.len() - 1, system);
            }
            _ => return,
        };
        system.tell(Message::Set(Text::of(format_args!("contrast={contrast}"))));
    }

    fn step_through_apps(&mut self, step: usize, system: &mut System<'_>) {
        let present =
            if let Some(Which::App(app)) = self.programs.running() { app } else { App::Terminal };
        let count = App::NAMES.len();
        let apps = (1..=count).map(|steps| App::NAMES[(present as usize + steps * step) % count].1);
        // A blank screen or a pad with no bindings would look like a fault, and an app that cannot start is passed over.
        apps.filter(|&app| app != App::Terminal && app != App::Pad)
            .any(|app| self.programs.start(Which::App(app), &mut self.services, system).is_ok());
    }
}
