//! All that commands act on, and the delivery of messages.

use core::time::Duration;

use super::{presses::Scripts, programs::Programs, services::Services};
use crate::{
    arch::spare::Spare,
    kernel::{
        Error, Event, Failure, Key, Outcome, Program,
        hardware::Exit,
        services::{Message, System},
        settings::{BootSettings, Entries, Requested, Settings, Warnings, file::LARGEST_FILE},
    },
};

/// `P` is the program that the kernel's `main` brought.
pub struct Kernel<P> {
    pub(super) boot: BootSettings,
    /// What `settings.txt` asked for when it was last read or saved, and room for its bytes.
    pub(super) of_the_file: Requested,
    pub(super) file: Spare,
    /// What `set` has changed since.
    pub(super) unsaved: Entries,
    /// What all the words ask for, and the settings that have come of it.
    pub(super) requested: Requested,
    pub(super) settings: Settings,
    pub(super) services: Services,
    pub(super) programs: Programs<P>,
    pub(super) scripts: Scripts,
    /// The time from kernel entry to the first picture, and its bytes.
    pub(super) first_picture: (Duration, u64),
    /// What could not be followed at boot. More is added until the boot is over.
    pub(super) warnings: Warnings,
    pub(super) is_booting: bool,
    /// The key whose press has woken the panel, while it is down.
    pub(super) waking_key: Option<Key>,
    /// It waits until the end of the turn, when the replies are out.
    pub(super) exit: Option<Exit>,
}

impl<P: Program> Kernel<P> {
    pub fn new(boot: &BootSettings, main: Option<P>) -> Self {
        Self {
            boot: boot.clone(),
            of_the_file: Requested::default(),
            file: Spare::take(LARGEST_FILE),
            unsaved: Entries::default(),
            scripts: Scripts::default(),
            requested: boot.requested,
            settings: boot.settings,
            warnings: boot.warnings.clone(),
            is_booting: true,
            services: Services::default(),
            programs: Programs::new(main),
            first_picture: (Duration::ZERO, 0),
            waking_key: None,
            exit: None,
        }
    }

    /// Takes the services from `old` settings to `new` ones. Those whose own have not changed hear nothing.
    pub(super) fn configure(
        &mut self,
        old: Option<&Settings>,
        new: &Settings,
        system: &mut System<'_>,
    ) -> Result<(), Error> {
        for service in self.services.all() {
            service.release_for(old, new, system);
        }
        system.hardware.remember_for_a_crash(new);
        self.services.all().try_for_each(|service| service.configure_for(old, new, system))
    }

    /// Empties the queue of messages: each goes to every service, and then to the runtime. It fails
    /// if a setting that a command has asked for is refused.
    pub(super) fn deliver_messages(&mut self, system: &mut System<'_>) -> Outcome {
        let mut outcome = Ok(());
        while let Some(message) = system.next_message() {
            for service in self.services.all() {
                service.hear(&message, system);
            }
            match message {
                Message::Key(key, change) => self.handle_key(key, change, system),
                Message::PanelTakenOver => self.programs.stop(),
                Message::RedrawNeeded => {
                    outcome = outcome.and(self.programs.redraw(&mut self.services, system))
                }
                Message::FontChanged(font) => {
                    outcome = outcome.and(self.programs.set_font(font, &mut self.services, system))
                }
                Message::Set(word) => outcome = outcome.and(self.change_settings(&word, system)),
                Message::Warning(warning) if self.is_booting => self.warnings.add(warning),
                Message::Warning(warning) => system.announce(format_args!("warning: {warning}")),
                Message::Exit(exit) => self.exit = Some(exit),
                Message::LayerChanged => {
                    self.programs.tell(Event::Layer, &mut self.services, system)
                }
                Message::Failed(script, error) => {
                    self.fail_script(script, Failure::from(error), system)
                }
                Message::PanelAnswers(_) | Message::CardChanged | Message::Stop => {}
            }
        }
        outcome
    }

    /// The same, where no command waits for the outcome.
    pub(super) fn deliver_unasked(&mut self, system: &mut System<'_>) {
        if let Err(failure) = self.deliver_messages(system) {
            system.announce(format_args!("warning: {failure}"));
        }
    }
}
