//! Whether a command's name is the kernel's or a program's.

use crate::kernel::Usage;

/// The commands that the kernel had before programs could add their own. A program's command comes
/// before any other of the kernel's, so that no new name breaks a program.
const RESERVED: &str = "text clear frame app contrast invert rotate power scroll led adc fan i2c set \
    key info state stats screenshot reboot help";

pub fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|reserved| reserved.eq_ignore_ascii_case(name))
}

/// The one of a program's `commands` that answers to `name`.
pub fn of_the_program(commands: &[Usage], name: &str) -> Option<Usage> {
    commands.iter().copied().find(|usage| usage.is_called(name) && !is_reserved(name))
}
