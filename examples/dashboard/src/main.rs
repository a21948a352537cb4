//! ratatui on the panel: `cargo run -p dashboard -- --set panel=128x64 --temperature 52`.
#![cfg_attr(not(test), no_std, no_main)]
use mousefood::{EmbeddedBackend, EmbeddedBackendConfig};
use oledpi::prelude::*;
use ratatui::widgets::{Block, Sparkline};

extern crate alloc;
oledpi::entry!(main);
struct Dashboard(alloc::vec::Vec<u64>);

impl Program for Dashboard {
    fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.0.insert(0, context.temperature().unwrap_or(0).max(0) as u64 / 1000);
        self.0.truncate(32);
        context.wake_in(Duration::from_secs(1));
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let block = Block::bordered().title(alloc::format!("CPU {} °C", self.0[0]));
        let chart = Sparkline::default().block(block).data(&self.0).max(85);
        let backend = EmbeddedBackend::new(frame, EmbeddedBackendConfig::default());
        ratatui::Terminal::new(backend)?
            .draw(|screen| screen.render_widget(chart, screen.area()))?;
        Ok(())
    }
}

fn main(board: Board) -> Outcome {
    run_with(board, Dashboard(alloc::vec![]))
}

#[test]
fn it_charts_the_temperature() {
    let mut pi = oledpi::kernel::Harness::with_settings(Dashboard(vec![]), "oled.panel=128x64");
    (30..70).for_each(|t| _ = pi.set_temperature(t * 1000).wait(Duration::from_millis(500)));
    pi.assert_picture("../../tests/data/examples/dashboard.pbm");
}
