//! The built-in apps, built here with nothing but the library's public items.

use oledpi::kernel::{Harness, settings::App};

#[path = "../../src/kernel/program/apps/mod.rs"]
mod built_in;

#[test]
fn the_apps_use_only_what_a_users_program_can() {
    let mut inside = Harness::new(built_in::Blank);
    let mut frame = inside.frame().clone();
    assert!(built_in::Apps::default().get(App::Logo).draw(&mut frame).is_ok());
    assert!(frame.bytes().eq(inside.send("app logo").frame().bytes()));
}
