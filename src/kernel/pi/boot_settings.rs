//! What the card's `cmdline.txt` says, which is read once, and the settings in force since.

use spin::{Once, mutex::SpinMutex};

use crate::{
    board::firmware::{COMMAND_LINE_BYTES, CommandLine},
    kernel::{features::Configs, runtime::BootSettings, settings::Warnings},
};

static AT_BOOT: Once<BootSettings> = Once::new();
static CHANGED: SpinMutex<Option<Configs>> = SpinMutex::new(None);

pub fn boot_settings() -> &'static BootSettings {
    AT_BOOT.call_once(read)
}

fn read() -> BootSettings {
    let mut warnings = Warnings::default();
    let command_line = CommandLine::read();
    match &command_line {
        Ok(CommandLine { length, .. }) if *length > COMMAND_LINE_BYTES => warnings
            .add(format_args!("command line too long: {length} bytes, limit {COMMAND_LINE_BYTES}")),
        Ok(_) => {}
        Err(error) => warnings.add(format_args!("no command line: {error}")),
    }
    BootSettings::parse(command_line.as_ref().map_or(&[], CommandLine::whole_words), warnings)
}

pub fn remember(configs: &Configs) {
    *CHANGED.lock() = Some(*configs);
}

/// For a crash report, so it never waits. `None` in the first moments after boot.
pub fn in_force() -> Option<Configs> {
    CHANGED.try_lock().and_then(|configs| *configs).or(AT_BOOT.get().map(|boot| boot.configs))
}
