//! Words with their values, kept as text.

use super::{Name, Role};
use crate::{arch::spare::Spare, kernel::Key};

/// Twice the largest file, even if each of its bytes takes three in UTF-8.
const BYTES: usize = 384 << 10;
/// The layer, the role and the key, and two bytes for the length of what follows.
const HEADER: usize = 5;
/// In a role's place. In the key's is then the length of the word, which stands before its value.
const A_WORD: u8 = u8::MAX;

/// Layers count from 1. This stands for what is above the first, and holds in all of them.
pub const ALL_LAYERS: u8 = 0;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub layer: u8,
    pub name: Name<'a>,
    pub value: &'a str,
}

/// The default has no room.
#[derive(Default)]
pub struct Entries {
    bytes: Spare,
    used: usize,
}

fn record_at(bytes: &[u8]) -> Option<&[u8]> {
    let &[.., low, high] = bytes.first_chunk::<HEADER>()?;
    bytes.get(..HEADER + usize::from(u16::from_le_bytes([low, high])))
}

fn entry_of(record: &[u8]) -> Entry<'_> {
    let (text, place) = (str::from_utf8(&record[HEADER..]).unwrap_or(""), usize::from(record[2]));
    let (name, value) = match Role::ALL.get(usize::from(record[1])) {
        Some(&role) => (Name::OfKey(role, Key::from_index(place)), text),
        None => (Name::Word(&text[..place]), &text[place..]),
    };
    Entry { layer: record[0], name, value }
}

impl Entries {
    pub fn with_room() -> Self {
        Self { bytes: Spare::take(BYTES), used: 0 }
    }

    pub fn clear(&mut self) {
        self.used = 0;
    }

    pub fn free_bytes(&self) -> usize {
        self.bytes.len() - self.used
    }

    fn records(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[..self.used];
        core::iter::from_fn(move || rest.split_off(..record_at(rest)?.len()))
    }

    pub fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        self.records().map(entry_of)
    }

    /// Of two, the later.
    pub fn get(&self, layer: u8, role: Role, key: Key) -> Option<&str> {
        let key = [layer, role as u8, key.index() as u8];
        self.records()
            .filter(|record| record[..3] == key)
            .last()
            .map(|record| entry_of(record).value)
    }

    /// The caller has made sure of the [room](Self::free_bytes).
    pub fn add(&mut self, Entry { layer, name, value }: Entry<'_>) {
        let (role, place, word) = match name {
            Name::Word(word) => (A_WORD, word.len(), word),
            Name::OfKey(role, key) => (role as u8, key.index(), ""),
        };
        let length = word.len() + value.len();
        if let Some(record) = self.bytes[self.used..].get_mut(..HEADER + length) {
            let [low, high] = (length as u16).to_le_bytes();
            record[..HEADER].copy_from_slice(&[layer, role, place as u8, low, high]);
            record[HEADER..][..word.len()].copy_from_slice(word.as_bytes());
            record[HEADER + word.len()..].copy_from_slice(value.as_bytes());
            self.used += record.len();
        }
    }

    /// Adds a line to the value of the last.
    pub fn go_on(&mut self, line: &str) {
        let Some(length) = self.records().last().map(<[u8]>::len) else { return };
        let start = self.used - length;
        if let Some([line_end, text @ ..]) = self.bytes[self.used..].get_mut(..1 + line.len()) {
            *line_end = b'\n';
            text.copy_from_slice(line.as_bytes());
            self.used += 1 + line.len();
            let length = (self.used - start - HEADER) as u16;
            self.bytes[start + HEADER - 2..][..2].copy_from_slice(&length.to_le_bytes());
        }
    }

    pub fn replace(&mut self, entry: Entry<'_>) {
        self.remove_if(|old| (old.layer, old.name) == (entry.layer, entry.name));
        self.add(entry);
    }

    pub fn remove_if(&mut self, is_unwanted: impl Fn(Entry<'_>) -> bool) {
        let (mut at, mut kept) = (0, 0);
        while let Some(record) = record_at(&self.bytes[at..self.used]) {
            let length = record.len();
            if !is_unwanted(entry_of(record)) {
                self.bytes.copy_within(at..at + length, kept);
                kept += length;
            }
            at += length;
        }
        self.used = kept;
    }
}
