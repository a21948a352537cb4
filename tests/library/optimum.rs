//! The planner against an exhaustive search of the safe addressing, on small changes.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
    ops::RangeInclusive,
};

use embedded_graphics::prelude::*;
use fastrand::Rng;
use oledpi::devices::oled::{Chip, Panel};
use oledpi_mock::oled::AddressPointer as Pointer;

use crate::{
    fuzz_factor,
    rig::{Bus, connect, draw_whole, noise, on_glass},
};

/// The changes lie in this many columns and pages, from the top left of a 128x64 panel.
const COLUMNS: u8 = 7;
const PAGES: u8 = 3;
const WHOLE: Window = [(0, 127), (0, 7)];

/// The first and last column, and the first and last page.
type Window = [(u8, u8); 2];
/// A column and a page.
type Cell = [u8; 2];

/// Every place that the pointer can be sent to, with the command bytes that takes.
fn moves(from: Pointer, chip: Chip) -> Vec<(u32, Pointer)> {
    let mut moves = vec![(0, from)];
    let into_page_mode = from.window.map(|window| {
        2 + 3 * u32::from(window[0] != WHOLE[0]) + 3 * u32::from(window[1] != WHOLE[1])
    });
    for at in (0..PAGES).flat_map(|page| (0..COLUMNS).map(move |column| [column, page])) {
        let commands = into_page_mode.map_or(2 + u32::from(at[1] != from.at[1]), |mode| mode + 3);
        moves.push((commands, Pointer { window: None, at }));
    }
    if chip == Chip::Ssd1306 {
        let choices = |axis: usize, size: u8| {
            let kept = from.window.map(|window| (0, window[axis], from.at[axis]));
            let ends = move |first| (first..size).chain([WHOLE[axis].1]);
            let new =
                (0..size).flat_map(|first| ends(first).map(move |last| (3, (first, last), first)));
            new.chain(kept).collect::<Vec<_>>()
        };
        for (column_commands, columns, column) in choices(0, COLUMNS) {
            for (page_commands, pages, page) in choices(1, PAGES) {
                let commands =
                    column_commands + page_commands + 2 * u32::from(from.window.is_none());
                moves.push((
                    commands,
                    Pointer { window: Some([columns, pages]), at: [column, page] },
                ));
            }
        }
    }
    moves
}

fn after_a_byte(from: Pointer) -> Pointer {
    let [column, page] = from.at;
    let at = match from.window {
        Some([(left, right), (top, bottom)]) if column == right => {
            [left, if page == bottom { top } else { page + 1 }]
        }
        _ => [column + 1, page],
    };
    Pointer { at, ..from }
}

/// The fewest bytes that write all of `changed`, by Dijkstra's search. It looks no further than `limit`.
fn optimum(chip: Chip, bus: Bus, start: Pointer, changed: &[Cell], limit: u64) -> u64 {
    let mut queue = BinaryHeap::from([Reverse((0, start, 0u32))]);
    let mut cheapest = HashMap::from([((start, 0), 0)]);
    while let Some(Reverse((bytes, pointer, written))) = queue.pop() {
        if written.count_ones() as usize == changed.len() {
            return bytes.into();
        }
        if cheapest[&(pointer, written)] < bytes {
            continue;
        }
        for (commands, to) in moves(pointer, chip) {
            let opens_transfer = bus == Bus::I2c && (commands > 0 || bytes == 0);
            let framing = if opens_transfer { 2 + commands.min(2) } else { 0 };
            let hit = changed.iter().position(|&cell| cell == to.at).map_or(0, |index| 1 << index);
            let (bytes, state) =
                (bytes + commands + framing + 1, (after_a_byte(to), written | hit));
            let is_inside = to.at[0] < COLUMNS + 4 && u64::from(bytes) <= limit;
            if is_inside && cheapest.get(&state).is_none_or(|&known| bytes < known) {
                cheapest.insert(state, bytes);
                queue.push(Reverse((bytes, state.0, state.1)));
            }
        }
    }
    panic!("the search missed a plan of {limit} bytes")
}

struct Case {
    ours: u64,
    best: u64,
    changed_mode: bool,
}

fn ratio<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> f64 {
    let ours: u64 = cases.clone().map(|case| case.ours).sum();
    ours as f64 / cases.map(|case| case.best).sum::<u64>() as f64
}

/// The planner's bytes and the optimum for random changes, each made after `earlier` others.
fn compare(panel: Panel, bus: Bus, earlier: RangeInclusive<usize>) -> Vec<Case> {
    let mut random = Rng::with_seed(1);
    let background = noise(Size::new(128, 64), &mut random);
    let case = |_| {
        let (rig, mut display) = connect(panel, bus, 1);
        draw_whole(&mut display, &background);
        let mut last = None;
        for _ in 0..=random.usize(earlier.clone()) {
            display.flush().unwrap();
            let count = random.usize(1..=5);
            let indices = random.choose_multiple(0..COLUMNS * PAGES, count);
            let changed: Vec<Cell> =
                indices.iter().map(|index| [index % COLUMNS, index / COLUMNS]).collect();
            for &[column, page] in &changed {
                let point = Point::new(column.into(), 8 * i32::from(page));
                let was_lit = display.frame().is_lit(point);
                display.frame_mut().set_pixel(point, !was_lit);
            }
            last = Some((rig.with(|module| module.pointer()), changed));
        }
        rig.take_traffic();
        display.flush().unwrap();
        assert_eq!(rig.picture(), on_glass(display.frame()));
        let (start, changed) = last.unwrap();
        let ours = rig.take_traffic().bytes;
        let end = rig.with(|module| module.pointer());
        Case {
            ours,
            best: optimum(panel.chip(), bus, start, &changed, ours),
            changed_mode: start.window.is_some() != end.window.is_some(),
        }
    };
    (0..60 * fuzz_factor()).map(case).collect()
}

/// Just after set-up, and from wherever earlier changes have left the pointer.
const STARTS: [RangeInclusive<usize>; 2] = [0..=0, 1..=8];

#[test]
fn in_page_mode_the_plan_is_the_optimum() {
    const PANEL: Panel = Panel::builder(Chip::Sh1106, 128, 64).first_column(0).build();
    for (bus, earlier) in
        [Bus::Spi4, Bus::I2c].into_iter().flat_map(|bus| STARTS.map(|start| (bus, start)))
    {
        for Case { ours, best, .. } in compare(PANEL, bus, earlier) {
            assert_eq!(ours, best, "{bus:?}");
        }
    }
}

/// The search for rectangles is not exhaustive, and a change of mode is a bet on later frames.
#[test]
fn with_windows_the_plan_is_near_the_optimum() {
    for (bus, earlier) in
        [Bus::Spi4, Bus::I2c].into_iter().flat_map(|bus| STARTS.map(|start| (bus, start)))
    {
        let cases = compare(Panel::SSD1306_128X64, bus, earlier.clone());
        let (all, same_mode) =
            (ratio(cases.iter()), ratio(cases.iter().filter(|case| !case.changed_mode)));
        println!("{bus:?} after {earlier:?} changes: {all:.3} times the optimum");
        println!("  where the mode stays: {same_mode:.3}");
        // Only after a run of changes has the planner anything to bet on.
        assert!(all <= if *earlier.end() > 0 { 1.10 } else { 1.05 });
        assert!(same_mode <= 1.05);
    }
}
