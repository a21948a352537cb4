//! Which pins the keys are on.

use crate::{
    board::Gpio,
    kernel::key::{Key, KeySet},
};

/// Named keys, each a switch between a pin and ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches(pub(in crate::kernel) [Option<Gpio>; Key::NAMES.len()]);

impl Switches {
    /// Each key that there is, and its pin.
    pub fn iter(&self) -> impl Iterator<Item = (Key, Gpio)> {
        Key::NAMES.iter().zip(&self.0).filter_map(|(&(_, key), &pin)| Some((key, pin?)))
    }
}

/// Keys that each join a row's pin to a column's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Matrix {
    /// The rows, then the columns.
    pins: [Gpio; 26],
    rows: u8,
    columns: u8,
}

impl Matrix {
    pub(in crate::kernel) const MOST_KEYS: u8 = 32;

    pub(in crate::kernel) fn new(rows: &[Gpio], columns: &[Gpio]) -> Option<Self> {
        let mut pins = [*rows.first()?; _];
        let fits = (1..=Self::MOST_KEYS.into()).contains(&(rows.len() * columns.len()))
            && rows.len() + columns.len() <= pins.len();
        for (slot, &pin) in pins.iter_mut().zip(rows.iter().chain(columns)) {
            *slot = pin;
        }
        fits.then_some(Self { pins, rows: rows.len() as u8, columns: columns.len() as u8 })
    }

    /// The pins that are pulled low, one at a time.
    pub fn rows(&self) -> &[Gpio] {
        &self.pins[..self.rows.into()]
    }

    /// The pins that are read.
    pub fn columns(&self) -> &[Gpio] {
        &self.pins[self.rows.into()..][..self.columns.into()]
    }

    /// Each key, with its row and its column.
    pub fn iter(&self) -> impl Iterator<Item = (Key, Gpio, Gpio)> {
        let crossings = self
            .rows()
            .iter()
            .flat_map(|&row| self.columns().iter().map(move |&column| (row, column)));
        (1..).zip(crossings).map(|(number, (row, column))| (Key::Matrix(number), row, column))
    }
}

/// A rotary encoder whose common pin goes to ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoder {
    /// A and B. A closes first in a clockwise turn.
    pub pins: [Gpio; 2],
    /// 4 or 2.
    pub edges_per_detent: u8,
}

/// All the keys that there are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct KeyWiring {
    pub switches: Switches,
    pub matrix: Option<Matrix>,
    pub encoder: Option<Encoder>,
}

impl KeyWiring {
    pub fn pins(&self) -> impl Iterator<Item = Gpio> {
        let of_the_matrix = self.matrix.iter().flat_map(|matrix| [matrix.rows(), matrix.columns()]);
        self.switches
            .iter()
            .map(|(_, pin)| pin)
            .chain(of_the_matrix.flatten().copied())
            .chain(self.encoder.iter().flat_map(|encoder| encoder.pins))
    }

    /// The keys that `other` has on different pins, or that only one of the two has.
    pub fn differences(&self, other: &Self) -> KeySet {
        Key::all().filter(|&key| self.pins_of(key) != other.pins_of(key)).collect()
    }

    pub fn has(&self, key: Key) -> bool {
        self.pins_of(key).is_some()
    }

    fn pins_of(&self, key: Key) -> Option<(Gpio, Option<Gpio>)> {
        let alone = self.switches.iter().map(|(key, pin)| (key, pin, None));
        let crossings = self.matrix.iter().flat_map(Matrix::iter);
        let turns = self.encoder.iter().flat_map(|&Encoder { pins: [a, b], .. }| {
            [(Key::Cw, a, Some(b)), (Key::Ccw, a, Some(b))]
        });
        let mut all =
            alone.chain(turns).chain(crossings.map(|(key, row, column)| (key, column, Some(row))));
        all.find(|&(known, ..)| known == key).map(|(_, pin, row)| (pin, row))
    }
}
