//! What can be found wrong without a board. The kernel and the `oledpi` tool both ask here.

use core::fmt;

use super::{commands::of_the_program, kernel::Kernel, services::Services};
use crate::kernel::{
    Failure, Key, Outcome, Program, Usage,
    console::Rejection,
    program::apps::Blank,
    services::split,
    settings::{Bindings, Problem, Requested},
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
    let mut report_problem =
        |problem: Problem<'_>| report(Finding { message: &problem, is_unknown_command: false });
    let requested = Requested::read(command_line, &mut report_problem);
    requested.resolve(&mut report_problem);
    check_bindings(&requested.bindings, &[], report);
}

/// The program has added `commands`.
pub fn check_bindings(
    bindings: &Bindings,
    commands: &[Usage],
    report: &mut dyn FnMut(Finding<'_>),
) {
    for key in Key::all() {
        for line in bindings.commands(key) {
            let checked = check_line(line, commands);
            let is_unknown_command = checked.is_none();
            if let Err(failure) = checked.unwrap_or_else(|| unknown(line)) {
                report(Finding {
                    message: &format_args!("oled.on.{key}: {failure}"),
                    is_unknown_command,
                });
            }
        }
    }
}

/// Whether a key could run this line. `None` if nobody has the command.
fn check_line(line: &str, commands: &[Usage]) -> Option<Outcome> {
    let (name, rest) = split(line);
    if name.eq_ignore_ascii_case("key") {
        return Some(Err(Failure::new("a key cannot press a key: that could go on for ever")));
    }
    let own = Kernel::<Blank>::commands().iter().find(|command| command.usage().is_called(name));
    let checked = of_the_program(commands, name).map(|_| Ok(()));
    checked.or_else(|| Some(own?.check(rest))).or_else(|| Services::check(name, rest))
}

fn unknown(line: &str) -> Outcome {
    Err(Failure::new(Rejection::UnknownCommand(split(line).0)))
}

impl<P: Program> Kernel<P> {
    pub(super) fn check_binding(&self, line: &str) -> Outcome {
        check_line(line, self.programs.commands()).unwrap_or_else(|| unknown(line))
    }
}
