//! A program to be debugged. It counts, and each of its commands goes wrong in another way.

#![no_std]
#![no_main]

use core::{
    hint::black_box,
    sync::atomic::{AtomicU32, Ordering::Relaxed},
};

use embedded_hal::delay::DelayNs;
use oledpi::{board::Delay, prelude::*};

static TICKS: AtomicU32 = AtomicU32::new(0);
static IS_RELEASED: AtomicU32 = AtomicU32::new(0);

struct Faulty(Delay);

#[inline(never)]
fn count(step: u32) -> u32 {
    let ticks = TICKS.load(Relaxed) + black_box(step);
    TICKS.store(ticks, Relaxed);
    ticks
}

#[inline(always)]
fn third_of(list: &[u8]) -> u8 {
    *black_box(list).get(2).expect("a third")
}

#[inline(never)]
fn fill(list: &mut heapless::Vec<u8, 1>) {
    list.extend([1, black_box(2)]);
}

#[inline(never)]
fn descend(depth: u64) -> u64 {
    if black_box(depth) == 0 { 0 } else { black_box(descend(depth - 1)) + 1 }
}

#[inline(never)]
fn spin(until: impl Fn() -> bool) {
    while !until() {}
}

impl Program for Faulty {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Command(_, "panic") => writeln!(context, "{}", third_of(&[1]))?,
            Event::Command(_, "fill") => fill(black_box(&mut heapless::Vec::new())),
            Event::Command(_, "descend") => writeln!(context, "{}", descend(u64::MAX))?,
            Event::Command(_, "spin") => spin(|| IS_RELEASED.load(Relaxed) == black_box(1)),
            Event::Command(_, "dawdle") => self.0.delay_ms(7000),
            Event::Command(..) => log::error!("{} ticks\nok", TICKS.load(Relaxed)),
            _ => {
                black_box((count(1), &IS_RELEASED));
                context.wake_in(Duration::from_millis(100));
            }
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        Ok(write!(Terminal::new(frame), "Well")?)
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("do", "WHAT", "panic, fill, descend, spin, dawdle or log")] }
    }
}

oledpi::entry!(main);

fn main(board: Board) -> Outcome {
    let faulty = Faulty(board.delay());
    run_with(board, faulty)
}
