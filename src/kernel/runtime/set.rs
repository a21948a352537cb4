//! The `set` command: all of a line's words take effect, or none does.

use super::{check::Checker, kernel::Kernel, own_commands::SetLine, programs::ProgramName};
use crate::kernel::{
    Error, Failure, Outcome,
    features::{Requested, Settings},
    service::{Io, Message, hardware::Transport},
    settings::{ALL_LAYERS, Entry, Name, Role, cmdline::Word},
    text::Print,
};

const CLOSES_THE_LINE: Error =
    Error::Other("that would turn off the console on this line; to insist, add the word force");

impl Kernel<'_> {
    /// `named` is what the line asks for.
    pub(super) fn set(&mut self, line: SetLine<'_>, named: &Requested, io: &mut Io<'_>) -> Outcome {
        let requested = named.or(&self.sources.requested);
        self.check_change(line, &requested, io)?;
        // The settings stand, whatever the panel says to them. A fault is announced like any other.
        io.settle_reply();
        self.sources.requested = requested;
        self.reconfigure(io);
        self.keep_the_words_of(line, io);
        self.deliver_unasked(io);
        if let Some(app) = named.general.app {
            self.programs.start_or_warn(app, &mut self.features, io);
        }

        io.print("for cmdline.txt:");
        for word in line.words() {
            let Word::Setting(key, value) = word else { continue };
            let [key, value] = [key, value].map(|bytes| str::from_utf8(bytes).unwrap_or(""));
            write!(io, " {}", Settings::word(key, value));
        }
        writeln!(io);
        Ok(())
    }

    fn check_change(&self, line: SetLine<'_>, requested: &Requested, io: &Io<'_>) -> Outcome {
        let (sources, bindings) = (&self.sources, &io.shared.bindings);
        if bindings.entries.free_bytes().min(sources.unsaved.free_bytes()) < 2 * line.0.len() {
            return Err(Failure::new("there is no room for more bindings"));
        }
        let mut refusal = None;
        let mut refuse =
            |cause: &dyn core::fmt::Display| _ = refusal.get_or_insert(Failure::new(cause));
        let checker = Checker { words: *requested, ..sources.checker(bindings) };
        for (name, value) in line.words().filter_map(Word::name_and_value) {
            checker.check_binding(name, value, &mut |finding| refuse(&finding));
        }
        let new =
            requested.resolve_after(&sources.requested, sources.programs_pins, &mut |problem| {
                refuse(&problem)
            });
        refusal.map_or(Ok(()), Err)?;
        let closes =
            |transport: Transport| self.configs.keep_open(transport) && !new.keep_open(transport);
        if io.shared.console.is_some_and(closes) && !line.is_forced() {
            return Err(CLOSES_THE_LINE.into());
        }
        Ok(self.configs.allow_change_to(&new)?)
    }

    /// For the keys, and for `save`.
    fn keep_the_words_of(&mut self, line: SetLine<'_>, io: &mut Io<'_>) {
        let (bindings, mut has_labels) = (&mut io.shared.bindings, false);
        let words = line.words().filter_map(Word::name_and_value);
        for (name, value) in words.filter(|&(name, _)| !Requested::counts_only_in_cmdline(name)) {
            let mut entry = Entry { layer: ALL_LAYERS, name, value };
            if let Name::OfKey(role, key) = name {
                entry.layer = bindings.owner_of(bindings.layer(), role, key);
                has_labels = has_labels || role == Role::Label || role == Role::Again;
                bindings.entries.replace(entry);
            }
            self.sources.unsaved.replace(entry);
        }
        // A program that knows nothing of labels is not disturbed.
        if has_labels || self.programs.running() != Some(ProgramName::Main) {
            io.tell(Message::LayerChanged);
        }
    }
}
