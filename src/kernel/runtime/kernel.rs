//! All that commands act on, and the delivery of messages.

use super::{
    programs::{ProgramName, Programs},
    sources::{AllSources, BootSettings},
};
use crate::kernel::{
    Event, Outcome, Program,
    features::{App, Configs, Features},
    service::{Caller, Io, KeyChange, Message, Navigation, hardware::Exit},
};

const BRIGHTNESS_STEP: u8 = 32;

pub struct Kernel<'a> {
    pub(super) features: Features,
    pub(super) programs: Programs<'a>,
    pub(super) sources: AllSources,
    /// What has come of those.
    pub(super) configs: Configs,
    /// Gets each that is put in force, since a crash report must find the hardware by them.
    pub(super) remember: fn(&Configs),
    /// It waits until the end of the turn, when the replies are out.
    pub(super) exit: Option<Exit>,
}

impl<'a> Kernel<'a> {
    pub fn new(
        boot: &BootSettings,
        main: Option<&'a mut dyn Program>,
        remember: fn(&Configs),
    ) -> Self {
        Self {
            features: Features::default(),
            sources: AllSources::new(boot, main.as_deref().map_or(&[], Program::commands)),
            programs: Programs::new(main, boot.configs.general.is_locked),
            configs: boot.configs,
            remember,
            exit: None,
        }
    }

    /// Puts in force what the sources now ask for.
    pub(super) fn reconfigure(&mut self, io: &mut Io<'_>) {
        let new = self.sources.requested.resolve(self.sources.programs_pins, &mut |_| {});
        (self.remember)(&new);
        self.features.configure(Some(&self.configs), &new, io);
        self.configs = new;
    }

    /// Empties the queue of messages: each goes to every service, and then to the runtime. It fails
    /// if the program does, when it must draw again.
    pub(super) fn deliver_messages(&mut self, io: &mut Io<'_>) -> Outcome {
        let mut outcome = Ok(());
        while let Some(message) = io.shared.messages.pop_front() {
            for service in self.features.services() {
                service.hear(&message, &mut io.with(Some(&mut self.sources)));
            }
            outcome = outcome.and(self.hear(message, io));
        }
        outcome
    }

    /// The same, where no command waits for the outcome.
    pub(super) fn deliver_unasked(&mut self, io: &mut Io<'_>) {
        if let Err(failure) = self.deliver_messages(io) {
            io.announce(format_args!("warning: {failure}"));
        }
    }

    fn hear(&mut self, message: Message, io: &mut Io<'_>) -> Outcome {
        let (programs, features) = (&mut self.programs, &mut self.features);
        match message {
            Message::Key(key, change, _) => {
                programs.state.down.set(key, change != KeyChange::Up);
                let event = match change {
                    KeyChange::Down => Event::Pressed(key),
                    KeyChange::Repeat => Event::Repeated(key),
                    KeyChange::Up => Event::Released(key),
                };
                programs.tell(event, features, io);
                self.run_the_keys_lines(io);
            }
            Message::Navigate(step) => self.navigate(step, io),
            Message::PanelTakenOver => programs.stop(),
            Message::Stale => {
                let first = self.first_program();
                self.programs.fall_back_on(first);
            }
            Message::RedrawNeeded => programs.redraw(features, io)?,
            Message::FontChanged(font) => programs.set_font(font, features, io)?,
            Message::LayerChanged => programs.tell(Event::Layer, features, io),
            Message::Failed(Caller::Program, failure) => programs.fail(failure, features, io),
            Message::SetContrast(level) => {
                self.sources.requested.screen.contrast = Some(level);
                self.reconfigure(io);
            }
            Message::SetRotation(rotation) => {
                self.sources.requested.screen.rotate = Some(rotation);
                self.reconfigure(io);
            }
            Message::NewSettings => {
                let app = self.configs.general.app;
                self.reconfigure(io);
                self.deliver_unasked(io);
                if self.configs.general.app != app
                    && self.programs.main.is_none()
                    && !io.shared.is_booting
                {
                    self.programs.start_or_warn(self.configs.general.app, &mut self.features, io);
                }
            }
            Message::DescribeTheBoard => {
                io.shared.is_describing = true;
                self.print_info(io);
                self.features.services().for_each(|service| service.check(io));
                io.shared.is_describing = false;
            }
            Message::Exit(exit) => self.exit = Some(exit),
            _ => {}
        }
        Ok(())
    }

    /// Not while the user's own program shows, nor for the press that has woken the panel.
    fn navigate(&mut self, step: Navigation, io: &mut Io<'_>) {
        let present = match self.programs.running() {
            _ if self.features.screen.waking_key.is_some() => return,
            Some(ProgramName::Main) => return,
            Some(ProgramName::App(app)) => app,
            None => App::Terminal,
        };
        let (contrast, count) = (self.configs.screen.contrast, App::NAMES.len());
        let step = match step {
            Navigation::Brighter => {
                return io.tell(Message::SetContrast(contrast.saturating_add(BRIGHTNESS_STEP)));
            }
            // Some glass is quite dark at 0.
            Navigation::Darker => {
                return io
                    .tell(Message::SetContrast(contrast.saturating_sub(BRIGHTNESS_STEP).max(1)));
            }
            Navigation::NextApp => 1,
            Navigation::PreviousApp => count - 1,
        };
        let apps = (1..=count).map(|steps| App::NAMES[(present as usize + steps * step) % count].1);
        // A blank screen or a pad with no bindings would look like a fault, and an app that cannot start is passed over.
        apps.filter(|&app| app != App::Terminal && app != App::Pad)
            .any(|app| self.programs.start(ProgramName::App(app), &mut self.features, io).is_ok());
    }
}
