//! What the card's `cmdline.txt` says. It is read and parsed once.

use core::fmt::{self, Write};

use spin::Once;

use crate::{
    board::firmware::{COMMAND_LINE_BYTES, CommandLine},
    kernel::settings::{Problem, Settings, Wishes},
};

const MORE_WARNINGS: &str = "and more\n";

pub struct Card {
    pub wishes: Wishes,
    pub settings: Settings,
    /// A line for each thing that could not be followed.
    pub warnings: Warnings,
}

type Warnings = heapless::String<2048>;

static CARD: Once<Card> = Once::new();

pub fn card() -> &'static Card {
    CARD.call_once(read)
}

/// For a crash report, which may have interrupted the reading.
pub(super) fn card_if_read() -> Option<&'static Card> {
    CARD.get()
}

fn read() -> Card {
    let mut warnings = Warnings::new();
    let command_line = CommandLine::read();
    let text = match &command_line {
        Ok(line) => {
            let length = line.length;
            if length > COMMAND_LINE_BYTES {
                note(
                    &mut warnings,
                    &format_args!(
                        "command line too long: {length} bytes, limit {COMMAND_LINE_BYTES}"
                    ),
                );
            }
            line.whole_words()
        }
        Err(error) => {
            note(&mut warnings, &format_args!("no command line: {error}"));
            &[]
        }
    };
    let report = &mut |problem: Problem<'_>| note(&mut warnings, &problem);
    let wishes = Wishes::read(text, report);
    Card { settings: wishes.resolve(report), wishes, warnings }
}

fn note(warnings: &mut Warnings, warning: &dyn fmt::Display) {
    let before = warnings.len();
    if warnings.ends_with(MORE_WARNINGS) {
        return;
    }
    if writeln!(warnings, "{warning}").is_err()
        || warnings.len() + MORE_WARNINGS.len() > warnings.capacity()
    {
        warnings.truncate(before);
        let _room_was_kept = warnings.push_str(MORE_WARNINGS);
    }
}
