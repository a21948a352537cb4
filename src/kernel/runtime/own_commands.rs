//! The few commands that concern the whole kernel. The others are in the features' own tables.

use super::programs::ProgramName;
use crate::kernel::{
    Failure, Outcome, Usage,
    features::{App, Requested},
    settings::{
        cmdline::{self, Prefix, Word},
        values::named,
    },
};

pub const USAGES: [Usage; 6] = [
    Usage::new("app", "demo|terminal|status|ldr|logo|testcard|pad|main", "start an app, or yours"),
    Usage::new("set", "KEY=VALUE...", "change settings until the next boot").lockable(),
    Usage::new("info", "", "board, clocks, panel and wiring"),
    Usage::new("check", "", "test what the board can test of itself"),
    Usage::new("state", "", "what the commands have set"),
    Usage::new("help", "", "this list"),
];

#[expect(clippy::large_enum_variant, reason = "there is one at a time, and no heap")]
pub enum OwnCommand<'a> {
    App(ProgramName),
    /// With what its words ask for, each of which is good by itself.
    Set(SetLine<'a>, Requested),
    Info,
    Check,
    State,
    Help,
}

impl<'a> OwnCommand<'a> {
    /// `None` if it is none of these.
    pub fn parse(name: &str, rest: &'a str) -> Option<Outcome<Self>> {
        let usage = USAGES.iter().find(|usage| usage.is_called(name))?;
        Some(match (usage.name, rest.trim_ascii()) {
            ("app", app) if let Some(app) = named(app, &App::NAMES) => {
                Ok(Self::App(ProgramName::App(app)))
            }
            ("app", app) if app.eq_ignore_ascii_case("main") => Ok(Self::App(ProgramName::Main)),
            ("set", words) if words.contains('=') => {
                SetLine(rest).read().map(|named| Self::Set(SetLine(rest), named))
            }
            ("info", "") => Ok(Self::Info),
            ("check", "") => Ok(Self::Check),
            ("state", "") => Ok(Self::State),
            ("help", "") => Ok(Self::Help),
            (_, argument) => Err(usage.refuse(argument)),
        })
    }
}

/// What follows `set`: settings, and perhaps `force`.
#[derive(Clone, Copy)]
pub struct SetLine<'a>(pub &'a str);

impl<'a> SetLine<'a> {
    fn is_force(word: &Word<'_>) -> bool {
        matches!(word, Word::Setting(key, b"") if key.eq_ignore_ascii_case(b"force"))
    }

    pub fn is_forced(self) -> bool {
        cmdline::settings(self.0.as_bytes(), Prefix::Optional).any(|word| Self::is_force(&word))
    }

    pub fn words(self) -> impl Iterator<Item = Word<'a>> {
        cmdline::settings(self.0.as_bytes(), Prefix::Optional).filter(|word| !Self::is_force(word))
    }

    fn read(self) -> Outcome<Requested> {
        let mut refusal = None;
        let named = Requested::of_words(&mut self.words(), &mut |problem| {
            _ = refusal.get_or_insert(Failure::new(problem))
        });
        refusal.map_or(Ok(named), Err)
    }
}
