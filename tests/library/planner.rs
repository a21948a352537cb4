//! Whatever is done to a display, its glass ends up right, and cheaply.

use embedded_graphics::{pixelcolor::BinaryColor, prelude::*, primitives::Rectangle};
use fastrand::Rng;
use oledpi::{
    devices::oled::{Chip, Panel},
    display::{Direction, Display, Rotation, ScrollError, Terminal},
};
use oledpi_mock::Picture;
use proptest::{collection::vec, prelude::*, sample::select};
use ssd1306::prelude::{I2CInterface, SPIInterface};

use crate::{
    panels::{panels, random_panel},
    peer::{self, peer_traffic, with_size},
    rig::{AnyInterface, BUSES, Bus, connect, draw_whole, noise, on_glass, picture_of, rig},
    seeded,
    workloads::{WORKLOADS, our_traffic},
};

#[derive(Clone, Debug)]
enum Drawing {
    Fill(Rectangle, bool),
    Speckle { seed: u64, pixels: u32 },
    Noise(u64),
    Shift(isize),
    Text(String),
    Rotate(u32),
}

#[derive(Clone, Debug)]
enum Step {
    Draw(Drawing),
    Flush,
    Repair,
    Scroll(Option<Direction>),
    Power(bool),
    Invert(bool),
    Contrast(u8),
    FailAfter(usize),
}

fn drawings() -> impl Strategy<Value = Drawing> {
    let area = (-20..130, -20..130, 0..130u32, 0..70u32)
        .prop_map(|(x, y, width, height)| Rectangle::new((x, y).into(), (width, height).into()));
    prop_oneof![
        3 => (area, any::<bool>()).prop_map(|(area, lit)| Drawing::Fill(area, lit)),
        3 => (any::<u64>(), 1..400u32).prop_map(|(seed, pixels)| Drawing::Speckle { seed, pixels }),
        1 => any::<u64>().prop_map(Drawing::Noise),
        4 => (-17..17isize).prop_map(Drawing::Shift),
        2 => "[a-z\n]{0,40}".prop_map(Drawing::Text),
        1 => (0..4u32).prop_map(Drawing::Rotate),
    ]
}

fn steps() -> impl Strategy<Value = Step> {
    prop_oneof![
        12 => drawings().prop_map(Step::Draw),
        12 => Just(Step::Flush),
        1 => Just(Step::Repair),
        2 => select(&[None, Some(Direction::Left), Some(Direction::Right)][..]).prop_map(Step::Scroll),
        1 => prop::bool::weighted(0.8).prop_map(Step::Power),
        1 => any::<bool>().prop_map(Step::Invert),
        1 => any::<u8>().prop_map(Step::Contrast),
        2 => prop_oneof![0..12usize, 0..600usize].prop_map(Step::FailAfter),
    ]
}

fn draw(display: &mut Display<AnyInterface>, drawing: &Drawing) {
    let size = display.size();
    match *drawing {
        Drawing::Fill(area, lit) => display.fill_solid(&area, lit.into()).unwrap(),
        Drawing::Speckle { seed, pixels } => {
            let mut random = Rng::with_seed(seed);
            for _ in 0..pixels {
                let point = Point::new(random.i32(0..128), random.i32(0..128));
                display.frame_mut().set_pixel(point, random.bool());
            }
        }
        Drawing::Noise(seed) => draw_whole(display, &noise(size, &mut Rng::with_seed(seed))),
        Drawing::Shift(rows) => {
            let old = picture_of(display.frame());
            let lit = |x, y: usize| old.is_lit(x, y.wrapping_add_signed(rows));
            draw_whole(display, &Picture::from_fn(old.width, old.height, lit));
        }
        Drawing::Text(ref text) => Terminal::new(display).print(&format!("\x1b[99H{text}")),
        Drawing::Rotate(turns) => display.set_rotation(Rotation::from_degrees(90 * turns).unwrap()),
    }
}

