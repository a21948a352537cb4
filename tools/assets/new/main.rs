#![cfg_attr(not(test), no_std, no_main)]

use oledpi::prelude::*;

#[derive(Default)]
struct Greeter {
    seconds: u64,
}

impl Program for Greeter {
    fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.seconds = context.now().as_secs();
        context.wake_in(Duration::from_secs(1));
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        Ok(write!(Terminal::new(frame), "Hello!\n{} s", self.seconds)?)
    }
}

oledpi::entry!(main);

fn main(board: Board) -> Outcome {
    run_with(board, Greeter::default())
}

#[test]
fn it_counts_the_seconds() {
    let settings = include_bytes!("../settings.txt");
    let mut harness = oledpi::kernel::Harness::with_settings_file(Greeter::default(), settings);
    harness.wait(Duration::from_secs(3));
    harness.assert_lines(["Hello!", "3 s"]);
}
