//! The built-in apps, built here with nothing but the library's public items.

use embedded_graphics::prelude::OriginDimensions;
use oledpi::{
    kernel::{Harness, settings::App},
    prelude::*,
};

#[path = "../../src/kernel/program/apps/mod.rs"]
mod built_in;

struct Nothing;

impl Program for Nothing {
    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}

#[test]
fn the_apps_use_only_what_a_users_program_can() {
    let mut inside = Harness::new(Nothing);
    let mut frame = inside.frame().clone();
    assert!(built_in::Apps::default().get(App::Logo).draw(&mut frame).is_ok());
    assert!(built_in::label_fits("Go", Key::A, frame.size(), None, &|key| key == Key::A));
    assert!(frame.bytes().eq(inside.send("app logo").frame().bytes()));
}
