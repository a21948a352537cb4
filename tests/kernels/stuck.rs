//! A program whose sensor never gets ready. With GPIO5 low it waits for that in `Start`, and
//! otherwise it fails at every tick. Its one command crashes.

#![no_std]
#![no_main]

use embedded_hal::delay::DelayNs;
use oledpi::{
    board::{Delay, Gpio, Input, Pull},
    prelude::*,
};

struct Stuck {
    is_ready: Input,
    delay: Delay,
}

impl Stuck {
    fn await_the_sensor(&mut self) {
        while !self.is_ready.get() {
            self.delay.delay_ms(10);
        }
    }
}

impl Program for Stuck {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        context.wake_in(Duration::from_millis(10));
        match event {
            Event::Start => self.await_the_sensor(),
            Event::Command(..) => {
                writeln!(context, "last words")?;
                panic!("on purpose")
            }
            _ => Err("no reading")?,
        }
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("crash", "", "print a line, and panic")] }
    }
}

oledpi::entry!(main);

fn main(mut board: Board) -> Outcome {
    let stuck = Stuck { is_ready: board.input(Gpio::pin::<5>(), Pull::Up)?, delay: board.delay() };
    run_with(board, stuck)
}
