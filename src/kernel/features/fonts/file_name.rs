//! The name of a file, as a setting's value.

use core::fmt;

/// The name of a file in the card's top folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileName {
    bytes: [u8; 40],
    length: u8,
}

impl FileName {
    /// It must have an extension, so that a mistyped size does not pass for a file.
    pub(super) fn new(name: &str) -> Option<Self> {
        let has_extension =
            name.rsplit_once('.').is_some_and(|(stem, end)| !stem.is_empty() && !end.is_empty());
        let is_allowed = |byte: u8| matches!(byte, b' '..=b'~') && !br#"/\:*?"<>|"#.contains(&byte);
        let mut bytes = [0; _];
        bytes.get_mut(..name.len())?.copy_from_slice(name.as_bytes());
        (has_extension && name.bytes().all(is_allowed))
            .then_some(Self { bytes, length: name.len() as u8 })
    }

    /// As it was written.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length.into()]).unwrap_or_default()
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
