//! Changes of settings: all of a line's words take effect, or none does.

use super::{kernel::Kernel, programs::Which};
use crate::kernel::{
    Failure, Key, Outcome, Program,
    services::{System, Usage},
    settings::{Problem, Requested, Settings, words},
    text::Print,
};

pub const USAGE: Usage =
    Usage::new("set", "KEY=VALUE...", "change settings until the next boot").lockable();

fn words_of(line: &str) -> words::Words<'_> {
    words::settings(line.as_bytes(), words::Prefix::Optional)
}

/// Whether each word is good by itself.
pub fn check(line: &str) -> Outcome {
    if !line.contains('=') {
        return Err(USAGE.refuse(line.trim_ascii()));
    }
    take(&mut Requested::default(), line)
}

fn take(requested: &mut Requested, line: &str) -> Outcome {
    let mut refusal = None;
    requested
        .take_all(words_of(line), &mut |problem| _ = refusal.get_or_insert(Failure::new(problem)));
    refusal.map_or(Ok(()), Err)
}

impl<P: Program> Kernel<P> {
    /// The `set` command.
    pub(super) fn set(&mut self, system: &mut System<'_>, line: &str) -> Outcome {
        let mut named = Requested::default();
        take(&mut named, line)?;
        for key in Key::all() {
            let checked =
                named.bindings.commands(key).try_for_each(|line| self.check_binding(line));
            checked.map_err(|failure| Failure::new(format_args!("oled.on.{key}: {failure}")))?;
        }
        // The settings stand, whatever the panel says to them. A fault is announced like any other.
        system.settle_reply();
        self.change_settings(line, system)?;
        self.deliver_unasked(system);
        if let Some(app) = named.app
            && let Err(failure) = self.programs.start(Which::App(app), &mut self.services, system)
        {
            system.announce(format_args!("warning: {app} did not start: {failure}"));
        }

        system.print("for cmdline.txt:");
        for (key, value) in words_of(line).pairs() {
            let [key, value] = [key, value].map(|bytes| str::from_utf8(bytes).unwrap_or(""));
            write!(system, " {}", Settings::word(key, value));
        }
        writeln!(system);
        Ok(())
    }

    pub(super) fn change_settings(&mut self, line: &str, system: &mut System<'_>) -> Outcome {
        let mut requested = self.requested.clone();
        take(&mut requested, line)?;
        let mut refusal = None;
        let new = requested.resolve(&mut |problem| {
            if !is_known(&self.requested, problem) {
                refusal.get_or_insert(Failure::new(problem));
            }
        });
        refusal.map_or(Ok(()), Err)?;
        let old = self.settings;
        if new.lock != old.lock {
            return Err(Failure::new("oled.lock counts only in cmdline.txt"));
        }
        if new.loader && !old.loader {
            return Err(Failure::new("only the card can turn the loader on"));
        }
        if let Err(error) = self.configure(Some(&old), &new, system) {
            // Its message names the pin's owner, which going back may change.
            let failure = Failure::from(error);
            self.configure(Some(&new), &old, system)?;
            return Err(failure);
        }
        (self.requested, self.settings, self.programs.font) = (requested, new, new.font);
        Ok(())
    }
}

/// Whether the card had this problem already. That is no reason to refuse other words.
fn is_known(requested: &Requested, problem: Problem<'_>) -> bool {
    let mut known = false;
    requested.resolve(&mut |old| known |= Failure::new(old) == Failure::new(problem));
    known
}
