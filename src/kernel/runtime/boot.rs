//! From the settings to the first picture, the card's own settings, and `ready`.

use core::time::Duration;

use super::{
    check::check_command_line, commands::print_identity, kernel::Kernel, names::is_reserved,
    programs::Which,
};
use crate::kernel::{
    Error, Program, Usage,
    deadline::Deadline,
    notice,
    services::{Service, System},
    settings::{Warnings, file::Layers},
    text::{Print, Text},
};

/// How long a complaint about the settings stays on the panel before the program starts.
const NOTICE_TIME: Duration = Duration::from_secs(4);

impl<P: Program> Kernel<P> {
    pub(super) fn boot(&mut self, system: &mut System<'_>) -> Result<(), Error> {
        let settings = self.settings;
        self.configure(None, &settings, system)?;
        self.bind_the_command_line(Layers::new());
        self.deliver_unasked(system);

        // It is only queued, so it does not delay the picture. And a program that hangs at its start
        // has not left the board silent. With a card, the rest must wait for what that says.
        print_identity(system);
        let notice = if settings.card { self.warnings.clone() } else { self.describe(system) };
        self.programs.held_back = Some(Text::default());
        let bytes = self.show_the_program_or(&notice, system);
        self.first_picture = (system.now(), bytes);
        self.deliver_unasked(system);

        if settings.card {
            self.read_settings(system).unwrap_or_else(|failure| self.warnings.add(failure));
            self.deliver_unasked(system);
            self.read_the_font(system);
            let notice = self.describe(system);
            if notice.lines().next().is_some()
                || self.programs.running() != Some(self.first_program())
            {
                self.show_the_program_or(&notice, system);
            }
            self.services.screen.finish(system);
            self.deliver_unasked(system);
        }
        self.print_first_picture(system);
        write!(system, "ready\n{}", &*self.programs.held_back.take().unwrap_or_default());
        Ok(())
    }

    /// No command may come before it, but the program goes on meanwhile.
    fn read_the_font(&mut self, system: &mut System<'_>) {
        while self.services.fonts.is_loading() {
            self.services.fonts.poll(system);
            self.deliver_unasked(system);
            self.programs.poll(&mut self.services, system);
            self.services.screen.finish(system);
        }
    }

    /// Prints the wiring and the warnings. Returns those that are worth holding up the program for.
    fn describe(&mut self, system: &mut System<'_>) -> Warnings {
        self.print_wiring(system);
        let commands = self.programs.commands();
        let mut notice = self.warnings.clone();
        check_command_line(&self.boot.command_line, commands, &self.known(), &mut |finding| {
            notice.add(finding)
        });
        self.warnings = notice.clone();
        for Usage { name, .. } in commands.iter().filter(|usage| is_reserved(usage.name)) {
            self.warnings.add(format_args!(
                "the program's command '{name}' is never run: the kernel has that name"
            ));
        }
        self.print_warnings(system);
        self.is_booting = false;
        notice
    }

    fn first_program(&self) -> Which {
        if self.programs.main.is_some() { Which::Main } else { Which::App(self.settings.app) }
    }

    /// Returns the bytes of the picture, once they have arrived.
    fn show_the_program_or(&mut self, notice: &Warnings, system: &mut System<'_>) -> u64 {
        let mut delay = Duration::ZERO;
        if notice.lines().next().is_some() {
            delay = NOTICE_TIME;
            self.services
                .screen
                .draw(system, |frame| notice::show_in(self.programs.font, frame, notice));
        }
        self.programs.schedule(self.first_program(), Deadline::after(system.now(), delay));
        self.programs.poll(&mut self.services, system);
        self.services.screen.finish(system)
    }
}
