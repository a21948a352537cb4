//! The planner against an exhaustive search of the safe addressing, on small changes.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

use embedded_graphics::prelude::*;
use fastrand::Rng;
use oledpi::devices::oled::{Chip, Panel};

use crate::rig::{Bus, connect, draw_whole, noise};

/// The changes lie in this many columns and pages, from the top left of a 128x64 panel.
const COLUMNS: u8 = 7;
const PAGES: u8 = 3;
const WHOLE: Window = [(0, 127), (0, 7)];

/// The first and last column, and the first and last page.
type Window = [(u8, u8); 2];
/// A column and a page.
type Cell = [u8; 2];

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Pointer {
    /// `None` in page mode.
    window: Option<Window>,
    at: Cell,
}

impl Pointer {
    /// Every place that it can be sent to, with the command bytes that takes.
    fn moves(self, chip: Chip) -> Vec<(u32, Self)> {
        let mut moves = vec![(0, self)];
        let into_page_mode = self.window.map(|window| {
            2 + 3 * u32::from(window[0] != WHOLE[0]) + 3 * u32::from(window[1] != WHOLE[1])
        });
        for at in (0..PAGES).flat_map(|page| (0..COLUMNS).map(move |column| [column, page])) {
            let commands =
                into_page_mode.map_or(2 + u32::from(at[1] != self.at[1]), |mode| mode + 3);
            moves.push((commands, Self { window: None, at }));
        }
        if chip == Chip::Ssd1306 {
            let choices = |axis: usize, size: u8| {
                let kept = self.window.map(|window| (0, window[axis], self.at[axis]));
                let ends = move |first| (first..size).chain([WHOLE[axis].1]);
                let new = (0..size)
                    .flat_map(|first| ends(first).map(move |last| (3, (first, last), first)));
                new.chain(kept).collect::<Vec<_>>()
            };
            for (column_commands, columns, column) in choices(0, COLUMNS) {
                for (page_commands, pages, page) in choices(1, PAGES) {
                    let commands =
                        column_commands + page_commands + 2 * u32::from(self.window.is_none());
                    moves.push((
                        commands,
                        Self { window: Some([columns, pages]), at: [column, page] },
                    ));
                }
            }
        }
        moves
    }

    fn after_a_byte(self) -> Self {
        let [column, page] = self.at;
        let at = match self.window {
            Some([(left, right), (top, bottom)]) if column == right => {
                [left, if page == bottom { top } else { page + 1 }]
            }
            _ => [column + 1, page],
        };
        Self { at, ..self }
    }
}

/// The fewest bytes that write all of `changed`, by Dijkstra's search.
fn optimum(chip: Chip, bus: Bus, start: Pointer, changed: &[Cell]) -> u64 {
    let mut queue = BinaryHeap::from([Reverse((0, start, 0u32))]);
    let mut cheapest = HashMap::from([((start, 0), 0)]);
    while let Some(Reverse((bytes, pointer, written))) = queue.pop() {
        if written.count_ones() as usize == changed.len() {
            return bytes.into();
        }
        if cheapest[&(pointer, written)] < bytes {
            continue;
        }
        for (commands, to) in pointer.moves(chip) {
            let opens_transfer = bus == Bus::I2c && (commands > 0 || bytes == 0);
            let framing = if opens_transfer { 2 + commands.min(2) } else { 0 };
            let hit = changed.iter().position(|&cell| cell == to.at).map_or(0, |index| 1 << index);
            let (bytes, state) =
                (bytes + commands + framing + 1, (to.after_a_byte(), written | hit));
            let is_inside = to.at[0] < COLUMNS && to.at[1] < PAGES;
            if is_inside && cheapest.get(&state).is_none_or(|&known| bytes < known) {
                cheapest.insert(state, bytes);
                queue.push(Reverse((bytes, state.0, state.1)));
            }
        }
    }
    unreachable!("every cell can be addressed")
}

/// The planner's bytes and the optimum for random changes, each made just after set-up.
fn compare(panel: Panel, bus: Bus, start: Pointer) -> Vec<(u64, u64)> {
    let mut random = Rng::with_seed(1);
    let background = noise(Size::new(128, 64), &mut random);
    let case = |_| {
        let (rig, mut display) = connect(panel, bus, 1);
        draw_whole(&mut display, &background);
        display.flush().unwrap();
        rig.take_traffic();

        let count = random.usize(1..=5);
        let indices = random.choose_multiple(0..COLUMNS * PAGES, count);
        let changed: Vec<Cell> =
            indices.iter().map(|index| [index % COLUMNS, index / COLUMNS]).collect();
        for &[column, page] in &changed {
            let (x, y) = (usize::from(column), 8 * usize::from(page));
            display.frame_mut().set_pixel(Point::new(x as i32, y as i32), !background.is_lit(x, y));
        }
        display.flush().unwrap();
        (rig.take_traffic().bytes, optimum(panel.chip(), bus, start, &changed))
    };
    (0..60).map(case).collect()
}

#[test]
fn in_page_mode_the_plan_is_the_optimum() {
    for bus in [Bus::Spi4, Bus::I2c] {
        let past_the_last_byte = Pointer { window: None, at: [128, 7] };
        for (ours, best) in compare(Panel::SH1106_128X64, bus, past_the_last_byte) {
            assert_eq!(ours, best, "{bus:?}");
        }
    }
}

/// Covering cells with rectangles is done greedily, so some bytes are lost.
#[test]
fn with_windows_the_plan_is_near_the_optimum() {
    for bus in [Bus::Spi4, Bus::I2c] {
        let results =
            compare(Panel::SSD1306_128X64, bus, Pointer { window: Some(WHOLE), at: [0, 0] });
        assert!(results.iter().all(|(ours, best)| ours >= best), "the search missed a plan");
        let (ours, best): (Vec<u64>, Vec<u64>) = results.into_iter().unzip();
        let ratio = ours.iter().sum::<u64>() as f64 / best.iter().sum::<u64>() as f64;
        assert!(ratio < 1.15, "{bus:?}: {ratio}");
    }
}
