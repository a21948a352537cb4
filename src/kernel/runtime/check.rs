//! What can be found wrong without a board. The kernel and the `oledpi` tool both ask here.

use core::fmt;

use super::{kernel::Kernel, names::of_the_program, services::Services};
use crate::kernel::{
    Failure, Outcome, Program, Usage,
    console::Rejection,
    program::apps::Blank,
    services::{Known, split},
    settings::{
        Name, Problem, Requested, Role, bindings,
        file::{NAME, SettingsFile},
        named_values,
        words::{self, Prefix},
    },
};

/// Something wrong in the settings. It displays as one line.
#[non_exhaustive]
pub struct Finding<'a> {
    message: &'a dyn fmt::Display,
    /// A key is bound to a command that the kernel lacks, but that a program might add.
    pub is_unknown_command: bool,
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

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
    let requested = Requested::read(command_line, &mut report_problem);
    requested.resolve(&mut report_problem);
    match SettingsFile::open(file) {
        Ok(file) => {
            let settings =
                &check_file(&file, &requested, &[], report).or(&requested).resolve(&mut |_| {});
            check_command_line(
                command_line,
                &[],
                &Known { settings, layers: &file.layers },
                report,
            );
        }
        Err(error) => report(Finding::of(&format_args!("{NAME}: {error}"))),
    }
}

impl<'a> Finding<'a> {
    fn of(message: &'a dyn fmt::Display) -> Self {
        Self { message, is_unknown_command: false }
    }
}

type Report<'a> = dyn FnMut(Finding<'_>) + 'a;

/// Checks its bindings. The program has added `commands`.
pub fn check_command_line(
    line: &[u8],
    commands: &[Usage],
    known: &Known<'_>,
    report: &mut Report<'_>,
) {
    let words = || named_values(words::settings(line, Prefix::Required));
    for (number, (name, value)) in words().enumerate() {
        if words().skip(number + 1).all(|(later, _)| later != name) {
            check_binding(name, value, commands, known, report);
        }
    }
}

/// Returns what the file's good words ask for. They come on top of `below`.
pub fn check_file(
    file: &SettingsFile<'_>,
    below: &Requested,
    commands: &[Usage],
    report: &mut Report<'_>,
) -> Requested {
    let mut report_at = |number: u32, Finding { message, is_unknown_command }: Finding<'_>| {
        let place =
            fmt::from_fn(|f| if number == 0 { Ok(()) } else { write!(f, " line {number}") });
        report(Finding { message: &format_args!("{NAME}{place}: {message}"), is_unknown_command })
    };
    let requested = file.read(&mut |_, _| {});
    let settings = &requested.or(below).resolve(&mut |problem| {
        if !below.has(problem) {
            let (name, mut number) = (Name::parse(problem.key()), 0);
            file.read(&mut |line, entry| {
                number =
                    if entry.is_ok_and(|entry| Some(entry.name) == name) { line } else { number }
            });
            report_at(number, Finding::of(&problem));
        }
    });
    let known = &Known { settings, layers: &file.layers };
    file.read(&mut |number, line| match line {
        Ok(entry) => check_binding(entry.name, entry.value, commands, known, &mut |finding| {
            report_at(number, finding)
        }),
        Err(problem) => report_at(number, Finding::of(problem)),
    })
}

/// Any other word than a binding passes.
pub fn check_binding(
    name: Name,
    value: &str,
    commands: &[Usage],
    known: &Known<'_>,
    report: &mut Report<'_>,
) {
    let Name::OfKey(Role::On | Role::Long, _) = name else { return };
    for line in bindings::commands(value) {
        let checked = check_line(line, true, commands, known);
        let is_unknown_command = checked.is_none();
        if let Err(failure) = checked.unwrap_or_else(|| unknown(line)) {
            report(Finding {
                message: &format_args!("oled.{name}: {failure}"),
                is_unknown_command,
            });
        }
    }
}

/// `None` if nobody has the command.
fn check_line(
    line: &str,
    is_a_keys: bool,
    commands: &[Usage],
    known: &Known<'_>,
) -> Option<Outcome> {
    let (name, rest) = split(line);
    if is_a_keys && name.eq_ignore_ascii_case("key") {
        return Some(Err(Failure::new("a key cannot press a key: that could go on for ever")));
    }
    let own = Kernel::<Blank>::commands().iter().find(|command| command.usage().is_called(name));
    let checked = of_the_program(commands, name).map(|_| Ok(()));
    checked.or_else(|| Some(own?.check(rest, known))).or_else(|| Services::check(name, rest, known))
}

fn unknown(line: &str) -> Outcome {
    Err(Failure::new(Rejection::UnknownCommand(split(line).0)))
}

impl Requested {
    /// Whether these words have this problem by themselves. Then it is not the fault of others.
    pub(super) fn has(&self, problem: Problem<'_>) -> bool {
        let mut is_known = false;
        self.resolve(&mut |old| is_known |= Failure::new(old) == Failure::new(problem));
        is_known
    }
}

impl<P: Program> Kernel<P> {
    pub(super) fn known(&self) -> Known<'_> {
        Known { settings: &self.settings, layers: self.services.bindings.layers() }
    }

    pub(super) fn check(&self, line: &str, is_a_keys: bool) -> Outcome {
        check_line(line, is_a_keys, self.programs.commands(), &self.known())
            .unwrap_or_else(|| unknown(line))
    }
}
