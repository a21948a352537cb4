//! What can be found wrong without a board. The kernel and the `oledpi` tool both ask here.

use core::fmt;

use super::own_commands::{OwnCommand, USAGES};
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
            file::{LayerName, NAME, SettingsFile},
        },
    },
};

const LOOKS_LIKE_A_COMMENT: &str =
    "the # and what follows count as text; give a comment its own line, or put the text in quotes";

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
        Requested::of_file(&file, &|line| checker.stands_whole(line), &mut |_, line| match line {
            Ok(line) if line.entry.layer == ALL_LAYERS => take(&line.entry.name, line.entry.value),
            _ => {}
        });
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
        self.words.resolve_after(below, owners, &mut |problem| {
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
        Requested::of_file(file, &|line| self.stands_whole(line), &mut |number, line| match line {
            Ok(line) => {
                let (name, value) = (line.entry.name, line.entry.value);
                self.check_binding(name, value, &mut |finding| report_at(number, finding));
                if line.seems_to_hold_a_comment {
                    let message = &format_args!("oled.{name}: {LOOKS_LIKE_A_COMMENT}");
                    report_at(
                        number,
                        Finding { is_accepted: true, is_only_advice: true, ..Finding::of(message) },
                    );
                }
            }
            Err(problem) => report_at(number, Finding::of(problem)),
        });
    }

    /// Any other word than a binding passes.
    pub fn check_binding(&self, name: Name<'_>, value: &str, report: &mut Report<'_>) {
        let Name::OfKey(Role::On | Role::Long, _) = name else { return };
        for line in bindings::commands(value) {
            if let Err(failure) = self.check_line(line, true) {
                let message = &format_args!("oled.{name}: {failure}");
                let is_unknown_command = self.usage_of(line).is_none();
                report(Finding { is_unknown_command, ..Finding::of(message) });
            }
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
            .unwrap_or_else(|| Err(Failure::new(Rejection::UnknownCommand(name))))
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
