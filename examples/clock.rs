//! A clock in big digits. The Pi has no battery, so set it on the console: `time 12:30`.

#![cfg_attr(not(test), no_std, no_main)]

use embedded_graphics::prelude::*;
use oledpi::prelude::*;

const MINUTES_A_DAY: u32 = 24 * 60;

struct Clock {
    minutes: u32,
    /// When the minute is over.
    next_minute: Duration,
}

impl Program for Clock {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        if let Event::Command("time", text) = event {
            self.minutes = parse(text).ok_or("use HH:MM, such as 12:30")?;
            self.next_minute = context.now() + Duration::from_mins(1);
        }
        while context.now() >= self.next_minute {
            self.minutes = (self.minutes + 1) % MINUTES_A_DAY;
            self.next_minute += Duration::from_mins(1);
        }
        context.wake_in(self.next_minute - context.now());
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let (hour, minute) = (self.minutes / 60, self.minutes % 60);
        frame.write_large(frame.bounding_box(), format_args!("{hour:02}:{minute:02}"));
        Ok(())
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("time", "HH:MM", "set the clock")] }
    }
}

const MIDNIGHT: Clock = Clock { minutes: 0, next_minute: Duration::from_mins(1) };

fn parse(text: &str) -> Option<u32> {
    let (hour, minute) = text.split_once(':')?;
    let (hour, minute): (u32, u32) = (hour.parse().ok()?, minute.parse().ok()?);
    (hour < 24 && minute < 60).then(|| hour * 60 + minute)
}

oledpi::entry!(main);

fn main(board: Board) -> Outcome {
    run_with(board, MIDNIGHT)
}

#[test]
fn it_is_set_and_runs_past_midnight() {
    let mut harness = oledpi::kernel::Harness::with_settings(MIDNIGHT, "oled.panel=128x64");
    harness.send("time 23:59").wait(Duration::from_secs(59)).assert_lines(["23:59"]);
    harness.wait(Duration::from_secs(1)).assert_lines(["00:00"]);
    harness.wait(Duration::from_mins(754)).assert_picture("tests/data/examples/clock.pbm");
    assert_eq!(harness.reply("time 25:00"), Err("use HH:MM, such as 12:30".into()));
}