/// A start line, a mode, a window and every byte; on the SH1106, an address for each page instead.
fn plain_full_frame(panel: Panel, bus: Bus) -> u64 {
    let pages = u64::from(panel.height() / 8);
    let data = pages * u64::from(panel.width());
    let (commands, writes) =
        if panel.chip() == Chip::Sh1106 { (1 + 3 * pages, pages) } else { (9, 1) };
    match bus {
        Bus::Spi4 => commands + data,
        Bus::Spi3 => (commands + data).div_ceil(8) * 9,
        Bus::I2c => commands + data + 4 * writes,
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_glass_equals_the_frame_after_every_successful_flush(
        panel in panels(),
        bus in select(&BUSES[..]),
        seed: u64,
        steps in vec(steps(), 1..60),
    ) {
        let (rig, mut display) = connect(panel, bus, seed);
        let mut contrast = None;
        for step in steps {
            let mut flushed = false;
            match step {
                Step::Draw(drawing) => draw(&mut display, &drawing),
                Step::Flush => flushed = display.flush().is_ok(),
                Step::Repair => flushed = display.repair().is_ok(),
                Step::Scroll(Some(direction)) => _ = display.start_scrolling(direction),
                Step::Scroll(None) => flushed = display.stop_scrolling().is_ok(),
                Step::Power(on) => _ = display.set_power(on),
                Step::Invert(on) => _ = display.set_inverted(on),
                Step::Contrast(level) => _ = display.set_contrast(*contrast.insert(level)),
                Step::FailAfter(bytes) => rig.fail_after(bytes),
            }
            rig.with(|module| module.run_frames(23));
            prop_assert_eq!(rig.take_violations(), []);
            if !flushed {
                continue;
            }
            prop_assert_eq!(rig.with(|module| module.is_scrolling()), display.scrolling().is_some());
            prop_assert!(contrast.is_none_or(|level| level == rig.with(|module| module.contrast())));
            if display.scrolling().is_none() {
                let frame = on_glass(display.frame());
                let lit = |x, y| display.is_powered() && frame.is_lit(x, y) != display.is_inverted();
                prop_assert_eq!(rig.picture(), Picture::from_fn(frame.width, frame.height, lit));
            }
        }
    }

    #[test]
    fn no_flush_costs_more_than_a_plain_full_frame(
        panel in panels(),
        bus in select(&BUSES[..]),
        drawings in vec(drawings(), 1..40),
    ) {
        let (rig, mut display) = connect(panel, bus, 1);
        display.flush().unwrap();
        let mut total = rig.take_traffic().bytes;
        for drawing in drawings {
            draw(&mut display, &drawing);
            display.flush().unwrap();
            let traffic = rig.take_traffic();
            prop_assert!(traffic.bytes <= plain_full_frame(panel, bus), "{traffic:?}");
            total += traffic.bytes;
            prop_assert_eq!(rig.picture(), on_glass(display.frame()));
            display.flush().unwrap();
            prop_assert_eq!(rig.take_traffic().bytes, 0, "an unchanged frame is free");
        }
        prop_assert_eq!(display.traffic().bytes, total);
    }
}

#[test]
fn every_workload_is_exact_within_its_limit_and_cheaper_than_the_ssd1306_crate() {
    for workload in &WORKLOADS {
        let frames = workload.frames();
        for (bus, limit) in [Bus::Spi4, Bus::I2c].into_iter().zip(workload.limits) {
            let (ours, peer) = (our_traffic(&frames, bus).0, peer_traffic(&frames, bus).0);
            println!("{} on {bus:?}: {ours:.3} bytes a frame", workload.name);
            assert!(ours <= limit && ours < peer, "{} on {bus:?}: {ours}, {peer}", workload.name);
        }
    }
}

/// None of the workloads scrolls downward, by these steps, or on most of these panels.
#[test]
fn any_vertical_scroll_costs_about_the_new_rows() {
    for &panel in Panel::ALL {
        let (width, height) = (panel.width() as usize, panel.height() as usize);
        let roll = noise(Size::new(panel.width(), 1000), &mut Rng::with_seed(1));
        for step in [-8, -3, -1, 1, 2, 5, 8isize] {
            let (rig, mut display) = connect(panel, Bus::Spi4, 1);
            for frame in 0..40 {
                let top = 500usize.wrapping_add_signed(frame * step);
                draw_whole(
                    &mut display,
                    &Picture::from_fn(width, height, |x, y| roll.is_lit(x, top + y)),
                );
                display.flush().unwrap();
                assert_eq!(rig.picture(), on_glass(display.frame()));
                let (bytes, two_pages) = (rig.take_traffic().bytes as usize, 2 * width + 12);
                assert!(frame < 4 || bytes <= two_pages, "{panel:?} by {step}: {bytes}");
            }
        }
    }
}

#[test]
fn hardware_scrolling_goes_the_viewers_way_and_brings_in_only_darkness() {
    let others = (0..20).map(|seed| random_panel(&mut Rng::with_seed(seed)));
    for panel in Panel::ALL.iter().copied().chain(others).filter(|panel| panel.chip().can_scroll())
    {
        let columns = panel.chip().ram_columns() as isize;
        for (rotation, direction, moves) in [
            (Rotation::Deg0, Direction::Left, -1),
            (Rotation::Deg0, Direction::Right, 1),
            (Rotation::Deg180, Direction::Left, 1),
        ] {
            let (rig, mut display) = connect(panel, Bus::Spi4, 1);
            display.set_rotation(rotation);
            display.frame_mut().set_pixel(Point::new(30, 5), true);
            let still = on_glass(display.frame());
            display.start_scrolling(direction).unwrap();
            for step in 1..=columns {
                let lit = |x, y| {
                    still.is_lit((x as isize - moves * step).rem_euclid(columns) as usize, y)
                };
                assert_eq!(rig.picture(), Picture::from_fn(still.width, still.height, lit));
                // Five frames a step on some chips, six on the others.
                let frames =
                    if matches!(panel.chip(), Chip::Ssd1305 | Chip::Ssd1315) { 6 } else { 5 };
                rig.with(|module| module.run_frames(frames));
            }
            display.stop_scrolling().unwrap();
            assert_eq!(rig.picture(), still);
        }
    }
}

#[test]
fn scrolling_that_the_chip_cannot_do_is_an_error_and_sends_nothing() {
    let (rig, mut display) = connect(Panel::SH1106_128X64, Bus::Spi4, 1);
    assert_eq!(
        display.start_scrolling(Direction::Left),
        Err(ScrollError::Unsupported(Chip::Sh1106))
    );
    assert_eq!(rig.take_traffic().bytes, 0);

    let (_, mut display) = connect(Panel::SSD1306_64X48, Bus::Spi4, 1);
    display.set_rotation(Rotation::Deg90);
    assert_eq!(display.start_scrolling(Direction::Left), Err(ScrollError::Sideways));
}

/// This checks the mock, against a driver that nobody here wrote.
#[test]
fn the_ssd1306_crate_draws_the_same_pictures_on_the_mock() {
    for &panel in Panel::ALL.iter().filter(|panel| panel.chip() == Chip::Ssd1306) {
        let picture = noise(Size::new(panel.width(), panel.height()), &mut Rng::with_seed(2));
        let (spi, i2c) = (rig(panel, 1), rig(panel, 1));
        with_size!(picture, size => {
            let mut on_spi = peer::open(SPIInterface::new(spi.spi(), spi.dc()), size);
            peer::draw_changes(&mut on_spi, None, &picture);
            on_spi.flush().unwrap();
            let mut on_i2c = peer::open(I2CInterface::new(i2c.i2c(0x3C), 0x3C, 0x40), size);
            on_i2c.clear(BinaryColor::On).unwrap();
            draw_whole(&mut on_i2c, &picture);
            on_i2c.flush().unwrap();
        });
        assert_eq!([spi.picture(), i2c.picture()], [picture.clone(), picture]);
    }
}
