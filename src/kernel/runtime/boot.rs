//! From the settings to the first picture, the card's own settings, and `ready`.

use core::time::Duration;

use super::{
    commands::{print_identity, print_warnings},
    kernel::Kernel,
    programs::ProgramName,
};
use crate::kernel::{
    Error, Usage,
    deadline::Deadline,
    notice,
    program::names::is_reserved,
    service::{Caller, Finding, Io, Message},
    settings::file::Layers,
    text::{Print, Text},
};

/// How long a complaint about the settings stays on the panel before the program starts.
const NOTICE_TIME: Duration = Duration::from_secs(4);

impl Kernel<'_> {
    pub(super) fn boot(&mut self, io: &mut Io<'_>) -> Result<(), Error> {
        (io.shared.is_booting, io.shared.inner_caller) = (true, Some(Caller::Boot));
        self.configure_for_the_first_time(io)?;

        // It is only queued, so it does not delay the picture. And a program that hangs at its start
        // has not left the board silent. With a card, the rest must wait for what that says.
        print_identity(io);
        let awaits_the_card = io.shared.card_is_on;
        if !awaits_the_card {
            self.describe(io);
        }
        self.programs.state.held_back = Some(Text::default());
        self.show_the_program_or_the_warnings(io);
        io.tell(Message::FirstPictureShown);
        self.deliver_unasked(io);

        if awaits_the_card {
            self.let_the_services_finish(io);
            self.describe(io);
            let has_warnings = io.shared.warnings.lines().next().is_some();
            if has_warnings || self.programs.running() != Some(self.first_program()) {
                self.show_the_program_or_the_warnings(io);
            }
            self.features.screen.finish(io);
            self.deliver_unasked(io);
        }
        io.shared.inner_caller = None;
        self.print_first_picture(io);
        write!(io, "ready\n{}", &*self.programs.state.held_back.take().unwrap_or_default());
        Ok(())
    }

    fn configure_for_the_first_time(&mut self, io: &mut Io<'_>) -> Result<(), Error> {
        let sources = &mut self.sources;
        sources.programs_pins = io.pins().of_the_program();
        self.configs = sources.requested.resolve(sources.programs_pins, &mut |problem| {
            if problem.is_with_the_program() {
                sources.boot.warnings.add(problem);
            }
        });
        self.configs.screen.missing_pin.map_or(Ok(()), Err)?;
        io.shared.warnings = sources.boot.warnings.clone();
        sources.bind_the_command_line(Layers::new(), &mut io.shared.bindings);
        (self.remember)(&self.configs);
        self.features.configure(None, &self.configs, io);
        self.deliver_unasked(io);
        Ok(())
    }

    /// No command may come before that, but the program goes on meanwhile.
    fn let_the_services_finish(&mut self, io: &mut Io<'_>) {
        while self.is_busy_for(Caller::Boot) {
            let busy = self
                .features
                .services()
                .filter(|service| service.busy_for().contains(Caller::Boot));
            busy.for_each(|service| service.poll(io));
            self.deliver_unasked(io);
            self.programs.poll(&mut self.features, io);
            self.features.screen.finish(io);
        }
    }

    /// Prints the wiring and the warnings.
    fn describe(&mut self, io: &mut Io<'_>) {
        self.print_wiring(io);
        let (sources, shared) = (&self.sources, &mut *io.shared);
        let report = &mut |finding: Finding<'_>| shared.warnings.add(finding);
        sources.checker(&shared.bindings).check_command_line(&sources.boot.command_line, report);
        for Usage { name, .. } in sources.commands.iter().filter(|usage| is_reserved(usage.name)) {
            shared.advice.add(format_args!(
                "the program's command '{name}' is never run: the kernel has that name"
            ));
        }
        shared.is_booting = false;
        print_warnings(io);
    }

    pub(super) fn first_program(&self) -> ProgramName {
        if self.programs.main.is_some() {
            ProgramName::Main
        } else {
            ProgramName::App(self.configs.general.app)
        }
    }

    /// Returns once the picture has arrived.
    fn show_the_program_or_the_warnings(&mut self, io: &mut Io<'_>) {
        let (warnings, mut delay) = (&io.shared.warnings, Duration::ZERO);
        if warnings.lines().next().is_some() {
            delay = NOTICE_TIME;
            self.features
                .screen
                .draw(io, |frame| notice::show_in(self.programs.state.font, frame, warnings));
        }
        self.programs.schedule(self.first_program(), Deadline::after(io.now(), delay));
        self.programs.poll(&mut self.features, io);
        self.programs.state.finish_the_picture(&mut self.features.screen, io);
    }
}
