//! Changes of settings: all of a line's words take effect, or none does.

use super::{check::check_binding, kernel::Kernel, programs::Which};
use crate::kernel::{
    Failure, Outcome, Program,
    services::{Known, Message, System, Usage},
    settings::{ALL_LAYERS, App, Entry, Name, Requested, Role, Settings, named_values, words},
    text::Print,
};

pub const USAGE: Usage =
    Usage::new("set", "KEY=VALUE...", "change settings until the next boot").lockable();

fn words_of(line: &str) -> words::Words<'_> {
    words::settings(line.as_bytes(), words::Prefix::Optional)
}

/// Whether each word is good by itself.
pub fn check(line: &str, _: &Known<'_>) -> Outcome {
    if !line.contains('=') {
        return Err(USAGE.refuse(line.trim_ascii()));
    }
    read(line).map(drop)
}

fn read(line: &str) -> Outcome<Requested> {
    let (mut requested, mut refusal) = (Requested::default(), None);
    requested
        .take_all(words_of(line), &mut |problem| _ = refusal.get_or_insert(Failure::new(problem)));
    refusal.map_or(Ok(requested), Err)
}

impl<P: Program> Kernel<P> {
    /// The `set` command.
    pub(super) fn set(&mut self, system: &mut System<'_>, line: &str) -> Outcome {
        let named = read(line)?;
        self.check_bindings_of(line, &named)?;
        // The settings stand, whatever the panel says to them. A fault is announced like any other.
        system.settle_reply();
        self.change_settings(line, system)?;
        self.keep_the_words_of(line, system);
        self.deliver_unasked(system);
        if let Some(app) = named.app {
            self.start_or_warn(app, system);
        }

        system.print("for cmdline.txt:");
        for (key, value) in words_of(line).pairs() {
            let [key, value] = [key, value].map(|bytes| str::from_utf8(bytes).unwrap_or(""));
            write!(system, " {}", Settings::word(key, value));
        }
        writeln!(system);
        Ok(())
    }

    fn check_bindings_of(&self, line: &str, named: &Requested) -> Outcome {
        let settings = &named.or(&self.requested).resolve(&mut |_| {});
        let known = &Known { settings, ..self.known() };
        let mut refusal = None;
        for (name, value) in named_values(words_of(line)) {
            let report =
                &mut |finding: super::Finding<'_>| _ = refusal.get_or_insert(Failure::new(finding));
            check_binding(name, value, self.programs.commands(), known, report);
        }
        if self.services.bindings.entries.free_bytes().min(self.unsaved.free_bytes())
            < 2 * line.len()
        {
            return Err(Failure::new("there is no room for more bindings"));
        }
        refusal.map_or(Ok(()), Err)
    }

    /// For the keys, and for `save`.
    fn keep_the_words_of(&mut self, line: &str, system: &mut System<'_>) {
        let (bindings, mut has_labels) = (&mut self.services.bindings, false);
        for (name, value) in
            named_values(words_of(line)).filter(|(name, _)| !name.counts_only_in_cmdline())
        {
            let mut entry = Entry { layer: ALL_LAYERS, name, value };
            if let Name::OfKey(role, key) = name {
                entry.layer = bindings.layer_of(role, key);
                has_labels = has_labels || role == Role::Label;
                bindings.entries.replace(entry);
            }
            self.unsaved.replace(entry);
        }
        // A program that knows nothing of labels is not disturbed.
        if has_labels || self.programs.running() != Some(Which::Main) {
            system.tell(Message::LayerChanged);
        }
    }

    pub(super) fn start_or_warn(&mut self, app: App, system: &mut System<'_>) {
        if let Err(failure) = self.programs.start(Which::App(app), &mut self.services, system) {
            system.announce(format_args!("warning: {app} did not start: {failure}"));
        }
    }

    pub(super) fn change_settings(&mut self, line: &str, system: &mut System<'_>) -> Outcome {
        let requested = read(line)?.or(&self.requested);
        let mut refusal = None;
        let old = self.settings;
        let new = requested.resolve(&mut |problem| {
            if !self.requested.has(problem) {
                refusal.get_or_insert(Failure::new(problem));
            }
        });
        refusal.map_or(Ok(()), Err)?;
        if let Some(name) = [("lock", new.lock != old.lock), ("card", new.card != old.card)]
            .iter()
            .find(|word| word.1)
        {
            return Err(Failure::new(format_args!("oled.{} counts only in cmdline.txt", name.0)));
        }
        if new.loader && !old.loader {
            return Err(Failure::new("only the card can turn the loader on"));
        }
        self.put_in_force(requested, system)
    }

    pub(super) fn put_in_force(
        &mut self,
        requested: Requested,
        system: &mut System<'_>,
    ) -> Outcome {
        let (old, new) = (self.settings, requested.resolve(&mut |_| {}));
        if let Err(error) = self.configure(Some(&old), &new, system) {
            // Its message names the pin's owner, which going back may change.
            let failure = Failure::from(error);
            self.configure(Some(&new), &old, system)?;
            return Err(failure);
        }
        self.requested = requested;
        self.settings = new;
        Ok(())
    }
}
