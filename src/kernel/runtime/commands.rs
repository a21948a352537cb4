//! The way of a command, and the few commands that concern the whole kernel. The others are in the
//! services' own tables.

use super::{
    kernel::Kernel,
    names::{is_reserved, of_the_program},
    programs::Which,
    services::Services,
    set,
};
use crate::{
    board::ChipSelect,
    kernel::{
        Event, Failure, Key, Outcome, Program,
        console::Rejection,
        hardware::Identity,
        program::apps::Blank,
        services::{
            Command, Commands, KeyChange, Message, Script, System, TextCommand, Usage, nothing,
            split,
        },
        settings::{App, Bus, values::named},
        text::{Or, Print},
    },
};

/// What programs that mirror the panel poll with. These lines must not keep it awake.
const POLLS: [(&str, &str); 2] = [("state", ""), ("screenshot", "base64")];

impl<P: Program> Kernel<P> {
    pub(super) fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[
                &Command::<Self, _> {
                    usage: Usage::new(
                        "app",
                        "demo|terminal|status|ldr|logo|testcard|pad|main",
                        "start an app, or yours",
                    ),
                    parse: |name| {
                        named(name, &App::NAMES)
                            .map(Which::App)
                            .or(named(name, &[("main", Which::Main)]))
                    },
                    act: |kernel, system, which| {
                        kernel.programs.start(which, &mut kernel.services, system)
                    },
                },
                &TextCommand::<Self> { usage: set::USAGE, check: set::check, act: Self::set },
                &Command::<Self, _> {
                    usage: Usage::new("save", "", "write what set has changed into settings.txt")
                        .lockable(),
                    parse: nothing,
                    act: |kernel, system, ()| kernel.save(system),
                },
                &Command::<Self, _> {
                    usage: Usage::new("stop", "", "end every macro, and let go of the PC's keys"),
                    parse: nothing,
                    act: |kernel, system, ()| {
                        kernel.scripts.stop();
                        system.tell(Message::Stop);
                        Ok(())
                    },
                },
                &Command::<Self, _> {
                    usage: Usage::new("key", "NAME", "press a key and let it go").lockable(),
                    parse: Key::named,
                    act: |kernel, system, key| {
                        system.settle_reply();
                        for change in [KeyChange::Down, KeyChange::Up] {
                            system.tell(Message::Key(key, change));
                            kernel.deliver_unasked(system);
                            kernel.run_script(Script::Keys, system);
                        }
                        Ok(())
                    },
                },
                &Command::<Self, _> {
                    usage: Usage::new("info", "", "board, clocks, panel and wiring"),
                    parse: nothing,
                    act: |kernel, system, ()| {
                        print_identity(system);
                        kernel.print_wiring(system);
                        kernel.print_warnings(system);
                        kernel.print_first_picture(system);
                        Ok(())
                    },
                },
                &Command::<Self, _> {
                    usage: Usage::new("state", "", "what the commands have set"),
                    parse: nothing,
                    act: |kernel, system, ()| {
                        writeln!(system, "app: {}", Or(kernel.programs.running(), "none"));
                        for service in kernel.services.all() {
                            service.state(system);
                        }
                        if kernel.scripts.a_macro_is_running() {
                            writeln!(system, "macro: running");
                        }
                        Ok(())
                    },
                },
                &Command::<Self, _> {
                    usage: Usage::new("help", "", "this list"),
                    parse: nothing,
                    act: Self::help,
                },
            ]
        }
    }

    /// Runs a line, from a console or from a script.
    pub(super) fn execute(&mut self, line: &str, system: &mut System<'_>) -> Outcome {
        let (name, rest) = split(line);
        let argument = rest.trim_ascii();
        let is_it = |poll: &(&str, &str)| {
            poll.0.eq_ignore_ascii_case(name) && poll.1.eq_ignore_ascii_case(argument)
        };
        if !POLLS.iter().any(is_it) {
            self.services.screen.wake(system);
        }
        let outcome = if let Some(usage) = of_the_program(self.programs.commands(), name) {
            self.programs.command(Event::Command(usage.name, argument), &mut self.services, system)
        } else if self.settings.lock && system.asker.is_some() && Self::is_lockable(name) {
            Err(Failure::new(format_args!("{name} is locked: cmdline.txt says oled.lock=on")))
        } else if let Err(failure) = self.check(line, system.script == Some(Script::Keys)) {
            Err(failure)
        } else if let Some(command) =
            Self::commands().iter().find(|command| command.usage().is_called(name))
        {
            command.run(self, system, rest)
        } else {
            let outcome = self.services.all().find_map(|service| service.run(name, rest, system));
            outcome.unwrap_or_else(|| Err(Failure::new(Rejection::UnknownCommand(name))))
        };
        outcome.and(self.deliver_messages(system))
    }

    fn usages() -> impl Iterator<Item = Usage> {
        Services::usages().chain(Kernel::<Blank>::commands().iter().map(|command| command.usage()))
    }

    fn is_lockable(name: &str) -> bool {
        Self::usages().any(|usage| usage.is_called(name) && usage.is_lockable)
    }

    fn help(&mut self, system: &mut System<'_>, (): ()) -> Outcome {
        const PURPOSE_COLUMN: usize = 23;
        let of_programs = self.programs.commands();
        let own = Self::usages().filter(|usage| of_the_program(of_programs, usage.name).is_none());
        for usage in own.chain(of_programs.iter().copied().filter(|usage| !is_reserved(usage.name)))
        {
            let width = PURPOSE_COLUMN.saturating_sub(usage.name.len());
            writeln!(system, "  {} {:width$}  {}", usage.name, usage.arguments, usage.purpose);
        }
        Ok(())
    }

    pub(super) fn print_wiring(&mut self, system: &mut System<'_>) {
        for service in self.services.all() {
            service.info(system);
        }

        let settings = &self.settings;
        match settings.bus {
            Bus::Spi(dc) => write!(system, "wiring: cs ce0, dc {}", ChipSelect::from(dc)),
            Bus::Spi3 => write!(system, "wiring: cs ce0"),
            Bus::I2c => write!(system, "wiring: address {:#04x}", settings.address),
            Bus::None => write!(system, "wiring: no panel"),
        }
        let reset = Or(settings.reset.map(ChipSelect::from), "none");
        let adc = Or(settings.adc, "none");
        let led = Or(settings.led, "none");
        writeln!(system, ", reset {reset}, adc {adc}, led {led}");
    }

    pub(super) fn print_warnings(&self, out: &mut dyn Print) {
        for warning in self.warnings.lines() {
            writeln!(out, "warning: {warning}");
        }
    }

    pub(super) fn print_first_picture(&self, out: &mut dyn Print) {
        if let (time, bytes @ 1..) = self.first_picture {
            writeln!(
                out,
                "first picture: {bytes} bytes, {} us after entry",
                time.as_micros() as u64
            );
        }
    }
}

/// The start of the banner, and of the reply to `info`. Programs read it too, so each line is `key: value`.
pub fn print_identity(system: &mut System<'_>) {
    let Identity { model, soc, core_hz } = system.hardware.identity();
    let arm_megahertz = Or(system.hardware.arm_megahertz(), "?");
    writeln!(system, "oledpi {}", env!("CARGO_PKG_VERSION"));
    writeln!(system, "board: Raspberry Pi {model} ({soc})");
    writeln!(system, "clocks: core {} MHz, arm {arm_megahertz} MHz", core_hz / 1_000_000);
}
