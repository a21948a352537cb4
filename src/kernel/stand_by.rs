//! What is left of the runtime after a crash: it blinks, tells each newcomer what has happened, and
//! waits for the loader to bring a better kernel.

use core::time::Duration;

use crate::kernel::{
    Error,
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

#[derive(Default)]
pub struct StandBy<'a> {
    report: &'a str,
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
    pub fn new(report: &'a str, configs: Option<Configs>, hardware: &mut dyn Hardware) -> Self {
        let is_told = Transport::ALL.map(|transport| transport == Transport::Uart);
        let mut this = Self { report, is_told, next_blink: Deadline::AT_ONCE, ..Self::default() };
        let io = &mut Io::new(hardware, &mut this.shared);
        if let Some(configs) = configs {
            this.usb.configure(configs.usb, io);
            this.loader.configure(configs.loader, io);
        }
        this
    }

    /// Calls `on_a_line` whenever somebody is heard. Returns when there will be more to do.
    pub fn turn(&mut self, hardware: &mut dyn Hardware, on_a_line: fn()) -> Deadline {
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
        on_a_line: fn(),
    ) -> Deadline {
        let io = &mut Io::new(hardware, &mut self.shared);
        let now = io.now();
        let (console, port) = io.console(transport);
        let line = console.read_line(port, now);
        if !core::mem::replace(&mut self.is_told[transport as usize], port.has_listener()) {
            for piece in [self.report.trim_end(), "\nhalted\n"] {
                console.interrupt(port, piece);
            }
            console.end_interruption(port);
        }
        if let Some(Line { kind, text }) = line {
            on_a_line();
            io.shared.console = Some(transport);
            let buffer = &mut [0; _];
            let outcome = match (kind, Request::open(&text, buffer)) {
                (LineKind::Request, None) => Err(DAMAGED.into()),
                (LineKind::Request, Some(request))
                    if let Some(outcome) = self.loader.answer(&request, io) =>
                {
                    outcome
                }
                _ => Err(CRASHED.into()),
            };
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
