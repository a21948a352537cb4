//! The status monitor: the temperature and its history, the fan, and the board's health.

use core::{fmt, ops::RangeInclusive, time::Duration};

use heapless::Vec;

use super::{
    chart::{Chart, History},
    dashboard::{Dashboard, Fact, Label, label},
};
use crate::{
    display::Frame,
    kernel::{Context, Event, Outcome, Program},
};

const PERIOD: Duration = Duration::from_secs(1);
/// When the facts do not all fit, each screenful stays for this many steps.
const STEPS_PER_TURN: u32 = 2;
const MILLI: i32 = 1000;
/// The chart's ends are multiples of this, so that noise does not look like news.
const SCALE_STEP_DEGREES: i32 = 10;

#[derive(Default)]
pub struct Status {
    /// In thousandths of a degree.
    temperature: Option<i32>,
    history: History,
    facts: Vec<Fact, 6>,
    steps: u32,
}

impl Status {
    /// The most urgent first.
    fn gather_facts(context: &Context<'_>) -> Vec<Fact, 6> {
        let mut facts = Vec::new();
        let mut add = |text: fmt::Arguments<'_>, alarming: bool| {
            let _has_room = facts.push(Fact { text: label(text), alarming });
        };
        let health = context.health();
        if health.is_some_and(|health| health.under_voltage) {
            add(format_args!("LOW V"), true);
        }
        if health.is_some_and(|health| health.throttled) {
            add(format_args!("SLOW"), true);
        }
        match context.fan_percent() {
            Some(percent) => add(format_args!("fan {percent}%"), false),
            None => add(format_args!("no fan"), false),
        }
        if health.is_some_and(|health| !health.under_voltage && !health.throttled) {
            add(format_args!("OK"), false);
        }

        let seconds = context.now().as_secs();
        let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
        match hours {
            0..10 => add(format_args!("up {hours}:{minutes:02}:{:02}", seconds % 60), false),
            10..100 => add(format_args!("up {hours}h{minutes:02}m"), false),
            _ => add(format_args!("up {}d{:02}h", hours / 24, hours % 24), false),
        }
        let model = context.model();
        add(format_args!("Pi {}", if model.starts_with("Zero") { "Z2" } else { model }), false);
        match context.arm_megahertz() {
            Some(megahertz) => add(format_args!("{megahertz}MHz"), false),
            None => add(format_args!("?MHz"), false),
        }
        facts
    }

    fn figure(&self) -> [Label; 3] {
        let Some(milli) = self.temperature else {
            return [(); 3].map(|()| label(format_args!("?°C")));
        };
        let sign = if milli < 0 { "-" } else { "" };
        let tenths = milli.unsigned_abs() / 100;
        let (whole, tenth) = (tenths / 10, tenths % 10);
        [
            format_args!("{sign}{whole}.{tenth}°C"),
            format_args!("{sign}{whole}.{tenth}°"),
            format_args!("{sign}{whole}°"),
        ]
        .map(label)
    }

    fn scale(&self) -> RangeInclusive<i32> {
        let step_of =
            |milli: Option<&i32>| milli.unwrap_or(&0).div_euclid(SCALE_STEP_DEGREES * MILLI);
        let lowest = step_of(self.history.iter().min());
        let highest = step_of(self.history.iter().max());
        lowest * SCALE_STEP_DEGREES..=(highest + 1) * SCALE_STEP_DEGREES
    }
}

impl Program for Status {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Start => {
                *self = Self::default();
                context.start_fan();
            }
            Event::Tick => self.steps = self.steps.wrapping_add(1),
            _ => return Ok(()),
        }
        self.temperature = context.temperature();
        self.history.extend(self.temperature);
        self.facts = Self::gather_facts(context);
        context.wake_in(PERIOD);
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let chart = Chart { history: &self.history, scale: self.scale(), unit: MILLI };
        let turn = self.steps / STEPS_PER_TURN;
        Dashboard { figure: &self.figure(), facts: &self.facts, chart, turn }.draw(frame);
        Ok(())
    }
}
