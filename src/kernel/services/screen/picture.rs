//! The picture, who has it, and whether the panel is awake.

use core::time::Duration;

use super::sender::Sender;
use crate::{
    devices::oled::Panel,
    display::{Display, Frame, Request, Rotation, Terminal},
    kernel::{
        deadline::Deadline,
        services::{Message, System, Waiters},
        settings::PanelWiring,
    },
};

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub wiring: PanelWiring,
    pub hz: u32,
    pub panel: Panel,
    pub rotation: Rotation,
    pub contrast: u8,
    pub wraps_words: bool,
    pub refresh: u32,
    pub sleep: u32,
}

pub struct Screen {
    /// `None` until it is first configured.
    pub(super) config: Option<Config>,
    pub(super) is_connected: bool,
    pub(super) terminal: Terminal<Display<()>>,
    pub(super) sender: Sender,
    /// The picture is not made of the terminal's text, so the next text starts on a blank one.
    pub(super) is_a_programs: bool,
    pub(super) sleep_at: Deadline,
    pub(super) is_asleep: bool,
    /// What `power` last asked for. Sleep does not change it.
    pub(super) is_switched_on: bool,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            config: None,
            is_connected: false,
            terminal: Terminal::new(Display::new((), Panel::SSD1306_64X48)),
            sender: Sender::default(),
            is_a_programs: false,
            sleep_at: Deadline::NEVER,
            is_asleep: false,
            is_switched_on: true,
        }
    }
}

impl Screen {
    pub fn frame(&self) -> &Frame {
        self.terminal.screen().frame()
    }

    /// Shows what a program draws. The same picture again costs only a comparison.
    pub fn draw<R>(&mut self, system: &System<'_>, draw: impl FnOnce(&mut Frame) -> R) -> R {
        self.is_a_programs = true;
        self.terminal.home();
        let display = self.terminal.screen_mut();
        let before = display.frame().clone();
        let result = draw(display.frame_mut());
        // A command's reply says whether the panel answers, and a program's picture ends a scroll.
        if *display.frame() != before
            || system.waiter() != Waiters::NONE
            || display.scrolling().is_some()
        {
            self.sender.send_picture(system.waiter());
        }
        result
    }

    /// The end of every drawing command: the user's picture takes over from the program's.
    pub(super) fn take_over(&mut self, system: &mut System<'_>) {
        self.is_a_programs = false;
        self.sender.send_picture(system.waiter());
        system.tell(Message::PanelTakenOver);
    }

    /// The reply to the running command waits until it has arrived.
    pub(super) fn request(&mut self, request: Request, system: &mut System<'_>) {
        self.sender.request(request, system.waiter(), self.terminal.screen_mut(), system);
    }

    /// Gives the bus its next work. It is the last step of a turn, so that all before it share one flush.
    pub fn send(&mut self, system: &mut System<'_>) {
        self.sender.send_next(self.terminal.screen_mut(), system);
    }

    /// Waits until the picture has arrived. Returns the bytes of the last flush.
    pub fn finish(&mut self, system: &mut System<'_>) -> u64 {
        self.sender.finish(self.terminal.screen_mut(), system);
        self.sender.statistics.last_flush.0
    }

    /// Somebody is there: starts the idle time again. Returns whether the panel was asleep.
    pub fn wake(&mut self, system: &mut System<'_>) -> bool {
        let seconds = self.config.map(|config| config.sleep).filter(|&seconds| seconds > 0);
        let idle_time = seconds.map(|seconds| Duration::from_secs(seconds.into()));
        self.sleep_at = Deadline::maybe_after(system.now(), idle_time);
        let was_asleep = core::mem::take(&mut self.is_asleep);
        if was_asleep {
            self.set_power_unasked(self.is_switched_on, system);
        }
        was_asleep
    }

    /// No reply depends on it.
    pub(super) fn set_power_unasked(&mut self, on: bool, system: &mut System<'_>) {
        self.sender.request(Request::Power(on), Waiters::NONE, self.terminal.screen_mut(), system);
    }
}
