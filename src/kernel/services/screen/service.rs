//! The screen's part in the runtime.

use embedded_graphics_core::prelude::*;

use super::{
    commands::COMMANDS,
    picture::{Config, Screen},
    reports,
};
use crate::{
    display::Request,
    kernel::{
        Error,
        deadline::Deadline,
        services::{Commands, Message, Service, System, Waiters},
        settings::{Bus, Settings},
    },
};

impl Screen {
    /// Applies what differs from `old`, and no more.
    fn adjust(&mut self, old: Option<Config>, new: Config, system: &mut System<'_>) {
        let differs =
            |is_same: fn(&Config, &Config) -> bool| old.is_none_or(|old| !is_same(&old, &new));
        if self.frame().rotation() != new.rotation {
            self.terminal.screen_mut().set_rotation(new.rotation);
            self.sender.send_picture(system.waiter());
        }
        self.terminal.set_word_wrap(new.wraps_words);
        if differs(|a, b| {
            (a.panel.width(), a.panel.height(), a.rotation)
                == (b.panel.width(), b.panel.height(), b.rotation)
        }) {
            system.tell(Message::RedrawNeeded);
        }
        if differs(|a, b| a.refresh == b.refresh) {
            self.sender.repair_within(new.refresh, system.now());
        }
        if differs(|a, b| a.sleep == b.sleep) {
            self.wake(system);
        }
    }
}

impl Service for Screen {
    type Config = Config;

    fn config(settings: &Settings) -> Config {
        let Settings { panel, rotation, contrast, wraps_words, refresh, sleep, .. } = *settings;
        let wiring = settings.panel_wiring();
        let hz = settings.panel_hz();
        Config { wiring, hz, panel, rotation, contrast, wraps_words, refresh, sleep }
    }

    fn release(&mut self, next: &Config, system: &mut System<'_>) {
        let keeps_the_panel =
            |config: Config| (config.wiring, config.panel) == (next.wiring, next.panel);
        if self.is_connected && !self.config.is_some_and(keeps_the_panel) {
            self.sender.wait(self.terminal.screen_mut(), system);
            system.hardware.disconnect_panel();
            self.is_connected = false;
        }
    }

    fn configure(&mut self, config: Config, system: &mut System<'_>) -> Result<(), Error> {
        let old = self.config;
        if !self.is_connected {
            system.hardware.connect_panel(config.wiring, config.hz)?;
            self.is_connected = true;
            self.sender.bus_is_queued = config.wiring.bus == Bus::I2c;
            let display = self.terminal.screen_mut();
            let size = display.size();
            display.start_again(config.panel, config.contrast);
            if display.size() != size {
                self.terminal.home();
            }
            self.sender.start_again(system.waiter());
        } else if let Some(old) = old {
            if old.hz != config.hz {
                self.sender.wait(self.terminal.screen_mut(), system);
                system.hardware.set_panel_clock(config.hz);
            }
            if old.contrast != config.contrast {
                self.request(Request::Contrast(config.contrast), system);
            }
        }
        self.config = Some(config);
        self.adjust(old, config, system);
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        COMMANDS
    }

    fn poll(&mut self, system: &mut System<'_>) {
        self.sender.look(self.terminal.screen_mut(), system);
        if self.sleep_at.is_due(system.now()) {
            self.is_asleep = true;
            self.sleep_at = Deadline::NEVER;
            self.set_power_unasked(false, system);
        }
    }

    fn deadline(&self) -> Deadline {
        self.sender.deadline().min(self.sleep_at)
    }

    fn hear(&mut self, message: &Message, _: &mut System<'_>) {
        if let Message::FontChanged(font) = *message {
            self.terminal.set_font(font);
        }
    }

    fn waiters(&self) -> Waiters {
        self.sender.waiters()
    }

    fn info(&self, system: &mut System<'_>) {
        if let Some(config) = &self.config {
            reports::info(config, system);
        }
    }

    fn state(&self, system: &mut System<'_>) {
        if let Some(config) = &self.config {
            reports::state(self.terminal.screen(), config, system);
        }
    }

    fn before_exit(&mut self, system: &mut System<'_>) {
        self.finish(system);
    }
}
