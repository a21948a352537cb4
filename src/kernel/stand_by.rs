//! What takes the runtime's place while that is stopped, and serves the loader. After a crash it also blinks,
//! and tells each newcomer what has happened.

use core::time::Duration;

use crate::kernel::{
    Error, Outcome,
    console::{
        Line, LineKind,
        encoding::{DAMAGED, Request},
    },
    deadline::Deadline,
    features::{Configs, loader::Loader, usb::Usb},
    service::{
        Feature, Io, Message, Service, Shared,
        hardware::{Hardware, Transport},
    },
};

const FAST_BLINK: Duration = Duration::from_millis(100);

const CRASHED: Error = Error::Other(
    "the kernel has crashed; restart the board, or load another with oledpi run --port",
);

const STOPPED: Error = Error::Other(
    "the kernel is stopped for a debugger; join it with oledpi console --kernel ELF --gdb",
);

/// Hears of every line, and gets it if it is a request. `None` leaves it to the loader.
pub type OnALine<'a> = dyn FnMut(Option<&Request<'_>>, &mut Io<'_>) -> Option<Outcome> + 'a;

#[derive(Default)]
pub struct StandBy<'a> {
    /// If the kernel has crashed.
    report: Option<&'a str>,
    shared: Shared,
    /// Whether each console's present listener has had the report.
    is_told: [bool; Transport::ALL.len()],
    usb: Usb,
    loader: Loader,
    is_lit: bool,
    next_blink: Deadline,
}

impl<'a> StandBy<'a> {
    /// The mini-UART has had the `report` already.
    pub fn new(
        report: Option<&'a str>,
        configs: Option<Configs>,
        hardware: &mut dyn Hardware,
    ) -> Self {
        let is_told = Transport::ALL.map(|transport| transport == Transport::Uart);
        let next_blink = Deadline::at_once_if(report.is_some());
        let mut this = Self { report, is_told, next_blink, ..Self::default() };
        let io = &mut Io::new(hardware, &mut this.shared);
        if let Some(configs) = configs {
            this.usb.configure(configs.usb, io);
            this.loader.configure(configs.loader, io);
        }
        this
    }

    /// Returns when there will be more to do.
    pub fn turn(&mut self, hardware: &mut dyn Hardware, on_a_line: &mut OnALine<'_>) -> Deadline {
        if self.next_blink.is_due(hardware.now()) {
            self.is_lit = !self.is_lit;
            self.next_blink = Deadline::after(hardware.now(), FAST_BLINK);
            hardware.set_green_led(self.is_lit);
        }
        self.usb.poll(&mut Io::new(hardware, &mut self.shared));
        let deadlines = Transport::ALL.map(|transport| self.serve(transport, hardware, on_a_line));
        deadlines.into_iter().fold(self.next_blink.min(self.usb.deadline()), Deadline::min)
    }

    /// Answers one line. Returns when there may be another.
    fn serve(
        &mut self,
        transport: Transport,
        hardware: &mut dyn Hardware,
        on_a_line: &mut OnALine<'_>,
    ) -> Deadline {
        let io = &mut Io::new(hardware, &mut self.shared);
        let now = io.now();
        let (console, port) = io.console(transport);
        let line = console.read_line(port, now);
        let was_told =
            core::mem::replace(&mut self.is_told[transport as usize], port.has_listener());
        if let Some(report) = self.report.filter(|_| !was_told) {
            for piece in [report.trim_end(), "\nhalted\n"] {
                console.interrupt(port, piece);
            }
            console.end_interruption(port);
        }
        if let Some(Line { kind, text }) = line {
            io.shared.console = Some(transport);
            let (buffer, is_a_request) = (&mut [0; _], matches!(kind, LineKind::Request));
            let request = Request::open(&text, buffer).filter(|_| is_a_request);
            let outcome = on_a_line(request.as_ref(), io)
                .or_else(|| self.loader.answer(request.as_ref()?, io));
            let refusal = match self.report {
                _ if is_a_request && request.is_none() => DAMAGED,
                Some(_) => CRASHED,
                None => STOPPED,
            };
            let outcome = outcome.unwrap_or(Err(refusal.into()));
            io.shared.console = None;
            io.console(transport).0.conclude(outcome);
        }
        let (console, port) = io.console(transport);
        console.send_reply(port, now);
        let deadline = console.deadline(port);
        if let Some(Message::Exit(exit)) = io.shared.messages.pop_front() {
            io.power().exit(exit);
        }
        deadline
    }
}
