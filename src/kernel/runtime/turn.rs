//! The boot, and the turn: do what is due, and say how long there is to sleep.

use core::time::Duration;

use super::{check::check_bindings, commands::is_reserved, kernel::Kernel, programs::Which};
use crate::kernel::{
    Error, Program, Usage,
    console::{Line, LineKind},
    deadline::Deadline,
    hardware::{Hardware, Transport},
    notice,
    services::{Consoles, System},
    settings::BootSettings,
    text::{Print, Text},
};

/// How long a complaint about the settings stays on the panel before the program starts.
const NOTICE_TIME: Duration = Duration::from_secs(4);

pub struct Runtime<P> {
    kernel: Kernel<P>,
    consoles: Consoles,
}

impl<P: Program> Runtime<P> {
    pub fn new(boot: &BootSettings, main: Option<P>) -> Self {
        Self { kernel: Kernel::new(boot, main), consoles: Consoles::default() }
    }

    /// Shows the first picture, and prints the banner. It fails if the program has taken a pin of the
    /// panel or of a key.
    pub fn boot(&mut self, boot: &BootSettings, hardware: &mut dyn Hardware) -> Result<(), Error> {
        let (kernel, system) = (&mut self.kernel, &mut System::new(hardware, &mut self.consoles));
        kernel.configure(None, &boot.settings, system)?;
        kernel.programs.font = boot.settings.font;
        kernel.deliver_unasked(system);

        // It is only queued, so it does not delay the picture. And a program that hangs at its start
        // has not left the board silent.
        kernel.print_info(system);
        let (commands, warnings) = (kernel.programs.commands(), &mut kernel.warnings);
        check_bindings(&boot.requested.bindings, commands, &mut |finding| warnings.add(finding));
        // Only the settings' own are worth holding up the program for.
        let notice = warnings.clone();
        for Usage { name, .. } in commands.iter().filter(|usage| is_reserved(usage.name)) {
            warnings.add(format_args!(
                "the program's command '{name}' is never run: the kernel has that name"
            ));
        }
        kernel.print_warnings(system);
        kernel.is_booting = false;

        let first = if kernel.programs.main.is_some() {
            Which::Main
        } else {
            Which::App(boot.settings.app)
        };
        let has_warnings = notice.lines().next().is_some();
        let delay = if has_warnings { NOTICE_TIME } else { Duration::ZERO };
        kernel.programs.schedule(first, Deadline::after(system.now(), delay));
        if has_warnings {
            kernel.services.screen.draw(system, |frame| notice::show(frame, &notice));
        }
        kernel.programs.held_back = Some(Text::default());
        kernel.programs.poll(&mut kernel.services, system);
        let bytes = kernel.services.screen.finish(system);
        kernel.first_picture = (system.now(), bytes);
        kernel.deliver_unasked(system);

        kernel.print_first_picture(system);
        write!(system, "ready\n{}", &*kernel.programs.held_back.take().unwrap_or_default());
        Ok(())
    }

    /// Does what there is to do. Returns when there will be more, unless an interrupt brings news first.
    pub fn turn(&mut self, hardware: &mut dyn Hardware) -> Deadline {
        let (kernel, system) = (&mut self.kernel, &mut System::new(hardware, &mut self.consoles));
        // By number, since a message may reach any of them in between.
        for number in 0..kernel.services.all().count() {
            kernel.services.all().skip(number).take(1).for_each(|service| service.poll(system));
            kernel.deliver_unasked(system);
        }
        kernel.programs.poll(&mut kernel.services, system);
        kernel.deliver_unasked(system);
        Transport::ALL.into_iter().for_each(|transport| kernel.serve(transport, system));
        kernel.services.screen.send(system);
        if kernel.exit.is_some() {
            kernel.services.all().for_each(|service| service.before_exit(system));
        }
        kernel.deliver_unasked(system);

        let mut deadline = kernel.programs.deadline();
        for transport in Transport::ALL {
            let is_done =
                kernel.services.all().all(|service| !service.waiters().contains(transport));
            let (now, (console, port)) = (system.now(), system.console(transport));
            if is_done {
                console.send_reply(port, now);
            }
            console.end_interruption(port);
            deadline = deadline.min(console.deadline(port));
        }
        kernel.exit.take().into_iter().for_each(|exit| system.hardware.exit(exit));
        kernel.services.all().map(|service| service.deadline()).fold(deadline, Deadline::min)
    }
}

/// What the harness looks at.
#[cfg(not(bare_metal))]
impl<P> Runtime<P> {
    /// Whether a service or a console wants another turn at once.
    pub fn has_work_of_its_own(&mut self, hardware: &mut dyn Hardware) -> bool {
        let mut consoles = self.consoles.iter().zip(Transport::ALL);
        consoles.any(|(console, transport)| {
            console.deadline(hardware.port(transport)) == Deadline::AT_ONCE
        }) || self.kernel.services.all().any(|service| service.deadline() == Deadline::AT_ONCE)
    }

    pub fn frame(&self) -> &crate::display::Frame {
        self.kernel.services.screen.frame()
    }

    pub fn settings(&self) -> &crate::kernel::settings::Settings {
        &self.kernel.settings
    }

    pub fn main(&self) -> Option<&P> {
        self.kernel.programs.main.as_ref()
    }
}

impl<P: Program> Kernel<P> {
    /// Takes input up to the end of one line, and does what that says.
    fn serve(&mut self, transport: Transport, system: &mut System<'_>) {
        let (now, (console, port)) = (system.now(), system.console(transport));
        let Some(Line { kind, text }) = console.read_line(port, now) else { return };
        system.asker = Some(transport);
        let outcome = match kind {
            LineKind::Command => self.execute(&text, system),
            LineKind::Change => self.services.screen.show_change(&text, system),
            LineKind::Request => self.services.loader.answer(&text, transport, system),
        };
        let outcome = outcome.and(self.deliver_messages(system));
        system.asker = None;
        system.console(transport).0.conclude(outcome);
    }
}
