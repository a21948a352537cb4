//! The turn: do what is due, and say how long there is to sleep.

use super::{kernel::Kernel, sources::BootSettings};
use crate::kernel::{
    Error, Outcome, Program,
    console::{
        Line, LineKind,
        encoding::{DAMAGED, Request},
    },
    deadline::Deadline,
    features::Configs,
    program::names::of_the_program,
    service::{
        Caller, Io, Message, Shared,
        hardware::{Hardware, Transport},
    },
    settings::Bindings,
};

pub struct Runtime<'a> {
    kernel: Kernel<'a>,
    shared: Shared,
}

impl<'a> Runtime<'a> {
    /// `main` is the program that a kernel has brought. `remember` gets all settings that are put in force.
    pub fn new(
        boot: &BootSettings,
        main: Option<&'a mut dyn Program>,
        remember: fn(&Configs),
    ) -> Self {
        let shared = Shared { bindings: Bindings::with_room(), ..Shared::default() };
        Self { kernel: Kernel::new(boot, main, remember), shared }
    }

    /// Shows the first picture, and prints the banner. It fails if the program has taken a pin that the
    /// panel cannot do without.
    pub fn boot(&mut self, hardware: &mut dyn Hardware) -> Result<(), Error> {
        self.kernel.boot(&mut Io::new(hardware, &mut self.shared))
    }

    /// After a turn that was reported as hung, also on the panel.
    pub fn recover_from_a_hang(&mut self, hardware: &mut dyn Hardware) {
        let io = &mut Io::new(hardware, &mut self.shared);
        io.announce("the program has returned after all");
        self.kernel.features.screen.send_all_again();
    }

    /// Does what there is to do. Returns when there will be more, unless an interrupt brings news first.
    pub fn turn(&mut self, hardware: &mut dyn Hardware) -> Deadline {
        let (kernel, io) = (&mut self.kernel, &mut Io::new(hardware, &mut self.shared));
        kernel.poll_the_services(io);
        kernel.programs.poll(&mut kernel.features, io);
        kernel.deliver_unasked(io);
        kernel.run_lines(Caller::Program, io);
        for transport in Transport::ALL {
            kernel.serve(transport, io);
        }
        kernel.run_lines(Caller::Program, io);
        kernel.features.screen.send(io);
        if kernel.exit.is_some() {
            kernel.features.services().for_each(|service| service.before_exit(io));
        }
        kernel.deliver_unasked(io);
        kernel.send_the_replies(io);
        if let Some(exit) = kernel.exit.take() {
            io.power().exit(exit);
        }
        let of_requests = Deadline::at_once_if(kernel.can_go_on(Caller::Program));
        kernel.own_deadline(io).min(of_requests).min(kernel.programs.deadline())
    }
}

/// What the harness looks at.
#[cfg(not(bare_metal))]
impl Runtime<'_> {
    /// Whether a service or a console wants another turn at once.
    pub fn has_work_of_its_own(&mut self, hardware: &mut dyn Hardware) -> bool {
        self.kernel.own_deadline(&mut Io::new(hardware, &mut self.shared)) == Deadline::AT_ONCE
    }

    pub fn owes_a_reply(&mut self) -> bool {
        self.kernel.is_busy_for(Caller::Console(Transport::Uart))
    }

    pub fn frame(&self) -> &crate::display::Frame {
        self.kernel.features.screen.frame()
    }

    #[cfg(feature = "editor")]
    pub fn display(&self) -> &crate::display::Display<()> {
        self.kernel.features.screen.display()
    }

    #[cfg(feature = "editor")]
    pub fn bindings(&self) -> &Bindings {
        &self.shared.bindings
    }

    pub fn configs(&self) -> &Configs {
        &self.kernel.configs
    }

    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.shared.warnings.lines()
    }

    pub fn font(&self) -> crate::display::Font {
        self.kernel.programs.state.font
    }
}

impl Kernel<'_> {
    fn poll_the_services(&mut self, io: &mut Io<'_>) {
        // By number, since a message may reach any of them in between.
        for number in 0..self.features.services().count() {
            if let Some(service) = self.features.services().nth(number) {
                service.poll(io);
            }
            self.deliver_unasked(io);
            // At once, since a slow service may be next.
            self.run_the_keys_lines(io);
        }
    }

    /// Takes input up to the end of one line, and does what that says.
    fn serve(&mut self, transport: Transport, io: &mut Io<'_>) {
        let now = io.now();
        let (console, port) = io.console(transport);
        if console.is_told_to_stop(port) && of_the_program(self.sources.commands, "stop").is_none()
        {
            io.tell(Message::Stop);
            return self.deliver_unasked(io);
        }
        let Some(Line { kind, text }) = console.read_line(port, now) else { return };
        io.shared.console = Some(transport);
        let outcome = match kind {
            LineKind::Command => self.execute(&text, io),
            LineKind::Change => self.features.screen.show_change(&text, io),
            LineKind::Request => self.answer(&text, io),
        };
        let outcome = outcome.and(self.deliver_messages(io));
        io.shared.console = None;
        io.console(transport).0.conclude(outcome);
    }

    fn answer(&mut self, line: &str, io: &mut Io<'_>) -> Outcome {
        let (buffer, io) = (&mut [0; _], &mut io.with(Some(&mut self.sources)));
        let request = Request::open(line, buffer).ok_or(DAMAGED)?;
        self.features.services().find_map(|service| service.answer(&request, io)).ok_or(DAMAGED)?
    }

    /// To each console whose command no service is still busy with.
    fn send_the_replies(&mut self, io: &mut Io<'_>) {
        for transport in Transport::ALL {
            let now = io.now();
            let (console, port) = io.console(transport);
            if !self.is_busy_for(Caller::Console(transport)) {
                console.send_reply(port, now);
            }
            console.end_interruption(port);
        }
    }

    /// That of all but the program.
    fn own_deadline(&mut self, io: &mut Io<'_>) -> Deadline {
        let of_the_keys =
            Deadline::at_once_if(self.can_go_on(Caller::Keys) || self.can_go_on(Caller::UrgentKey));
        let of_consoles = Transport::ALL.map(|transport| {
            let (console, port) = io.console(transport);
            console.deadline(port)
        });
        let of_services = self.features.services().map(|service| service.deadline());
        of_services.chain(of_consoles).fold(of_the_keys, Deadline::min)
    }
}
