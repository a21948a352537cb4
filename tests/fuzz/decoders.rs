//! `cargo fuzz run --fuzz-dir tests/fuzz --sanitizer none decoders`

#![no_main]

#[path = "../library/decoders.rs"]
mod decoders;

use std::cell::RefCell;

use oledpi::{kernel::Harness, prelude::*};

struct Blank;

impl Program for Blank {
    fn event(&mut self, _: Event<'_>, _: &mut Context<'_>) -> Outcome {
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}

thread_local! {
    static BOARD: RefCell<Harness<Blank>> = RefCell::new(Harness::new(Blank));
    static DISPLAY: RefCell<Harness<Blank>> = RefCell::new(Harness::with_settings(Blank, decoders::AS_A_DISPLAY));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    BOARD.with_borrow_mut(|board| decoders::feed(board, input));
    DISPLAY.with_borrow_mut(|board| decoders::feed_the_display(board, input));
});
