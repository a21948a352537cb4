//! The whole runtime and the real drivers, on the clocked models of the controllers. Only here does
//! a flush take time. That time is the models', so no test depends on the PC's speed.

mod card;
mod keyboard;
mod keys;
mod orbital;
mod panel;
mod parts;
mod rewiring;
mod usb;
mod usb_requests;
mod usb_speed;

use core::{
    cell::{Cell, RefCell, RefMut},
    time::Duration,
};
use std::{boxed::Box, format, rc::Rc, string::String, sync::MutexGuard};

use super::Pi;
use crate::{
    arch::time,
    board::{
        Board, Soc,
        tests::{self, model::Chip},
    },
    display::Frame,
    kernel::{
        Context, Event, Key, Outcome, Program,
        deadline::Deadline,
        runtime::{BootSettings, Runtime},
        service::hardware::{Clock, KeyScanner},
        settings::Warnings,
    },
};

/// The models' time is in nanoseconds.
const MS: u64 = 1_000_000;

/// What every turn is charged: the worst that the planner may take, on a core at its idle 600 MHz.
/// The benchmark puts the count that it has measured in the limit's place.
fn turn_time() -> Duration {
    let instructions = std::env::var("OLEDPI_TURN_INSTRUCTIONS");
    Duration::from_nanos(instructions.map_or(130_000, |count| count.parse().unwrap()) * 1000 / 600)
}

struct Rig {
    pi: Pi,
    runtime: Runtime<'static>,
    chip: Rc<RefCell<Chip>>,
    banner: String,
    _turn: MutexGuard<'static, ()>,
}

impl Rig {
    /// `words` are without their `oled.`.
    fn standard(words: &str) -> Self {
        Self::new(Soc::Bcm2837, &format!("app=terminal {words}"), |_| {}, no_program)
    }

    fn new<P: Program + 'static>(
        soc: Soc,
        words: &str,
        prepare: impl FnOnce(&mut Chip),
        main: impl FnOnce(&mut Board) -> Option<P>,
    ) -> Self {
        let tests::Pi { mut board, chip, turn } = tests::Pi::start_with(soc, prepare);
        let main = main(&mut board).map(|main| Box::leak(Box::new(main)) as &mut dyn Program);
        let mut pi = Pi::new(board);
        // The scanner is a static, and another test may have left a key down.
        pi.start_scanning(Default::default(), Key::all().collect(), Duration::ZERO);
        let line = format!(" {words}").replace(' ', " oled.").replace('~', " ");
        let boot = BootSettings::parse(line.as_bytes(), Warnings::default());
        assert_eq!(boot.warnings.lines().next(), None);
        let mut runtime = Runtime::new(&boot, main, |_| {});
        runtime.boot(&mut pi).unwrap();
        let mut rig = Self { pi, runtime, chip, banner: String::new(), _turn: turn };
        rig.run(50 * MS);
        rig.banner = rig.take_console();
        assert_eq!(rig.banner.ends_with("ready\n"), !words.contains("orbital=uart"));
        rig
    }

    fn chip(&self) -> RefMut<'_, Chip> {
        self.chip.borrow_mut()
    }

    fn now(&self) -> u64 {
        self.chip.borrow().now
    }

    fn run(&mut self, time: u64) {
        let end = Deadline::after(self.pi.now(), Duration::from_nanos(time));
        while !end.is_due(self.pi.now()) {
            time::delay(turn_time());
            let deadline = self.runtime.turn(&mut self.pi);
            self.pi.sleep_until(deadline.min(end));
        }
    }

    fn take_console(&self) -> String {
        String::from_utf8(core::mem::take(&mut self.chip().uart.sent)).unwrap().replace('\r', "")
    }

    /// Returns all that the console prints until the reply has ended.
    #[track_caller]
    fn send(&mut self, line: &str) -> String {
        self.chip().uart.incoming.extend(line.bytes().chain([b'\n']));
        let mut output = String::new();
        for _ in 0..10_000 {
            self.run(MS / 10);
            output += &self.take_console();
            if output.contains("\nok\n") || output.contains("\nerror: ") && output.ends_with('\n') {
                return output;
            }
        }
        panic!("no reply to {line}: {output}")
    }

    /// Closes a switch to ground from now on, for `time`.
    fn touch(&self, pin: usize, time: u64) {
        let now = self.now();
        self.chip().gpio.contacts.push((pin, None, now..now + time));
    }
}

fn no_program(_: &mut Board) -> Option<Noise> {
    None
}

std::thread_local! {
    /// Those of the latest [`Noise`].
    static TICKS: Cell<u64> = const { Cell::new(0) };
}

/// Draws another whole picture of noise at every tick.
struct Noise {
    period: Duration,
}

impl Noise {
    fn every(milliseconds: u64) -> Option<Self> {
        TICKS.set(0);
        Some(Self { period: Duration::from_millis(milliseconds) })
    }
}

impl Program for Noise {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        if matches!(event, Event::Start | Event::Tick) {
            TICKS.set(TICKS.get() + 1);
            context.wake_in(self.period);
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let mut random = fastrand::Rng::with_seed(TICKS.get());
        Ok(frame.load(&std::vec::Vec::from_iter(frame.bytes().map(|_| random.u8(..))))?)
    }
}
