//! Where the settings come from, and which wins: `set`, then `settings.txt`, then `cmdline.txt`.

use super::check::{Checker, words_of};
use crate::{
    board::{firmware::COMMAND_LINE_BYTES, owners::Owners},
    kernel::{
        Error, Usage,
        features::{Configs, Requested},
        service::{Finding, Shared, Sources, hardware::Transport},
        settings::{
            ALL_LAYERS, Bindings, Entries, Entry, Name, Problem, Warnings,
            cmdline::{self, Prefix, Word},
            file::{Draft, Layers, Setting, SettingsFile},
        },
    },
};

/// What `cmdline.txt` says.
#[derive(Clone)]
pub struct BootSettings {
    pub command_line: heapless::Vec<u8, COMMAND_LINE_BYTES>,
    pub requested: Requested,
    /// As they are if the program takes no pin.
    pub configs: Configs,
    pub warnings: Warnings,
}

impl BootSettings {
    /// `warnings` are those about getting the command line.
    pub fn parse(command_line: &[u8], mut warnings: Warnings) -> Self {
        let report = &mut |problem: Problem<'_>| warnings.add(problem);
        let requested = Requested::of_command_line(command_line, report);
        let command_line = command_line.iter().copied().take(COMMAND_LINE_BYTES).collect();
        Self {
            configs: requested.resolve(Owners::default(), report),
            requested,
            warnings,
            command_line,
        }
    }
}

pub struct AllSources {
    pub boot: BootSettings,
    /// What `settings.txt` asked for when it was last read or saved.
    from_the_file: Requested,
    /// What `set` has changed since.
    pub unsaved: Entries,
    /// What they all ask for.
    pub requested: Requested,
    /// The program's pins and commands, which settings must get on with.
    pub programs_pins: Owners,
    pub commands: &'static [Usage],
}

impl AllSources {
    pub fn new(boot: &BootSettings, commands: &'static [Usage]) -> Self {
        Self {
            boot: boot.clone(),
            from_the_file: Requested::default(),
            unsaved: Entries::with_room(),
            requested: boot.requested,
            programs_pins: Owners::default(),
            commands,
        }
    }

    pub fn checker<'a>(&self, bindings: &'a Bindings) -> Checker<'a> {
        Checker { words: self.requested, layers: bindings.layers(), commands: self.commands }
    }

    /// Starts the bindings again, from those of `cmdline.txt`.
    pub fn bind_the_command_line(&self, layers: Layers, bindings: &mut Bindings) {
        bindings.start_again(layers);
        let words = cmdline::settings(&self.boot.command_line, Prefix::Required);
        for (name, value) in words.filter_map(Word::name_and_value) {
            if let Name::OfKey(..) = name {
                bindings.entries.replace(Entry { layer: ALL_LAYERS, name, value });
            }
        }
    }

    /// What a new file comes on top of. What the last asked for reverts, and what only `set` asked for stays.
    fn below_a_file(&self) -> Requested {
        self.requested.without(&self.from_the_file).or(&self.boot.requested)
    }
}

impl Sources for AllSources {
    fn check_file(&self, file: &SettingsFile<'_>, report: &mut dyn FnMut(Finding<'_>)) {
        let below = &self.below_a_file();
        Checker::with_file(file, below, self.commands).check_file(
            file,
            below,
            self.programs_pins,
            report,
        );
    }

    fn keeps_open(&self, file: &SettingsFile<'_>, transport: Transport) -> bool {
        let keeps_it = |below: Requested| {
            words_of(file).or(&below).resolve(self.programs_pins, &mut |_| {}).keep_open(transport)
        };
        keeps_it(self.below_a_file()) && keeps_it(self.boot.requested)
    }

    fn take_file(&mut self, file: &SettingsFile<'_>, shared: &mut Shared) {
        if !shared.is_booting {
            // The others were about another file.
            (shared.warnings, shared.advice) = (self.boot.warnings.clone(), Warnings::default());
        }
        self.check_file(file, &mut |finding| {
            if finding.is_only_advice { &mut shared.advice } else { &mut shared.warnings }
                .add(finding)
        });
        self.bind_the_command_line(file.layers.clone(), &mut shared.bindings);
        self.unsaved.remove_if(|entry| matches!(entry.name, Name::OfKey(..)));
        let checker = Checker::with_file(file, &self.below_a_file(), self.commands);
        self.requested = checker.words;
        self.from_the_file =
            Requested::of_file(file, &|line| checker.stands_whole(line), &mut |_, line| {
                let Ok(Setting { entry, goes_on, .. }) = line else { return };
                match entry.name {
                    _ if goes_on => shared.bindings.entries.go_on(entry.value),
                    Name::OfKey(..) => shared.bindings.entries.add(entry),
                    Name::Word(_) => self.unsaved.remove_if(|unsaved| unsaved.name == entry.name),
                }
            });
    }

    fn write_the_unsaved(&self, draft: &mut Draft<'_>, bindings: &Bindings) -> Result<(), Error> {
        let checker = self.checker(bindings);
        let stands_whole = |line: &str| checker.stands_whole(line);
        let is_good = Requested::judge(&stands_whole);
        self.unsaved.iter().try_for_each(|entry| draft.put(entry, bindings.layers(), &is_good))
    }

    fn note_saved(&mut self, file: &SettingsFile<'_>) {
        self.from_the_file = words_of(file);
        self.unsaved.clear();
    }
}
