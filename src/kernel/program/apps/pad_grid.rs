//! Where the pad draws each key: as the keys lie.

use heapless::Vec;

use crate::kernel::{Context, Key};

/// A joystick's rows, each with the button that lies to its right.
const OF_A_HAT: [(&[Key], Key); 3] =
    [(&[Key::Up], Key::A), (&[Key::Left, Key::Select, Key::Right], Key::B), (&[Key::Down], Key::C)];
/// The grid's width, in parts that divide well.
pub const WIDTH: u32 = 3840;
const JOYSTICK_WIDTH: u32 = 2700;

#[derive(Clone, Copy)]
pub struct Place {
    pub key: Key,
    pub row: u32,
    pub left: u32,
    pub right: u32,
}

#[derive(Default)]
pub struct Grid {
    pub places: Vec<Place, 42>,
    pub rows: u32,
}

impl Grid {
    pub fn of(context: &Context<'_>) -> Self {
        let mut grid = Self::default();
        let present = |keys: &[Key]| -> Vec<Key, 32> {
            keys.iter().copied().filter(|&key| context.has_key(key)).collect()
        };
        let matrix = context.matrix();
        if let Some(matrix) = matrix {
            let keys: Vec<Key, 32> = matrix.iter().map(|(key, ..)| key).collect();
            for row in keys.chunks(matrix.columns().len()) {
                grid.add_row(&[(row, WIDTH)]);
            }
        }
        let buttons = present(&OF_A_HAT.map(|(_, button)| button));
        if OF_A_HAT.iter().any(|(directions, _)| !present(directions).is_empty()) {
            let split = if buttons.is_empty() { WIDTH } else { JOYSTICK_WIDTH };
            for (directions, button) in OF_A_HAT {
                grid.add_row(&[(&present(directions), split), (&present(&[button]), WIDTH)]);
            }
        } else {
            grid.add_row(&[(&buttons, WIDTH)]);
        }
        grid.add_row(&[(&present(&[Key::Ccw, Key::Cw]), WIDTH)]);
        grid
    }

    /// Each group of keys shares the room up to its right edge. An empty row takes none.
    fn add_row(&mut self, groups: &[(&[Key], u32)]) {
        let (mut start, before) = (0, self.places.len());
        for &(keys, end) in groups {
            let edge = |number: u32| start + (end - start) * number / keys.len() as u32;
            self.places.extend((0..).zip(keys).map(|(number, &key)| Place {
                key,
                row: self.rows,
                left: edge(number),
                right: edge(number + 1),
            }));
            start = end;
        }
        self.rows += u32::from(self.places.len() > before);
    }
}
