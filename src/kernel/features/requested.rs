//! From a command line or a file to what it asks for, and on to the settings that come of that.

use core::fmt;

use super::{Configs, Requested};
use crate::{
    board::owners::Owners,
    kernel::{
        Failure,
        settings::{
            ALL_LAYERS, Cause, Entry, Name, Problem, Report, Role,
            cmdline::{self, Prefix, Word},
            file::{Setting, SettingsFile},
        },
        spelling,
    },
};

const NOT_IN_A_LAYER: &str =
    "a layer holds only on., long., again. and label.; move this above the first one";

/// Gets a line's number, and its setting, or else its name and what is wrong with it.
type Visit<'a> = dyn FnMut(u32, Result<Setting<'_>, (&[u8], &dyn fmt::Display)>) + 'a;

impl Requested {
    pub(super) fn unknown(name: &str) -> Cause {
        Cause::UnknownKey(match name.find('.') {
            _ if Role::split(name.as_bytes()).is_some() => {
                return Cause::Because("no key has that name");
            }
            Some(dot) => {
                spelling::nearest(&name[..=dot], &mut Role::ALL.into_iter().map(Role::prefix))
            }
            None => spelling::nearest(name, &mut Self::NAMES.iter().copied().flatten().copied()),
        })
    }

    pub fn of_command_line(line: &[u8], report: &mut Report<'_>) -> Self {
        if cmdline::is_utf16(line) {
            report(Problem::of_file(Cause::Utf16));
        }
        Self::of_words(&mut cmdline::settings(line, Prefix::Required), report)
    }

    /// What a key is given is only looked at. The bindings keep it.
    pub fn of_words(words: &mut dyn Iterator<Item = Word<'_>>, report: &mut Report<'_>) -> Self {
        let mut requested = Self::default();
        let mut binding = None;
        for word in words {
            let (key, value, outcome) = match word {
                Word::Stray { after, word } => (after, word, Err(Cause::Stray)),
                Word::Setting(key, value) => match (Name::parse(key), str::from_utf8(value)) {
                    (Name::OfKey(..), text) => {
                        binding = Some(key);
                        (key, value, text.map(drop).map_err(|_| "UTF-8".into()))
                    }
                    (Name::Word(name), text) => {
                        match (requested.take_word(name, text.unwrap_or("")), binding) {
                            // After `set`, a word needs no `oled.`, and so looks like a setting.
                            (Err(Cause::UnknownKey(_)), Some(binding)) if value.is_empty() => {
                                (binding, key, Err(Cause::Stray))
                            }
                            (outcome, _) => (key, value, outcome),
                        }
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
            Err(advice) => visit(number, Err((&[], &advice))),
            Ok(line) => match requested.take_entry(line.entry) {
                Ok(()) => visit(number, Ok(line)),
                Err(cause) => visit(
                    number,
                    Err((
                        line.name,
                        &Problem::of_word(line.name, line.entry.value.as_bytes(), cause),
                    )),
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
            Err(cause @ (Cause::UnknownKey(_) | Cause::Because(_))) => Err(cause),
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
