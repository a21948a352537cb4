//! Scans the keys from the timer's interrupt, so that nothing that the kernel does can hide a tap.

use core::time::Duration;

use heapless::Deque;

use super::{Pi, debounce::Debouncer, holds, quadrature::Quadrature};
use crate::{
    arch::{
        lock::IrqLock,
        time::{self, Instant},
    },
    board::{
        Gpio,
        alarms::{self, Alarm},
        key_lines, news,
    },
    kernel::{
        Key,
        key::KeySet,
        service::hardware::{Clock, KeyScanner},
        settings::KeyWiring,
    },
};

/// For a pin that has just got its pull-up, and has a long wire to charge.
const FIRST_RISE: Duration = Duration::from_micros(100);

/// A kernel that leaves a change in the queue for this long is held up.
const HELD_UP: Duration = Duration::from_millis(20);

struct Scanner {
    wiring: Option<KeyWiring>,
    debouncer: Debouncer,
    /// Each key, whether it went down, and when. It holds several seconds of the fastest typing.
    changes: Deque<(Key, bool, Instant), 128>,
    quadrature: Quadrature,
    /// Clockwise detents that have yet to find room among the changes.
    detents: i32,
}

static SCANNER: IrqLock<Scanner> = IrqLock::new(Scanner {
    wiring: None,
    debouncer: Debouncer::new(),
    changes: Deque::new(),
    quadrature: Quadrature::new(),
    detents: 0,
});

impl KeyScanner for Pi {
    fn start_scanning(&mut self, wiring: KeyWiring, rewired: KeySet, debounce: Duration) {
        wiring.pins().for_each(Gpio::pull_up);
        if let Some(matrix) = &wiring.matrix {
            key_lines::pull_low(matrix.rows(), true);
        }
        SCANNER.with(|scanner| {
            scanner.changes.retain(|&(key, ..)| !rewired.contains(key));
            scanner.debouncer.forget(rewired);
            if rewired.contains(Key::Cw) {
                scanner.quadrature = Quadrature::new();
                scanner.detents = 0;
            }
            scanner.wiring = Some(wiring);
            scanner.debouncer.release_time = debounce;
        });
        if wiring.pins().next().is_some() {
            time::delay(FIRST_RISE);
            // The first look is now, so that a press just after a `set` is not taken for an old one.
            alarms::set(Alarm::Keys, scan(Instant::now()), scan);
        }
    }

    fn stop_scanning(&mut self) {
        alarms::cancel(Alarm::Keys);
    }

    fn next_key(&mut self) -> Option<(Key, bool, Duration)> {
        let (key, is_down, at) = SCANNER.with(|scanner| scanner.changes.pop_front())?;
        Some((key, is_down, self.now().saturating_sub(at.elapsed())))
    }

    fn has_changes(&self) -> bool {
        SCANNER.with(|scanner| !scanner.changes.is_empty())
    }

    fn closed_switches(&self) -> KeySet {
        SCANNER.with(|scanner| {
            let closed = |wiring: KeyWiring| closed_switches(&wiring, key_lines::levels());
            scanner.wiring.map_or(KeySet::NONE, closed)
        })
    }
}

fn scan(_: Instant) -> Instant {
    SCANNER.with(|Scanner { wiring, debouncer, changes, quadrature, detents }| {
        let began = Instant::now();
        let levels = key_lines::levels();
        if let Some(encoder) = wiring.and_then(|wiring| wiring.encoder) {
            *detents += quadrature
                .sample(encoder.pins.map(|pin| is_low(levels, pin)), encoder.edges_per_detent);
        }
        // Half of the queue is kept for the switches.
        if *detents != 0 && changes.len() < changes.capacity() / 2 {
            let key = if *detents > 0 { Key::Cw } else { Key::Ccw };
            let _there_is_room =
                [true, false].map(|is_down| changes.push_back((key, is_down, Instant::now())));
            *detents -= detents.signum();
            news::announce();
        }
        if changes.front().is_some_and(|(.., at)| at.elapsed() > HELD_UP) {
            changes
                .iter()
                .filter(|(_, is_down, _)| !is_down)
                .for_each(|&(key, ..)| holds::lift(key));
        }
        let closed = wiring.as_ref().map_or(KeySet::NONE, |wiring| closed_switches(wiring, levels));
        let now = Instant::now();
        let wait = debouncer.sample(closed, now.since(Instant::ZERO), &mut |key, is_down| {
            news::announce();
            changes.push_back((key, is_down, now)).is_ok()
        });
        // However slow a scan is, it leaves half of the core's time to the rest.
        now + wait.max(now.since(began))
    })
}

fn is_low(levels: u32, pin: Gpio) -> bool {
    levels >> pin.number() & 1 == 0
}

fn closed_switches(wiring: &KeyWiring, mut levels: u32) -> KeySet {
    let mut closed: KeySet = wiring
        .switches
        .iter()
        .filter(|&(_, pin)| is_low(levels, pin))
        .map(|(key, _)| key)
        .collect();
    let Some(matrix) = &wiring.matrix else { return closed };
    let has_a_low_column = |levels: u32| matrix.columns().iter().any(|&pin| is_low(levels, pin));
    // At rest every row is low, so that one read tells whether there is anything to look for.
    if has_a_low_column(levels) {
        key_lines::pull_low(matrix.rows(), false);
        let mut keys = (1..).map(Key::Matrix);
        for &row in matrix.rows() {
            levels = key_lines::levels_with_low(row, has_a_low_column(levels));
            for (&column, key) in matrix.columns().iter().zip(&mut keys) {
                closed.set(key, is_low(levels, column));
            }
        }
        key_lines::pull_low(matrix.rows(), true);
    }
    closed
}
