//! Why a line is not run.

use core::fmt;

use crate::kernel::settings::Excerpt;

/// The longest line, in bytes, without its end.
pub const LONGEST_LINE: usize = 2048;

/// Why a line is not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection<'a> {
    TooLong,
    Overrun,
    BrokenUtf8,
    ControlByte(u8),
    UnknownCommand(&'a str),
    /// The argument, and the command's name and usage.
    BadArgument(&'a str, &'static str, &'static str),
}

impl fmt::Display for Rejection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TooLong => write!(f, "line too long: the limit is {LONGEST_LINE} bytes"),
            Self::Overrun => f.write_str("overrun: part of the line was lost; send it again"),
            Self::BrokenUtf8 => f.write_str("the line is not valid UTF-8: binary noise?"),
            Self::ControlByte(byte) => {
                write!(f, "control byte {byte:#04x} in the line: binary noise?")
            }
            // Text from a web page has them, and they look like any space.
            Self::UnknownCommand(name) if name.contains('\u{A0}') => {
                f.write_str("the command has a no-break space in it; type its spaces anew")
            }
            Self::UnknownCommand(name) => {
                write!(f, "unknown command '{}'; try help", Excerpt(name.as_bytes()))
            }
            Self::BadArgument("", name, usage) => {
                write!(f, "missing argument; usage: {name} {usage}")
            }
            Self::BadArgument(argument, name, usage) => {
                write!(f, "bad argument '{}'; usage: {name} {usage}", Excerpt(argument.as_bytes()))
            }
        }
    }
}
