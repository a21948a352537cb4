//! The way of a command.

use super::{check::usages, kernel::Kernel, own_commands::OwnCommand};
use crate::kernel::{
    Event, Failure, Outcome,
    program::names::{is_reserved, of_the_program},
    service::{Caller, Io, Message, hardware::Identity, split},
    text::{Or, Print},
};

/// What programs that mirror the panel poll with. These lines must not keep it awake.
const POLLS: [(&str, &str); 2] = [("state", ""), ("screenshot", "base64")];
/// So that a flood cannot make a turn long.
const COMMANDS_PER_TURN: usize = 64;

impl Kernel<'_> {
    /// Runs a line, whoever its caller is.
    pub(super) fn execute(&mut self, line: &str, io: &mut Io<'_>) -> Outcome {
        let (name, rest) = split(line);
        let argument = rest.trim_ascii();
        let is_it = |poll: &(&str, &str)| {
            poll.0.eq_ignore_ascii_case(name) && poll.1.eq_ignore_ascii_case(argument)
        };
        if !POLLS.iter().any(is_it) {
            self.features.screen.wake(io);
        }
        let outcome = match of_the_program(self.sources.commands, name) {
            Some(usage) => {
                self.programs.command(Event::Command(usage.name, argument), &mut self.features, io)
            }
            None => self.check(line, io).and_then(|()| self.run(name, rest, io)),
        };
        outcome.and(self.deliver_messages(io))
    }

    fn check(&self, line: &str, io: &Io<'_>) -> Outcome {
        let checker = self.sources.checker(&io.shared.bindings);
        let is_locked = self.configs.general.is_locked && io.shared.console.is_some();
        if is_locked && checker.usage_of(line).is_some_and(|usage| usage.is_lockable) {
            let name = split(line).0;
            return Err(Failure::new(format_args!(
                "{name} is locked: cmdline.txt says oled.lock=on"
            )));
        }
        checker.check_line(line, io.shared.inner_caller == Some(Caller::Keys))
    }

    fn run(&mut self, name: &str, rest: &str, io: &mut Io<'_>) -> Outcome {
        let Some(command) = OwnCommand::parse(name, rest) else {
            return self
                .features
                .run(name, rest, &mut io.with(Some(&mut self.sources)))
                .unwrap_or(Ok(()));
        };
        match command? {
            OwnCommand::App(name) => self.programs.start(name, &mut self.features, io)?,
            OwnCommand::Set(line, named) => self.set(line, &named, io)?,
            OwnCommand::Info => self.print_info(io),
            OwnCommand::Check => self.features.services().for_each(|service| service.check(io)),
            OwnCommand::State => {
                writeln!(io, "app: {}", Or(self.programs.running(), "none"));
                self.features.services().for_each(|service| service.state(io));
            }
            OwnCommand::Help => self.help(io),
        }
        Ok(())
    }

    pub(super) fn run_the_keys_lines(&mut self, io: &mut Io<'_>) {
        self.run_lines(Caller::UrgentKey, io);
        self.run_lines(Caller::Keys, io);
    }

    /// Runs the commands that the keys or the program have waiting, for as far as they can go now.
    pub(super) fn run_lines(&mut self, caller: Caller, io: &mut Io<'_>) {
        for _ in 0..COMMANDS_PER_TURN {
            if io.shared.inner_caller == Some(caller) || !self.can_go_on(caller) {
                return;
            }
            let line = match caller {
                Caller::Program => self.programs.state.next_request(),
                _ => self.features.services().find_map(|service| service.next_line(caller, io)),
            };
            let outer = io.shared.inner_caller.replace(caller);
            if let Some(Err(failure)) = line.map(|line| self.execute(&line, io)) {
                io.tell(Message::Failed(caller, failure));
            }
            self.deliver_unasked(io);
            (io.shared.inner_caller, io.shared.press) = (outer, None);
        }
    }

    pub(super) fn can_go_on(&mut self, caller: Caller) -> bool {
        let has_lines = match caller {
            Caller::Program => self.programs.state.has_requests(),
            _ => self.features.services().any(|service| service.has_lines(caller)),
        };
        has_lines && !self.is_busy_for(caller)
    }

    pub(super) fn is_busy_for(&mut self, caller: Caller) -> bool {
        self.features.services().any(|service| service.busy_for().contains(caller))
    }

    fn help(&self, out: &mut dyn Print) {
        const PURPOSE_COLUMN: usize = 23;
        let added = self.sources.commands;
        let own = usages().filter(|usage| of_the_program(added, usage.name).is_none());
        for usage in own.chain(added.iter().copied().filter(|usage| !is_reserved(usage.name))) {
            let width = PURPOSE_COLUMN.saturating_sub(usage.name.len());
            writeln!(out, "  {} {:width$}  {}", usage.name, usage.arguments, usage.purpose);
        }
    }

    pub(super) fn print_info(&mut self, io: &mut Io<'_>) {
        print_identity(io);
        self.print_wiring(io);
        print_warnings(io);
        self.print_first_picture(io);
    }

    pub(super) fn print_wiring(&mut self, io: &mut Io<'_>) {
        self.features.services().for_each(|service| service.info(io));
        io.print("wiring: ");
        self.configs.print_wiring(io);
        writeln!(io);
    }

    pub(super) fn print_first_picture(&self, out: &mut dyn Print) {
        if let Some((time, bytes @ 1..)) = self.programs.state.first_picture {
            writeln!(
                out,
                "first picture: {bytes} bytes, {} us after entry",
                time.as_micros() as u64
            );
        }
    }
}

/// The start of the banner, and of the reply to `info`. Programs read it too, so each line is `key: value`.
pub fn print_identity(io: &mut Io<'_>) {
    let Identity { model, soc, core_hz } = io.firmware().identity();
    let arm_megahertz = Or(io.firmware().arm_megahertz(), "?");
    writeln!(io, "oledpi {}", env!("CARGO_PKG_VERSION"));
    writeln!(io, "board: Raspberry Pi {model} ({soc})");
    writeln!(io, "clocks: core {} MHz, arm {arm_megahertz} MHz", core_hz / 1_000_000);
}

pub fn print_warnings(io: &mut Io<'_>) {
    for warnings in [io.shared.warnings.clone(), io.shared.advice.clone()] {
        warnings.lines().for_each(|warning| writeln!(io, "warning: {warning}"));
    }
}
