//! From a command line or a file to what it asks for, and on to the settings that come of that.

use core::fmt;

use super::{Configs, Requested};
use crate::{
    board::owners::Owners,
    kernel::{
        Failure,
        settings::{
            ALL_LAYERS, Cause, Entry, Name, Problem, Report,
            cmdline::{self, Prefix, Word},
            file::{Setting, SettingsFile},
        },
    },
};

const NOT_IN_A_LAYER: &str =
    "a layer holds only on., long. and label.; move this above the first one";

/// Gets a line's number, and its setting or what is wrong with it.
type Visit<'a> = dyn FnMut(u32, Result<Setting<'_>, &dyn fmt::Display>) + 'a;

impl Requested {
    pub fn of_command_line(line: &[u8], report: &mut Report<'_>) -> Self {
        if cmdline::is_utf16(line) {
            report(Problem::of_file(Cause::Utf16));
        }
        Self::of_words(&mut cmdline::settings(line, Prefix::Required), report)
    }

    /// What a key is given is only looked at. The bindings keep it.
    pub fn of_words(words: &mut dyn Iterator<Item = Word<'_>>, report: &mut Report<'_>) -> Self {
        let mut requested = Self::default();
        for word in words {
            let (key, value, outcome) = match word {
                Word::Stray { after, word } => (after, word, Err(Cause::Stray)),
                Word::Setting(key, value) => match (Name::parse(key), str::from_utf8(value)) {
                    (Name::OfKey(..), text) => {
                        (key, value, text.map(drop).map_err(|_| "UTF-8".into()))
                    }
                    (Name::Word(name), text) => {
                        (key, value, requested.take_word(name, text.unwrap_or("")))
                    }
                },
            };
            outcome.unwrap_or_else(|cause| report(Problem::of_word(key, value, cause)));
        }
        requested
    }

    /// What its good words ask for. `is_a_command` tells where a binding ends and a comment begins.
    pub fn of_file(
        file: &SettingsFile<'_>,
        is_a_command: &dyn Fn(&str) -> bool,
        visit: &mut Visit<'_>,
    ) -> Self {
        let mut requested = Self::default();
        file.read(&Self::judge(is_a_command), &mut |number, line| match line {
            Err(advice) => visit(number, Err(&advice)),
            Ok(line) => match requested.take_entry(line.entry) {
                Ok(()) => visit(number, Ok(line)),
                Err(cause) => visit(
                    number,
                    Err(&Problem::of_word(line.name, line.entry.value.as_bytes(), cause)),
                ),
            },
        });
        requested
    }

    pub fn judge(is_a_command: &dyn Fn(&str) -> bool) -> impl Fn(Name<'_>, &str) -> bool {
        move |name, text| match name {
            Name::Word(word) => Self::default().take_word(word, text).is_ok(),
            Name::OfKey(..) => is_a_command(text),
        }
    }

    fn take_entry(&mut self, Entry { layer, name, value }: Entry<'_>) -> Result<(), Cause> {
        let Name::Word(word) = name else { return Ok(()) };
        match Self::default().take_word(word, value) {
            Err(Cause::UnknownKey) => Err(Cause::UnknownKey),
            _ if Self::counts_only_in_cmdline(name) => {
                Err(Cause::Because("it counts only in cmdline.txt"))
            }
            _ if layer != ALL_LAYERS => Err(Cause::Because(NOT_IN_A_LAYER)),
            _ => self.take_word(word, value),
        }
    }

    pub fn counts_only_in_cmdline(name: Name<'_>) -> bool {
        Self::ONLY_IN_CMDLINE.iter().copied().flatten().any(|&word| Name::Word(word) == name)
    }

    /// The HAT's words count wherever there is no other. `owners` has the program's pins.
    pub fn resolve(&self, owners: Owners, report: &mut Report<'_>) -> Configs {
        let words = self.general.hat.map_or("", |hat| hat.words);
        let of_the_hat =
            Self::of_words(&mut cmdline::settings(words.as_bytes(), Prefix::Optional), &mut |_| {});
        self.or(&of_the_hat).arbitrate(owners, report)
    }

    /// The same, but it reports only the problems that `before` did not have by itself.
    pub fn resolve_after(&self, before: &Self, owners: Owners, report: &mut Report<'_>) -> Configs {
        self.resolve(owners, &mut |problem| {
            let mut is_old = false;
            before.resolve(owners, &mut |old| is_old |= Failure::new(old) == Failure::new(problem));
            if !is_old {
                report(problem);
            }
        })
    }
}
