//! CPU time on this machine, with a bus that takes none.

use std::{
    convert::Infallible,
    hint::black_box,
    time::{Duration, Instant},
};

use embedded_graphics::{
    mono_font::{MonoTextStyle, ascii::FONT_6X9},
    pixelcolor::BinaryColor,
    prelude::*,
    primitives::Rectangle,
    text::{Baseline, Text},
};
use embedded_hal::{digital, spi};
use oledpi::{
    devices::oled::{Panel, Spi4Interface},
    display::{Display, Font, Terminal},
};
use ssd1306::prelude::*;

use crate::{
    peer::{self, with_size},
    rig::draw_whole,
    workloads::{WORKLOADS, panel_for},
};

const ROUNDS: usize = 30;
const LINE: &str = "The quick brown fox j";

/// The least time that `work` reports: the run least disturbed by the rest of the machine.
fn best_of<const N: usize>(mut work: impl FnMut() -> [Duration; N]) -> [Duration; N] {
    (0..ROUNDS).fold([Duration::MAX; N], |best, _| {
        let times = work();
        std::array::from_fn(|index| best[index].min(times[index]))
    })
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

pub fn workload_table() {
    println!(
        "\n| Host µs, each frame | Draw whole | Crate | Flush | Crate |\n|---|--:|--:|--:|--:|"
    );
    for workload in &WORKLOADS {
        let frames = workload.frames();
        let times = best_of(|| {
            let mut sums = [Duration::ZERO; 4];
            let mut ours = Display::new(Spi4Interface::new(NoBus, NoBus), panel_for(&frames[0]));
            with_size!(frames[0], size => {
                let [mut whole, mut hinted] = [(); 2].map(|()| peer::open(SPIInterface::new(NoBus, NoBus), size));
                for (index, frame) in frames.iter().enumerate() {
                    sums[0] += time(|| draw_whole(black_box(&mut ours), frame));
                    sums[1] += time(|| draw_whole(black_box(&mut whole), frame));
                    peer::draw_changes(&mut hinted, frames[..index].last(), frame);
                    sums[2] += time(|| ours.flush().unwrap());
                    sums[3] += time(|| hinted.flush().unwrap());
                }
            });
            sums
        });
        let cells =
            times.map(|sum| format!("{:.2}", sum.as_secs_f64() * 1e6 / frames.len() as f64));
        println!("| {} | {} |", workload.name, cells.join(" | "));
    }
}

pub fn drawing_table(misses: &mut Vec<String>) {
    let mut ours = Display::new(Spi4Interface::new(NoBus, NoBus), Panel::SSD1306_128X64);
    let mut peer = peer::open(SPIInterface::new(NoBus, NoBus), DisplaySize128x64);
    println!("\n| Host ns, 128x64 | oledpi | Crate |\n|---|--:|--:|");
    for operation in ["clear", "fill_solid", "fill_contiguous", "text", "terminal"] {
        const REPEATS: u32 = 200;
        let repeat = |work: &mut dyn FnMut()| time(|| (0..REPEATS).for_each(|_| work())) / REPEATS;
        let [our_time, peer_time] = best_of(|| {
            let our_time = repeat(&mut || match operation {
                "terminal" => {
                    Terminal::with_font(black_box(&mut ours), Font::NARROW).print(black_box(LINE))
                }
                _ => draw(operation, black_box(&mut ours)),
            });
            [our_time, repeat(&mut || draw(operation, black_box(&mut peer)))]
        });
        println!("| {operation} | {} | {} |", our_time.as_nanos(), peer_time.as_nanos());
        // Both clear with one `memset`, so the clock's own noise has to be allowed for.
        misses
            .extend((our_time > peer_time + Duration::from_nanos(2)).then(|| operation.to_owned()));
    }
}

fn draw(operation: &str, target: &mut impl DrawTarget<Color = BinaryColor>) {
    let area = black_box(Rectangle::new(Point::new(5, 3), Size::new(100, 50)));
    let result = match operation {
        "clear" => target.clear(black_box(BinaryColor::Off)),
        "fill_solid" => target.fill_solid(&area, black_box(BinaryColor::On)),
        "fill_contiguous" => {
            target.fill_contiguous(&area, (0..5000u32).map(|index| index.is_multiple_of(3).into()))
        }
        _ => {
            let mut style = MonoTextStyle::new(&FONT_6X9, BinaryColor::On);
            style.background_color = Some(BinaryColor::Off);
            Text::with_baseline(black_box(LINE), Point::zero(), style, Baseline::Top)
                .draw(target)
                .map(drop)
        }
    };
    assert!(result.is_ok());
}

struct NoBus;

impl spi::ErrorType for NoBus {
    type Error = Infallible;
}

impl spi::SpiDevice for NoBus {
    fn transaction(&mut self, operations: &mut [spi::Operation<'_, u8>]) -> Result<(), Infallible> {
        black_box(operations);
        Ok(())
    }
}

impl digital::ErrorType for NoBus {
    type Error = Infallible;
}

impl digital::OutputPin for NoBus {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
