//! The turn: do what is due, and say how long there is to sleep.

use super::kernel::Kernel;
use crate::kernel::{
    Error, Program,
    console::{Line, LineKind},
    deadline::Deadline,
    hardware::{Hardware, Transport},
    services::{Consoles, Script, System},
    settings::BootSettings,
};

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
    pub fn boot(&mut self, hardware: &mut dyn Hardware) -> Result<(), Error> {
        self.kernel.boot(&mut System::new(hardware, &mut self.consoles))
    }

    /// Does what there is to do. Returns when there will be more, unless an interrupt brings news first.
    pub fn turn(&mut self, hardware: &mut dyn Hardware) -> Deadline {
        let kernel = &mut self.kernel;
        let system = &mut System::new(hardware, &mut self.consoles);
        kernel.poll_the_services(system);
        kernel.programs.poll(&mut kernel.services, system);
        kernel.deliver_unasked(system);
        kernel.run_scripts(system);
        for transport in Transport::ALL {
            kernel.serve(transport, system);
        }
        kernel.run_script(Script::Program, system);
        kernel.services.screen.send(system);
        if kernel.exit.is_some() {
            for service in kernel.services.all() {
                service.before_exit(system);
            }
        }
        kernel.deliver_unasked(system);
        kernel.send_the_replies(system);
        if let Some(exit) = kernel.exit.take() {
            system.hardware.exit(exit);
        }
        kernel.next_deadline(system)
    }
}

/// What the harness looks at.
#[cfg(not(bare_metal))]
impl<P: Program> Runtime<P> {
    /// Whether a service or a console wants another turn at once.
    pub fn has_work_of_its_own(&mut self, hardware: &mut dyn Hardware) -> bool {
        let mut consoles = self.consoles.iter().zip(Transport::ALL);
        consoles.any(|(console, transport)| {
            console.deadline(hardware.port(transport)) == Deadline::AT_ONCE
        }) || self.kernel.deadline_of(Script::Keys) == Deadline::AT_ONCE
            || self.kernel.services.all().any(|service| service.deadline() == Deadline::AT_ONCE)
    }

    pub fn owes_a_reply(&mut self) -> bool {
        self.kernel.services.hold_up(Transport::Uart)
    }

    pub fn frame(&self) -> &crate::display::Frame {
        self.kernel.services.screen.frame()
    }

    pub fn settings(&self) -> &crate::kernel::settings::Settings {
        &self.kernel.settings
    }

    pub fn font(&self) -> crate::display::Font {
        self.kernel.programs.font
    }

    pub fn main(&self) -> Option<&P> {
        self.kernel.programs.main.as_ref()
    }
}

impl<P: Program> Kernel<P> {
    fn poll_the_services(&mut self, system: &mut System<'_>) {
        // By number, since a message may reach any of them in between.
        for number in 0..self.services.all().count() {
            if let Some(service) = self.services.all().nth(number) {
                service.poll(system);
            }
            self.deliver_unasked(system);
            // At once, since a slow service may be next.
            self.run_script(Script::Keys, system);
        }
    }

    /// Takes input up to the end of one line, and does what that says.
    fn serve(&mut self, transport: Transport, system: &mut System<'_>) {
        let now = system.now();
        let (console, port) = system.console(transport);
        let Some(Line { kind, text }) = console.read_line(port, now) else { return };
        system.asker = Some(transport);
        let outcome = match kind {
            LineKind::Command => self.execute(&text, system),
            LineKind::Change => self.services.screen.show_change(&text, system),
            LineKind::Request => self.answer(&text, transport, system),
        };
        let outcome = outcome.and(self.deliver_messages(system));
        system.asker = None;
        system.console(transport).0.conclude(outcome);
    }

    /// To each console whose command no service is still busy with.
    fn send_the_replies(&mut self, system: &mut System<'_>) {
        for transport in Transport::ALL {
            let now = system.now();
            let (console, port) = system.console(transport);
            if !self.services.hold_up(transport) {
                console.send_reply(port, now);
            }
            console.end_interruption(port);
        }
    }

    fn next_deadline(&mut self, system: &mut System<'_>) -> Deadline {
        let of_consoles = Transport::ALL.map(|transport| {
            let (console, port) = system.console(transport);
            console.deadline(port)
        });
        let of_scripts = Script::ALL.map(|script| self.deadline_of(script));
        let of_services = self.services.all().map(|service| service.deadline());
        of_services
            .chain(of_consoles)
            .chain(of_scripts)
            .fold(self.programs.deadline(), Deadline::min)
    }
}
