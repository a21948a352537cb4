//! Counts instructions for oledpi and for the `ssd1306` crate, with a bus that takes none. Each line
//! of its report is a name, our count and the crate's.

#![no_std]
#![no_main]

use core::{convert::Infallible, hint::black_box};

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
    display::{Bitmap, Display},
    prelude::*,
};
use ssd1306::{Ssd1306, mode::BufferedGraphicsMode, prelude::*};

type Ours = Display<Spi4Interface<NoBus, NoBus>>;
type Peer<S> = Ssd1306<SPIInterface<NoBus, NoBus>, S, BufferedGraphicsMode<S>>;

oledpi::entry!(main);

fn main(board: Board) -> Result<(), Error> {
    macro_rules! workloads {
        ($($name:literal on $panel:ident $size:ident,)*) => {$(
            let file = include_bytes!(concat!("../../tests/data/workloads/", $name, ".pbm"));
            workload(&board, $name, file, open(Panel::$panel, $size))?;
        )*};
    }
    workloads! {
        "counter-64x48" on SSD1306_64X48 DisplaySize64x48,
        "scroller-64x48" on SSD1306_64X48 DisplaySize64x48,
        "sprites-64x48" on SSD1306_64X48 DisplaySize64x48,
        "chart-64x48" on SSD1306_64X48 DisplaySize64x48,
        "noise-64x48" on SSD1306_64X48 DisplaySize64x48,
        "status-128x32" on SSD1306_128X32 DisplaySize128x32,
        "log-128x64" on SSD1306_128X64 DisplaySize128x64,
        "credits-128x64" on SSD1306_128X64 DisplaySize128x64,
    }
    let (mut ours, mut peer) = open(Panel::SSD1306_128X64, DisplaySize128x64);
    for operation in ["clear", "fill_solid", "fill_contiguous", "text"] {
        let our_count = instructions(&board, || draw(operation, black_box(&mut ours)));
        let peer_count = instructions(&board, || draw(operation, black_box(&mut peer)));
        writeln!(board.console(), "{operation}: {our_count} {peer_count}")?;
    }
    Ok(writeln!(board.console(), "ready")?)
}

fn open<S: DisplaySize>(panel: Panel, size: S) -> (Ours, Peer<S>) {
    let peer = Ssd1306::new(SPIInterface::new(NoBus, NoBus), size, DisplayRotation::Rotate0);
    let mut peer = peer.into_buffered_graphics_mode();
    assert!(peer.init().is_ok());
    (Display::new(Spi4Interface::new(NoBus, NoBus), panel), peer)
}

/// The mean from the first drawing call to the end of the flush, when only the changed pixels are
/// drawn, and when the whole picture is.
#[inline(never)]
fn workload<S: DisplaySize>(
    board: &Board,
    name: &str,
    file: &[u8],
    (mut ours, mut peer): (Ours, Peer<S>),
) -> Result<(), Error> {
    let area = ours.bounding_box();
    let header = file
        .iter()
        .enumerate()
        .filter(|(_, byte)| **byte == b'\n')
        .nth(1)
        .map_or(0, |(at, _)| at + 1);
    let frames = file.chunks(header + (area.size.width * area.size.height / 8) as usize);
    let mut pixels = heapless::Vec::<_, 8192>::new();
    for (style, is_whole) in [("hinted", false), ("whole", true)] {
        let mut sums = [0; 2];
        for (index, frame) in frames.clone().enumerate() {
            let picture = Bitmap::from_pbm(frame).ok_or(Error::Other("a broken workload"))?;
            let wanted = area
                .points()
                .filter(|&point| is_whole || picture.is_lit(point) != ours.frame().is_lit(point));
            pixels.clear();
            pixels.extend(wanted.map(|point| Pixel(point, picture.is_lit(point).into())));
            let counts = [
                instructions(board, || put(&mut ours, &pixels, is_whole) && ours.flush().is_ok()),
                instructions(board, || put(&mut peer, &pixels, is_whole) && peer.flush().is_ok()),
            ];
            sums = if index == 0 { sums } else { [sums[0] + counts[0], sums[1] + counts[1]] };
        }
        let [our_mean, peer_mean] = sums.map(|sum| sum / (frames.len() as u32 - 1));
        writeln!(board.console(), "{name} {style}: {our_mean} {peer_mean}")?;
    }
    Ok(())
}

fn put(
    target: &mut impl DrawTarget<Color = BinaryColor>,
    pixels: &[Pixel<BinaryColor>],
    is_whole: bool,
) -> bool {
    match is_whole {
        true => target
            .fill_contiguous(&target.bounding_box(), pixels.iter().map(|pixel| pixel.1))
            .is_ok(),
        false => target.draw_iter(pixels.iter().copied()).is_ok(),
    }
}

fn draw(operation: &str, target: &mut impl DrawTarget<Color = BinaryColor>) -> bool {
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
            Text::with_baseline(
                black_box("The quick brown fox j"),
                Point::zero(),
                style,
                Baseline::Top,
            )
            .draw(target)
            .map(drop)
        }
    };
    result.is_ok()
}

/// Under QEMU's `-icount`, a nanosecond is an instruction.
fn instructions(board: &Board, work: impl FnOnce() -> bool) -> u32 {
    let start = board.uptime();
    assert!(work());
    (board.uptime() - start).subsec_nanos()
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
