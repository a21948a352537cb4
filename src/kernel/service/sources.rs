//! The settings' sources, as the keeper of `settings.txt` sees them.

use core::fmt;

use super::{Shared, hardware::Transport};
use crate::kernel::{
    Error,
    settings::{
        Bindings,
        file::{Draft, SettingsFile},
    },
};

/// Something wrong in the settings. It displays as one line.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Finding<'a> {
    pub(in crate::kernel) message: &'a dyn fmt::Display,
    /// A key is bound to a command that the kernel lacks, but that a program might add.
    pub is_unknown_command: bool,
    /// It is only a warning, and no reason to refuse the file.
    pub is_accepted: bool,
    /// The line is followed as it stands, so no program need wait while that is read.
    pub(in crate::kernel) is_only_advice: bool,
}

impl<'a> Finding<'a> {
    pub(in crate::kernel) fn of(message: &'a dyn fmt::Display) -> Self {
        Self { message, is_unknown_command: false, is_accepted: false, is_only_advice: false }
    }

    pub(in crate::kernel) fn advice(message: &'a dyn fmt::Display) -> Self {
        Self { is_accepted: true, is_only_advice: true, ..Self::of(message) }
    }
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

/// `cmdline.txt`, the file, and what `set` has changed.
pub trait Sources {
    fn check_file(&self, file: &SettingsFile<'_>, report: &mut dyn FnMut(Finding<'_>));
    /// Whether this line is open with that file, both now and after a reboot.
    fn keeps_open(&self, file: &SettingsFile<'_>, transport: Transport) -> bool;
    /// Its good words take the place of the last file's, once `NewSettings` has been told. What is wrong in
    /// it goes to the warnings.
    fn take_file(&mut self, file: &SettingsFile<'_>, shared: &mut Shared);
    fn write_the_unsaved(&self, draft: &mut Draft<'_>, bindings: &Bindings) -> Result<(), Error>;
    fn note_saved(&mut self, file: &SettingsFile<'_>);
}
