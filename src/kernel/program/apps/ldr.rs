//! A light-dependent resistor on channel 0 of the MCP3008.

use core::{fmt::Write, time::Duration};

use super::{
    chart::{Chart, History},
    dashboard::{Dashboard, Fact, Label, label},
};
use crate::{
    devices::mcp3008::{Channel, FULL_SCALE},
    display::Frame,
    kernel::{Context, Event, Outcome, Program},
};

const PERIOD: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Ldr {
    history: History,
    steps: u32,
}

impl Ldr {
    fn reading(&self) -> i32 {
        self.history.recent().copied().unwrap_or(0)
    }

    fn line(&self) -> Label {
        label(format_args!("LDR = {:4}", self.reading()))
    }
}

impl Program for Ldr {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Start => *self = Self::default(),
            Event::Tick => self.steps = self.steps.wrapping_add(1),
            _ => return Ok(()),
        }
        context.wake_in(PERIOD);
        self.history.write(context.read_adc(Channel::CH0)?.into());
        Ok(writeln!(context, "{}", self.line())?)
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let dashboard = Dashboard {
            figure: &[label(format_args!("{}", self.reading()))],
            facts: &[Fact { text: self.line(), alarming: false }],
            chart: Chart { history: &self.history, scale: 0..=FULL_SCALE.into(), unit: 1 },
            turn: self.steps,
        };
        dashboard.draw(frame);
        Ok(())
    }
}
