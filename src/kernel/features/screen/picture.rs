//! The picture, who has it, and whether the panel is awake.

use super::{sender::Sender, settings::Config};
use crate::{
    devices::oled::Panel,
    display::{Display, Frame, Request, Terminal},
    kernel::{
        Key,
        deadline::{Deadline, seconds_or_never},
        service::{Callers, Characters, DrawCharacters, Io, Message},
    },
};

pub struct Screen {
    /// `None` until it is first configured.
    pub(super) config: Option<Config>,
    pub(super) terminal: Terminal<Display<()>>,
    pub(super) sender: Sender,
    /// The picture is not made of the terminal's text, so the next text starts on a blank one.
    pub(super) is_a_programs: bool,
    pub(super) sleep_at: Deadline,
    pub(super) is_asleep: bool,
    /// The key whose press has woken the panel, while it is down.
    pub waking_key: Option<Key>,
    /// What `power` last asked for. Sleep does not change it.
    pub(super) is_switched_on: bool,
    pub(super) pc_sleeps: bool,
    /// The picture is of characters whose light is off.
    pub(super) is_unlit: bool,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            config: None,
            terminal: Terminal::new(Display::new((), Panel::SSD1306_64X48)),
            sender: Sender::default(),
            is_a_programs: false,
            sleep_at: Deadline::NEVER,
            is_asleep: false,
            waking_key: None,
            is_switched_on: true,
            pc_sleeps: false,
            is_unlit: false,
        }
    }
}

impl Screen {
    pub fn display(&self) -> &Display<()> {
        self.terminal.screen()
    }

    pub fn frame(&self) -> &Frame {
        self.display().frame()
    }

    /// Shows what a program draws. The same picture again costs only a comparison.
    pub fn draw<R>(&mut self, io: &Io<'_>, draw: impl FnOnce(&mut Frame) -> R) -> R {
        (self.is_a_programs, self.is_unlit) = (true, false);
        self.terminal.home();
        let display = self.terminal.screen_mut();
        let before = display.frame().clone();
        let result = draw(display.frame_mut());
        // A command's reply says whether the panel answers, and a program's picture ends a scroll.
        if *display.frame() != before
            || io.calling_console() != Callers::NONE
            || display.scrolling().is_some()
        {
            self.sender.send_picture(io.calling_console());
        }
        result
    }

    pub(super) fn show(&mut self, characters: &Characters, draw: DrawCharacters, io: &mut Io<'_>) {
        self.draw(io, |frame| draw(characters, frame));
        self.is_unlit = !characters.is_lit;
        self.wake(io);
        io.tell(Message::PanelTakenOver);
    }

    /// The end of every drawing command: the user's picture takes over from the program's.
    pub(super) fn take_over(&mut self, io: &mut Io<'_>) {
        (self.is_a_programs, self.is_unlit) = (false, false);
        self.sender.send_picture(io.calling_console());
        io.note_who_shows();
        io.tell(Message::PanelTakenOver);
    }

    /// The reply to the running command waits until it has arrived.
    pub(super) fn request(&mut self, request: Request, io: &mut Io<'_>) {
        self.sender.request(request, io.calling_console(), self.terminal.screen_mut(), io);
    }

    /// Gives the bus its next work. It is the last step of a turn, so that all before it share one flush.
    pub fn send(&mut self, io: &mut Io<'_>) {
        self.follow_with_the_power(io);
        self.sender.send_next(self.terminal.screen_mut(), io);
    }

    /// Somebody else has used the panel.
    pub fn send_all_again(&mut self) {
        self.terminal.screen_mut().doubt();
        self.sender.start_again(Callers::NONE);
    }

    /// Waits until the picture has arrived. Returns the bytes of the last flush.
    pub fn finish(&mut self, io: &mut Io<'_>) -> u64 {
        self.sender.finish(self.terminal.screen_mut(), io);
        self.sender.statistics.last_flush.0
    }

    /// Somebody is there: starts the idle time again. Returns whether the panel was asleep.
    pub fn wake(&mut self, io: &mut Io<'_>) -> bool {
        let idle_time = self.config.and_then(|config| seconds_or_never(config.sleep));
        self.sleep_at = Deadline::maybe_after(io.now(), idle_time);
        let was_asleep = core::mem::take(&mut self.is_asleep);
        self.follow_with_the_power(io);
        was_asleep
    }

    pub(super) fn is_to_be_lit(&self) -> bool {
        self.is_switched_on && !(self.is_asleep || self.pc_sleeps || self.is_unlit)
    }

    /// No reply depends on it.
    fn follow_with_the_power(&mut self, io: &mut Io<'_>) {
        let (on, display) = (self.is_to_be_lit(), self.terminal.screen_mut());
        if display.is_powered() != on {
            self.sender.request(Request::Power(on), Callers::NONE, display, io);
        }
    }
}
