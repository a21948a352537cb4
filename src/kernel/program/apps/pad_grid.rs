//! Where the pad draws each key: as the keys lie, in cells of one size.

use core::ops::Range;

use embedded_graphics_core::prelude::*;
use heapless::Vec;

use crate::kernel::{Key, settings::Matrix};

/// A joystick, with a button to the right of each row.
const OF_A_HAT: [[Option<Key>; 4]; 3] = [
    [None, Some(Key::Up), None, Some(Key::A)],
    [Some(Key::Left), Some(Key::Select), Some(Key::Right), Some(Key::B)],
    [None, Some(Key::Down), None, Some(Key::C)],
];

#[derive(Clone, Copy)]
pub struct Place {
    pub key: Key,
    row: u32,
    column: u32,
    /// Of its row.
    columns: u32,
}

#[derive(Default)]
pub struct Grid {
    pub places: Vec<Place, 42>,
    rows: u32,
}

impl Grid {
    pub fn new(matrix: Option<Matrix>, has_key: &dyn Fn(Key) -> bool) -> Self {
        let mut grid = Self::default();
        if let Some(matrix) = matrix {
            let keys: Vec<Option<Key>, 32> = matrix.iter().map(|(key, ..)| Some(key)).collect();
            keys.chunks(matrix.columns().len()).for_each(|row| grid.add_row(row));
        }
        let hat = OF_A_HAT.map(|row| row.map(|key| key.filter(|&key| has_key(key))));
        let is_used = |column: &usize| hat.iter().any(|row| row[*column].is_some());
        if (0..3).any(|column| is_used(&column)) {
            for row in hat {
                grid.add_row(&Vec::<_, 4>::from_iter(
                    (0..4).filter(is_used).map(|column| row[column]),
                ));
            }
        } else {
            grid.add_row(&Vec::<_, 3>::from_iter(
                hat.map(|row| row[3]).into_iter().filter(Option::is_some),
            ));
        }
        grid.add_row(&[Key::Ccw, Key::Cw].map(|key| has_key(key).then_some(key)));
        grid
    }

    /// An empty one takes no room.
    fn add_row(&mut self, keys: &[Option<Key>]) {
        let (row, columns) = (self.rows, keys.len() as u32);
        let places = (0..)
            .zip(keys)
            .filter_map(|(column, &key)| Some(Place { key: key?, row, column, columns }));
        self.places.extend(places);
        self.rows += u32::from(keys.iter().any(Option::is_some));
    }

    /// A key's columns and rows of pixels, below `top`. A pixel stays free between two keys.
    pub fn area(&self, place: Place, size: Size, top: u32) -> (Range<u32>, Range<u32>) {
        let span = |start: u32, end: u32, number: u32, count: u32| {
            let room = end.saturating_sub(start) + 1;
            let first = start + room % count / 2 + number * (room / count);
            first..first + (room / count).saturating_sub(1).max(1)
        };
        (
            span(0, size.width, place.column, place.columns),
            span(top, size.height, place.row, self.rows),
        )
    }
}
