//! What can be found wrong without a board. The kernel and the `oledpi` tool both ask here.

use core::fmt;

use super::{
    advice::Adviser,
    own_commands::{OwnCommand, USAGES},
};
use crate::{
    board::owners::Owners,
    kernel::{
        Failure, Outcome, Usage,
        console::Rejection,
        features::{Features, Requested, Settings},
        program::names::of_the_program,
        service::{Finding, InForce, split},
        settings::{
            ALL_LAYERS, Name, Problem, Role, bindings,
            cmdline::{self, Prefix, Word},
            file::{LayerName, Line, NAME, SettingsFile},
        },
        spelling,
        text::{Print, Text},
    },
};

type Report<'a> = dyn FnMut(Finding<'_>) + 'a;

/// Reports all that the kernel would warn of in a command line: its words, and its keys' commands.
///
/// ```
/// let mut findings = Vec::new();
/// let line = br#"oled.on.a="contrast 999""#;
/// oledpi::kernel::check_settings(line, &mut |finding| findings.push(finding.to_string()));
/// assert_eq!(findings, ["oled.on.a: bad argument '999'; usage: contrast 0-255"]);
/// ```
pub fn check_settings(command_line: &[u8], report: &mut dyn FnMut(Finding<'_>)) {
    check_settings_file(command_line, &[], report);
}

/// The same for a command line and the `settings.txt` that goes with it.
///
/// ```
/// let mut findings = Vec::new();
/// oledpi::kernel::check_settings_file(b"", b"# Mine\nsleep = soon", &mut |finding| findings.push(finding.to_string()));
/// assert!(findings[0].starts_with("settings.txt line 2: oled.sleep=soon: bad value"));
/// ```
pub fn check_settings_file(command_line: &[u8], file: &[u8], report: &mut dyn FnMut(Finding<'_>)) {
    let mut report_problem = |problem: Problem<'_>| report(Finding::of(&problem));
    let below = Requested::of_command_line(command_line, &mut report_problem);
    below.resolve(Owners::default(), &mut report_problem);
    match SettingsFile::open(file) {
        Ok(file) => {
            let checker = Checker::with_file(&file, &below, &[]);
            checker.check_file(&file, &below, Owners::default(), report);
            checker.check_command_line(command_line, report);
        }
        Err(error) => report(Finding::of(&format_args!("{NAME}: {error}"))),
    }
}

impl Settings {
    /// Gives `take` the key and the value of each good word of a `settings.txt`, down to its first layer.
    pub fn words_of_file(file: &[u8], take: &mut dyn FnMut(&dyn fmt::Display, &str)) {
        let Ok(file) = SettingsFile::open(file) else { return };
        let checker = Checker::with_file(&file, &Requested::default(), &[]);
        // A binding is given once all its lines have come.
        let (mut name, mut value) = (Text::<40>::default(), Line::new());
        Requested::of_file(&file, &|line| checker.stands_whole(line), &mut |_, line| match line {
            Ok(line) if line.goes_on && line.entry.layer == ALL_LAYERS => {
                let _otherwise_it_was_refused =
                    value.push(';').and(value.push_str(line.entry.value));
            }
            Ok(line) if line.entry.layer == ALL_LAYERS => {
                if !name.is_empty() {
                    take(&&*name, &value);
                }
                (name, value) =
                    (Text::of(line.entry.name), line.entry.value.try_into().unwrap_or_default());
            }
            _ => {}
        });
        if !name.is_empty() {
            take(&&*name, &value);
        }
    }
}

/// Every command of the kernel's.
pub fn usages() -> impl Iterator<Item = Usage> {
    Features::usages().chain(USAGES)
}

/// What a file asks for.
pub fn words_of(file: &SettingsFile<'_>) -> Requested {
    Requested::of_file(file, &|_| true, &mut |_, _| {})
}

/// What a command is judged by.
pub struct Checker<'a> {
    pub words: Requested,
    pub layers: &'a [LayerName],
    /// Those that the program has added.
    pub commands: &'a [Usage],
}

impl<'a> Checker<'a> {
    /// The file's words come on top of `below`.
    pub fn with_file(file: &'a SettingsFile<'_>, below: &Requested, commands: &'a [Usage]) -> Self {
        Self { words: words_of(file).or(below), layers: &file.layers, commands }
    }

    /// Checks its bindings.
    pub fn check_command_line(&self, line: &[u8], report: &mut Report<'_>) {
        let words = || cmdline::settings(line, Prefix::Required).filter_map(Word::name_and_value);
        for (number, (name, value)) in words().enumerate() {
            if words().skip(number + 1).all(|(later, _)| later != name) {
                self.check_binding(name, value, report);
            }
        }
    }

    /// `owners` has the program's pins.
    pub fn check_file(
        &self,
        file: &SettingsFile<'_>,
        below: &Requested,
        owners: Owners,
        report: &mut Report<'_>,
    ) {
        let mut report_at = |number: u32, finding: Finding<'_>| {
            let place =
                fmt::from_fn(|f| if number == 0 { Ok(()) } else { write!(f, " line {number}") });
            report(Finding { message: &format_args!("{NAME}{place}: {finding}"), ..finding })
        };
        let configs = self.words.resolve_after(below, owners, &mut |problem| {
            let mut number = 0;
            Requested::of_file(file, &|_| true, &mut |at, line| {
                if line.is_ok_and(|line| line.entry.name == Name::parse(problem.key())) {
                    number = at;
                }
            });
            // The same file may be right for another program.
            report_at(
                number,
                Finding { is_accepted: problem.is_with_the_program(), ..Finding::of(&problem) },
            );
        });
        let mut adviser = Adviser::new(&configs);
        Requested::of_file(file, &|line| self.stands_whole(line), &mut |number, line| match line {
            Ok(line) => {
                let (name, value) = (line.entry.name, line.entry.value);
                self.check_binding(name, value, &mut |finding| report_at(number, finding));
                adviser.advise(&line, &mut |advice| {
                    report_at(number, Finding::advice(&format_args!("oled.{name}: {advice}")))
                });
            }
            Err((name, problem)) if Role::split(name).is_some() => {
                report_at(number, Finding::of(&format_args!("{problem}{}", adviser.list_of_keys())))
            }
            Err((_, problem)) => report_at(number, Finding::of(problem)),
        });
        file.find_repeated_sections(&mut |number| {
            report_at(
                number,
                Finding::advice(&"this layer has come before, and the two are joined"),
            )
        });
    }

    /// Any other word than a binding passes.
    pub fn check_binding(&self, name: Name<'_>, value: &str, report: &mut Report<'_>) {
        let Name::OfKey(Role::On | Role::Long | Role::Again, _) = name else { return };
        let mut follows_a_text = false;
        for line in bindings::commands(value) {
            if let Err(failure) = self.check_line(line, true) {
                let is_unknown_command = self.usage_of(line).is_none();
                let mut message = Text::<300>::of(format_args!("oled.{name}: {failure}"));
                if is_unknown_command && follows_a_text {
                    message.print(r"; a ; starts the next command, so write \; to type one");
                }
                report(Finding { is_unknown_command, ..Finding::of(&&*message) });
            }
            follows_a_text = split(line).0.eq_ignore_ascii_case("type");
        }
    }

    /// Says what was probably meant.
    fn unknown_command(&self, line: &str, in_force: &InForce<'_>) -> Failure {
        let name = split(line).0;
        let chord = Text::<64>::of(format_args!(" {}", line.trim()));
        let is_a_chord =
            Features::check("press", &chord, in_force).is_some_and(|outcome| outcome.is_ok());
        let names = &mut usages().chain(self.commands.iter().copied()).map(|usage| usage.name);
        match (Rejection::UnknownCommand(name), spelling::nearest(name, names)) {
            (unknown, _) if is_a_chord => {
                Failure::new(format_args!("{unknown}, or for keys on the PC, press{}", &*chord))
            }
            (unknown, Some(nearest)) => {
                Failure::new(format_args!("{unknown}, or did you mean {nearest}?"))
            }
            (unknown, None) => Failure::new(unknown),
        }
    }

    pub fn check_line(&self, line: &str, is_from_a_key: bool) -> Outcome {
        let (name, rest) = split(line);
        if is_from_a_key && name.eq_ignore_ascii_case("key") {
            return Err(Failure::new("a key cannot press a key: that could go on for ever"));
        }
        let in_force = &InForce { words: &self.words, layers: self.layers };
        (of_the_program(self.commands, name).map(|_| Ok(())))
            .or_else(|| Some(OwnCommand::parse(name, rest)?.map(drop)))
            .or_else(|| Features::check(name, rest, in_force))
            .unwrap_or_else(|| Err(self.unknown_command(line, in_force)))
    }

    /// Whether a `#` in a binding's command can be a part of that.
    pub fn stands_whole(&self, line: &str) -> bool {
        self.usage_of(line).is_some_and(|usage| usage.takes_any_text)
            || self.check_line(line, false).is_ok()
    }

    pub fn usage_of(&self, line: &str) -> Option<Usage> {
        let name = split(line).0;
        of_the_program(self.commands, name).or_else(|| usages().find(|usage| usage.is_called(name)))
    }
}
