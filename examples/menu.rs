//! A menu for a HAT with a joystick: up and down move, and pressing it switches an item on or off.
//!
//! `cargo run --example menu -- --set hat=adafruit-bonnet`, or `hat=waveshare-1.3`. Then type `@key down`.

#![cfg_attr(not(test), no_std, no_main)]

use oledpi::prelude::*;

const ITEMS: [&str; 4] = ["Lights", "Heating", "Music", "Alarm"];

#[derive(Default)]
struct Menu {
    chosen: usize,
    is_on: [bool; ITEMS.len()],
}

impl Program for Menu {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Pressed(Key::Down) | Event::Repeated(Key::Down) => self.chosen += 1,
            Event::Pressed(Key::Up) | Event::Repeated(Key::Up) => self.chosen += ITEMS.len() - 1,
            Event::Pressed(Key::Select | Key::A) => {
                self.is_on[self.chosen] ^= true;
                writeln!(context, "{}: {}", ITEMS[self.chosen], self.is_on[self.chosen])?;
            }
            _ => {}
        }
        self.chosen %= ITEMS.len();
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        for (row, (item, is_on)) in ITEMS.iter().zip(self.is_on).enumerate() {
            let (arrow, state) =
                (if row == self.chosen { '>' } else { ' ' }, if is_on { "on" } else { "off" });
            frame.write_at(
                (0, 16 * row as i32 + 4),
                Font::WIDE,
                format_args!("{arrow} {item:9}{state}"),
            );
        }
        Ok(())
    }
}

oledpi::entry!(main);

fn main(board: Board) -> Outcome {
    run_with(board, Menu::default())
}

#[test]
fn the_joystick_moves_and_switches() {
    let mut harness =
        oledpi::kernel::Harness::with_settings(Menu::default(), "oled.hat=adafruit-bonnet");
    harness.press(Key::Up).press(Key::Select).hold(Key::Down, Duration::from_millis(550));
    harness.assert_lines(["Lights   off", "> Heating  off", "Music    off", "Alarm    on"]);
}
