//! Takes memory from the heap, and gives it back, as the console says.

#![cfg_attr(not(test), no_std, no_main)]

extern crate alloc;

use alloc::{vec, vec::Vec};

use oledpi::prelude::*;

struct Hoard(Vec<Vec<u8>>);

impl Program for Hoard {
    fn event(&mut self, event: Event<'_>, _: &mut Context<'_>) -> Outcome {
        match event {
            Event::Command("take", mebibytes) => {
                self.0.push(vec![1; mebibytes.parse::<usize>()? << 20])
            }
            Event::Command(..) => self.0.clear(),
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let bytes: usize = self.0.iter().flatten().map(|&byte| usize::from(byte)).sum();
        Ok(write!(Terminal::new(frame), "{} MiB", bytes >> 20)?)
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("take", "MIB", "keep more"), Usage::new("free", "", "keep nothing")] }
    }
}

oledpi::entry!(main);

fn main(board: Board) -> Outcome {
    run_with(board, Hoard(vec![vec![1; 1 << 20]]))
}
