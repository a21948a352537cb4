//! The directives that take time: the kernel must see each step of them.

use std::{
    collections::BTreeSet,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};

use super::{Directive, Simulator};

/// Another kernel than ours may want a press to last this long.
const SHORTEST_PRESS: Duration = Duration::from_millis(30);
/// A kernel that does not read its pins is not waited for any longer.
const LONGEST_SCAN: Duration = Duration::from_secs(1);
/// Whether A and B are closed, step by step in a clockwise turn.
const CLOCKWISE: [[bool; 2]; 4] = [[false, false], [true, false], [true, true], [false, true]];

impl Simulator {
    pub fn apply(&self, directive: Directive) -> Result<()> {
        match directive {
            Directive::Key(name, None) if name == "cw" || name == "ccw" => {
                self.turn(if name == "cw" { 1 } else { -1 })
            }
            Directive::Key(name, None) => [true, false]
                .into_iter()
                .try_for_each(|closed| self.apply(Directive::Key(name.clone(), Some(closed)))),
            Directive::Key(_, Some(closed)) => self.move_a_switch(&directive, closed),
            Directive::Gpio { pin, level } if self.has_a_switch_on(pin) => {
                self.move_a_switch(&directive, level == Some(false))
            }
            Directive::Turn(detents) => self.turn(detents),
            Directive::Usb(_) => {
                self.await_usb(|usb| usb.pc.is_idle());
                self.apply_at_once(&directive)?;
                self.await_usb(|usb| usb.pc.is_idle() && !usb.controller.interrupt());
                Ok(())
            }
            _ => self.apply_at_once(&directive),
        }
    }

    fn has_a_switch_on(&self, pin: u8) -> bool {
        let of_the_encoder = self.wired().encoder.into_iter().flat_map(|encoder| encoder.pins);
        of_the_encoder.map(|pin| pin.number()).any(|known| known == pin)
            || self.bench(|bench| bench.wiring.keys.iter().any(|(_, switch)| switch.pin == pin))
    }

    fn move_a_switch(&self, directive: &Directive, is_closed: bool) -> Result<()> {
        self.await_the_pc();
        self.apply_at_once(directive)?;
        self.let_the_kernel_see(is_closed)
    }

    /// A person would not press a key in the moment before the PC has found the board.
    fn await_the_pc(&self) {
        if self.wired().usb {
            self.await_usb(|usb| usb.pc.is_ready() || !usb.pc.is_there());
        }
    }

    fn turn(&self, detents: i32) -> Result<()> {
        let encoder =
            self.wired().encoder.context("no encoder is wired; add --set encoder=17,27")?;
        let pins = encoder.pins.map(|pin| pin.number());
        self.await_the_pc();
        for _ in 0..detents.unsigned_abs() * u32::from(encoder.edges_per_detent) {
            let closed = self.bench(|bench| pins.map(|pin| bench.levels() >> pin & 1 == 0));
            let step = CLOCKWISE.iter().position(|&step| step == closed).unwrap_or(0);
            let next = CLOCKWISE[(step + if detents > 0 { 1 } else { 3 }) % 4];
            let moved = usize::from(next[0] == closed[0]);
            self.apply_at_once(&Directive::Gpio {
                pin: pins[moved],
                level: next[moved].then_some(false),
            })?;
            self.await_scans();
        }
        Ok(())
    }

    fn await_scans(&self) {
        // While a key of the matrix is down, each row is read.
        let rows = self.bench(|bench| {
            BTreeSet::from_iter(bench.wiring.keys.iter().map(|(_, switch)| switch.row)).len()
        });
        let started = Instant::now();
        let enough = self.bench(|bench| bench.pin_reads) + 4 * (rows as u64 + 1);
        while started.elapsed() < LONGEST_SCAN && self.bench(|bench| bench.pin_reads) < enough {
            thread::sleep(Duration::from_millis(1));
        }
    }

    /// Waits until a switch that has just moved has been still for long enough to count.
    fn let_the_kernel_see(&self, is_closed: bool) -> Result<()> {
        let debounce = Duration::from_millis(self.wired().debounce.into());
        self.await_scans();
        let end = self.kernel_time()? + if is_closed { SHORTEST_PRESS } else { debounce };
        let give_up = Instant::now() + 10 * (LONGEST_SCAN + debounce);
        while self.kernel_time()? < end && Instant::now() < give_up {
            thread::sleep(Duration::from_millis(2));
        }
        self.await_scans();
        Ok(())
    }
}
