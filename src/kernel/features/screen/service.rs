//! The screen's part in the runtime.

use embedded_graphics_core::prelude::*;

use super::{
    commands::COMMANDS,
    picture::Screen,
    reports,
    settings::{Config, Words},
    shift::Shift,
};
use crate::{
    display::Request,
    kernel::{
        deadline::Deadline,
        service::*,
        settings::{Arbiter, Bus},
        text::Print,
    },
};

impl Screen {
    fn keeps_the_panel(&self, next: &Config) -> bool {
        self.config.is_some_and(|config| (config.wiring, config.panel) == (next.wiring, next.panel))
    }

    /// Applies what differs from `old`, and no more.
    fn adjust(&mut self, old: Option<Config>, new: Config, io: &mut Io<'_>) {
        let differs =
            |is_same: fn(&Config, &Config) -> bool| old.is_none_or(|old| !is_same(&old, &new));
        if self.frame().rotation() != new.rotation {
            self.terminal.screen_mut().set_rotation(new.rotation);
            self.sender.send_picture(io.calling_console());
        }
        self.terminal.set_word_wrap(new.wraps_words);
        if differs(|a, b| {
            (a.panel.width(), a.panel.height(), a.rotation)
                == (b.panel.width(), b.panel.height(), b.rotation)
        }) {
            io.tell(Message::RedrawNeeded);
        }
        if differs(|a, b| a.refresh == b.refresh) {
            self.sender.repair_within(new.refresh, io.now());
        }
        if differs(|a, b| a.sleep == b.sleep) {
            self.wake(io);
        }
        if differs(|a, b| a.shift == b.shift) {
            if self.sender.shift.is_off_centre() {
                self.sender.send_picture(io.calling_console());
            }
            self.sender.shift = Shift::every(new.shift, io.now());
        }
    }
}

impl Feature for Screen {
    type Words = Words;
    type Config = Config;

    const COMMANDS: Commands<Self> = COMMANDS;

    fn needs_i2c(words: &Words) -> bool {
        words.bus() == Bus::I2c
    }

    fn resolve(words: &Words, _: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        words.resolve(arbiter)
    }

    fn release(&mut self, next: &Config, io: &mut Io<'_>) {
        if !self.keeps_the_panel(next) {
            self.sender.wait(self.terminal.screen_mut(), io);
        }
    }

    fn configure(&mut self, config: Config, io: &mut Io<'_>) {
        let old = self.config;
        if !self.keeps_the_panel(&config) {
            io.panel_link().connect_panel(config.wiring, config.hz());
            self.sender.bus_is_queued = config.wiring.bus == Bus::I2c;
            let display = self.terminal.screen_mut();
            let size = display.size();
            display.start_again(config.panel, config.contrast);
            if display.size() != size {
                self.terminal.home();
            }
            self.sender.start_again(io.calling_console());
        } else if let Some(old) = old {
            if old.hz() != config.hz() {
                self.sender.wait(self.terminal.screen_mut(), io);
                io.panel_link().set_panel_clock(config.hz());
            }
            if old.contrast != config.contrast {
                self.request(Request::Contrast(config.contrast), io);
            }
        }
        self.config = Some(config);
        self.adjust(old, config, io);
    }

    fn wiring(config: &Config, out: &mut dyn Print) {
        reports::wiring(config.wiring, out);
    }
}

impl Service for Screen {
    fn poll(&mut self, io: &mut Io<'_>) {
        self.sender.look(self.terminal.screen_mut(), io);
        if self.sleep_at.is_due(io.now()) {
            self.is_asleep = true;
            self.sleep_at = Deadline::NEVER;
        }
        if self.sender.shift.advance(self.terminal.screen(), io.now()) {
            self.sender.send_picture(Callers::NONE);
        }
    }

    fn deadline(&self) -> Deadline {
        self.sender.deadline().min(self.sleep_at).min(self.sender.shift.next_move)
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match *message {
            Message::FontChanged(font) => self.terminal.set_font(font),
            Message::Show(ref characters, draw) => self.show(characters, draw, io),
            Message::PcSleeps(sleeps) => self.pc_sleeps = sleeps,
            Message::Key(key, change, _) => match (self.wake(io), change) {
                (true, KeyChange::Down) => self.waking_key = Some(key),
                (_, KeyChange::Up) => _ = self.waking_key.take_if(|waking| *waking == key),
                _ => {}
            },
            _ => {}
        }
    }

    fn busy_for(&self) -> Callers {
        self.sender.busy_for()
    }

    fn info(&self, io: &mut Io<'_>) {
        if let Some(config) = &self.config {
            reports::info(config, io);
        }
    }

    fn state(&self, io: &mut Io<'_>) {
        if let Some(config) = &self.config {
            reports::state(self.terminal.screen(), config, io);
        }
    }

    fn check(&mut self, io: &mut Io<'_>) {
        self.sender.wait(self.terminal.screen_mut(), io);
        if let Some(config) = &self.config {
            reports::check(config, io);
        }
    }

    fn before_exit(&mut self, io: &mut Io<'_>) {
        self.finish(io);
    }
}
