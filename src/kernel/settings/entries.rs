//! Words with their values, kept as text.

use super::Name;
use crate::arch::spare::Spare;

/// Twice the largest file, even if each of its bytes takes three in UTF-8.
const BYTES: usize = 384 << 10;
/// The layer, and two bytes each for the name and the value's length.
const HEADER: usize = 5;

/// Layers count from 1. This stands for what is above the first, and holds in all of them.
pub const ALL_LAYERS: u8 = 0;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub layer: u8,
    pub name: Name,
    pub value: &'a str,
}

pub struct Entries {
    bytes: Spare,
    used: usize,
}

impl Default for Entries {
    fn default() -> Self {
        Self { bytes: Spare::take(BYTES), used: 0 }
    }
}

fn key_of(layer: u8, name: Name) -> [u8; 3] {
    let [low, high] = name.code();
    [layer, low, high]
}

fn record_at(bytes: &[u8]) -> Option<&[u8]> {
    let &[.., low, high] = bytes.first_chunk::<HEADER>()?;
    bytes.get(..HEADER + usize::from(u16::from_le_bytes([low, high])))
}

fn entry_of(record: &[u8]) -> Entry<'_> {
    let value = str::from_utf8(&record[HEADER..]).unwrap_or("");
    Entry { layer: record[0], name: Name::from_code([record[1], record[2]]), value }
}

impl Entries {
    pub fn clear(&mut self) {
        self.used = 0;
    }

    pub fn free_bytes(&self) -> usize {
        BYTES - self.used
    }

    fn records(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[..self.used];
        core::iter::from_fn(move || rest.split_off(..record_at(rest)?.len()))
    }

    pub fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        self.records().map(entry_of)
    }

    /// Of two, the later.
    pub fn get(&self, layer: u8, name: Name) -> Option<&str> {
        let key = key_of(layer, name);
        self.records()
            .filter(|record| record[..3] == key)
            .last()
            .map(|record| entry_of(record).value)
    }

    /// The caller has made sure of the [room](Self::free_bytes).
    pub fn add(&mut self, Entry { layer, name, value }: Entry<'_>) {
        if let Some(record) = self.bytes[self.used..].get_mut(..HEADER + value.len()) {
            record[..3].copy_from_slice(&key_of(layer, name));
            record[3..HEADER].copy_from_slice(&(value.len() as u16).to_le_bytes());
            record[HEADER..].copy_from_slice(value.as_bytes());
            self.used += record.len();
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
