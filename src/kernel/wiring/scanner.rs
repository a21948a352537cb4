//! Scans the keys from the timer's interrupt, so that no flush or reply is long enough to hide a tap.

use heapless::Deque;

use crate::{
    arch::{lock::IrqLock, time::Instant},
    board::{Board, Gpio, PinInUse, Pull, interrupts, key_lines},
    kernel::{
        Key,
        keys::{Debouncer, Matrix, SCAN_PERIOD, Switches},
        settings::Settings,
    },
};

struct Scanner {
    switches: Switches,
    matrix: Option<Matrix>,
    started: Instant,
    debouncer: Debouncer,
    /// Each key, and whether it went down.
    changes: Deque<(Key, bool), 128>,
}

static SCANNER: IrqLock<Option<Scanner>> = IrqLock::new(None);

/// Takes the keys' pins, and scans them from now on.
pub fn start(board: &mut Board, settings: &Settings) -> Result<(), PinInUse> {
    let (switches, matrix) = (settings.keys, settings.matrix);
    let of_the_matrix =
        matrix.iter().flat_map(|matrix| [matrix.rows(), matrix.columns()]).flatten().copied();
    let mut has_keys = false;
    for pin in switches.iter().map(|(_, pin)| pin).chain(of_the_matrix) {
        board.input(pin, Pull::Up)?;
        has_keys = true;
    }
    if has_keys {
        matrix.iter().for_each(|matrix| key_lines::pull_low(matrix.rows(), true));
        let scanner = Scanner {
            switches,
            matrix,
            started: Instant::now(),
            debouncer: Debouncer::new(),
            changes: Deque::new(),
        };
        SCANNER.with(|slot| *slot = Some(scanner));
        interrupts::start_ticker(SCAN_PERIOD, || {
            SCANNER.with(|scanner| scanner.iter_mut().for_each(Scanner::scan))
        });
    }
    Ok(())
}

pub fn stop() {
    interrupts::stop_ticker();
    SCANNER.with(|slot| *slot = None);
}

pub fn has_changes() -> bool {
    SCANNER.with(|scanner| scanner.as_ref().is_some_and(|scanner| !scanner.changes.is_empty()))
}

pub fn next_change() -> Option<(Key, bool)> {
    SCANNER.with(|scanner| scanner.as_mut()?.changes.pop_front())
}

impl Scanner {
    fn scan(&mut self) {
        let is_low = |levels: u32, pin: Gpio| levels >> pin.number() & 1 == 0;
        let levels = key_lines::levels();
        let mut closed = 0;
        for (key, pin) in self.switches.iter() {
            closed |= u64::from(is_low(levels, pin)) << key.index();
        }
        // At rest every row is low, so that one read tells whether there is anything to look for.
        if let Some(matrix) = self
            .matrix
            .filter(|matrix| matrix.columns().iter().any(|&column| is_low(levels, column)))
        {
            key_lines::pull_low(matrix.rows(), false);
            let mut index = Key::Matrix(1).index();
            for &row in matrix.rows() {
                let levels = key_lines::levels_with_low(row);
                for &column in matrix.columns() {
                    closed |= u64::from(is_low(levels, column)) << index;
                    index += 1;
                }
            }
            key_lines::pull_low(matrix.rows(), true);
        }
        let now_ms = self.started.elapsed().as_millis() as u32;
        // The queue holds several seconds of the fastest typing.
        self.debouncer
            .sample(closed, now_ms, &mut |key, down| _ = self.changes.push_back((key, down)));
    }
}
