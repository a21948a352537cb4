//! What the standard kernel's runtime says of itself, without booting one.

use oledpi::{kernel::Harness, prelude::*};

struct Nothing;

impl Program for Nothing {
    fn event(&mut self, _: Event<'_>, _: &mut Context<'_>) -> Outcome {
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}

/// The lines of `help`.
pub fn help() -> &'static [String] {
    static HELP: std::sync::LazyLock<Vec<String>> =
        std::sync::LazyLock::new(|| Harness::new(Nothing).reply("help").unwrap_or_default());
    &HELP
}

/// The words that a command's usage lists, such as the apps.
pub fn choices(command: &str) -> impl Iterator<Item = &'static str> {
    let arguments =
        help().iter().find_map(|line| line.trim_start().strip_prefix(command)?.strip_prefix(' '));
    arguments.and_then(|arguments| arguments.split(' ').next()).unwrap_or("").split('|')
}
