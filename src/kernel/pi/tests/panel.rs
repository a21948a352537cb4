use std::println;

use embedded_hal::i2c::I2c as _;
use oledpi_mock::{
    Chip as _, I2cChip,
    oled::{self, Glass, Module, PanelFault},
};

use super::*;
use crate::board::{
    I2c,
    tests::{
        SOCS,
        model::bsc::{self, DEVICE, SENSOR},
    },
};

impl Rig {
    /// Gives `glass` what has been on the bus since the last call, and `look` the glass after each
    /// transfer. Returns the number of bytes.
    fn play(&self, glass: &mut Module, mut look: impl FnMut(&Module)) -> usize {
        let events = &mut self.chip().bsc.events;
        let whole =
            events.iter().rposition(|event| *event == bsc::Event::Stop).map_or(0, |last| last + 1);
        let mut count = 0;
        for event in events.drain(..whole) {
            if let bsc::Event::Write(DEVICE, bytes) = event {
                glass.write(&bytes);
                look(glass);
                count += 1 + bytes.len();
            }
        }
        assert_eq!(glass.take_violations(), []);
        count
    }

    fn shows_its_frame(&self, glass: &Module) -> bool {
        self.runtime.frame().bytes().eq(glass.picture().to_pages())
    }
}

fn glass(width: usize, height: usize) -> Module {
    Module::new(Glass::find(oled::Chip::Ssd1306, width, height).unwrap(), 1)
}

#[test]
fn ticks_and_commands_go_on_during_a_flush_with_or_without_the_interrupt() {
    for (soc, loses_interrupt, nags) in
        [(SOCS[0], false, false), (SOCS[1], true, false), (SOCS[0], false, true)]
    {
        let prepare =
            |chip: &mut Chip| (chip.loses_i2c_interrupt, chip.bsc.nags) = (loses_interrupt, nags);
        let mut rig =
            Rig::new(soc, "panel=128x64 bus=i2c i2c_hz=100k", prepare, |_| Noise::every(10));
        let (before, ticks) = (rig.now(), TICKS.get());
        rig.send("led on");
        assert!(rig.now() - before < 3 * MS);
        rig.run(500 * MS);
        assert!(TICKS.get() - ticks >= 48);

        // Its `ok` comes only when the bytes are there.
        let glass = &mut glass(128, 64);
        rig.send("app logo");
        rig.play(glass, |_| {});
        assert!(rig.shows_its_frame(glass));
    }
}

/// Reads a sensor at every tick, and draws noise.
struct Sensor(I2c, Noise);

impl Program for Sensor {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        let mut bytes = [9; 3];
        self.0.write_read(SENSOR, &[0xFA], &mut bytes)?;
        assert_eq!(bytes, [0, 1, 2]);
        self.1.event(event, context)
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        self.1.draw(frame)
    }
}

#[test]
fn a_sensor_shares_the_bus_with_flushes_and_repairs() {
    let main = |board: &mut Board| Some(Sensor(board.i2c(100_000).unwrap(), Noise::every(3)?));
    let mut rig = Rig::new(Soc::Bcm2837, "chip=sh1106 bus=i2c refresh=1", |_| {}, main);
    rig.run(2000 * MS);
    assert!(TICKS.get() > 300);
    assert_eq!(rig.take_console(), "");
    let stats = rig.send("stats");
    assert!(stats.contains("repairs: 2\n"), "{stats}");
    rig.send("text end");
    let glass = &mut Module::new(Glass::find(oled::Chip::Sh1106, 128, 64).unwrap(), 1);
    rig.play(glass, |_| {});
    assert!(rig.shows_its_frame(glass));
}

#[test]
fn figure_no_frame_waits_more_than_4_ms_behind_a_repair() {
    let mut rig = Rig::standard("panel=128x64 bus=i2c refresh=1");
    let glass = &mut glass(128, 64);
    let time_a_frame = |rig: &mut Rig, number: u64| {
        let started = rig.now();
        rig.send(&format!("text \\e[H{}", number % 2));
        rig.now() - started
    };
    let alone = (0..4).map(|number| time_a_frame(&mut rig, number)).min().unwrap();
    let mut worst = 0;
    for number in 0..60 {
        // That starts the period again.
        rig.send("set refresh=2");
        rig.send("set refresh=1");
        rig.run(745 * MS + number * MS / 2);
        worst = worst.max(time_a_frame(&mut rig, number) - alone);
        rig.run(40 * MS);
        rig.play(glass, |_| {});
        assert!(rig.shows_its_frame(glass));
    }
    println!("frame behind a repair: {} us", worst / 1000);
    assert!((2 * MS..=4 * MS).contains(&worst), "{worst} ns");
}

#[test]
fn figure_a_repair_in_pieces_heals_in_time_shows_no_noise_and_costs_little_more() {
    let mut worst = 0;
    for (chip, width, height) in [
        ("ssd1306", 128, 64),
        ("ssd1306", 64, 48),
        ("ssd1306", 128, 32),
        ("ssd1306", 32, 16),
        ("sh1106", 128, 64),
        ("ssd1305", 128, 32),
    ] {
        let mut rig = Rig::standard(&format!(
            "chip={chip} panel={width}x{height} bus=i2c refresh=1 app=testcard"
        ));
        let chip = oled::Chip::NAMES.iter().find(|(name, _)| *name == chip).unwrap().1;
        let glass = &mut Module::new(Glass::find(chip, width, height).unwrap(), 1);
        // The first picture is a whole repair, and the command that blanks the glass.
        let whole = rig.play(glass, |_| {}) - 1;
        let picture = glass.picture();
        for fault in [PanelFault::PowerLoss, PanelFault::Corruption, PanelFault::Scramble] {
            glass.inject(fault);
            rig.run(750 * MS);
            let bytes = rig.play(glass, |glass| {
                assert!(
                    fault != PanelFault::PowerLoss || !glass.is_lit() || glass.picture() == picture
                );
            });
            assert!(glass.picture() == picture, "{width}x{height} after {fault:?}");
            worst = worst.max(100 * bytes / whole - 100);
        }
    }
    println!("repair in pieces: {worst} % more bytes");
    assert!(worst < 25, "{worst} %");
}

#[test]
fn scrolling_text_and_power_go_well_with_a_repair_at_any_moment() {
    let mut rig = Rig::standard("panel=128x32 bus=i2c refresh=1");
    let (glass, mut random) = (&mut glass(128, 32), fastrand::Rng::with_seed(1));
    for round in 0..40 {
        rig.send("set refresh=2");
        rig.send("set refresh=1");
        rig.play(glass, |_| {});
        glass.inject(PanelFault::PowerLoss);
        rig.run(748 * MS + random.u64(..8 * MS));
        for _ in 0..4 {
            rig.send(
                random
                    .choice([
                        r"text line\n",
                        r"text \nmore",
                        "power on",
                        "scroll left",
                        "contrast 9",
                    ])
                    .unwrap(),
            );
        }
        rig.send("scroll stop");
        rig.run(40 * MS);
        rig.play(glass, |_| {});
        assert!(rig.shows_its_frame(glass), "round {round}");
    }
}

#[test]
fn a_flush_that_fails_halfway_is_an_error_and_the_panel_is_repaired() {
    for (refuses_after, is_dead, cause) in
        [(Some(20), false, "no acknowledge"), (None, true, "timeout")]
    {
        let mut rig = Rig::standard("bus=i2c");
        let misbehave = |rig: &Rig, how| {
            let bsc = &mut rig.chip().bsc;
            (bsc.refuses_after, bsc.is_dead) = how;
        };
        misbehave(&rig, (refuses_after, is_dead));
        assert!(rig.send("app testcard").ends_with(&format!("error: i2c 0x3c: {cause}\n")));
        misbehave(&rig, (None, false));
        rig.run(800 * MS);
        assert_eq!(rig.take_console(), "the panel answers again\n");
        let glass = &mut glass(64, 48);
        rig.play(glass, |_| {});
        assert!(rig.shows_its_frame(glass));
    }
}

#[test]
fn a_shift_moves_the_picture_only_into_its_margins_and_mostly_by_the_start_line() {
    let mut rig = Rig::standard("bus=i2c panel=128x64 refresh=0 shift=1");
    let mut glass = Module::new(Glass::find(oled::Chip::Ssd1306, 128, 64).unwrap(), 1);
    let lit = |picture: &oledpi_mock::Picture| {
        let points = (0..128 * 64).map(|at| (at % 128, at / 128));
        std::vec::Vec::from_iter(points.filter(|&(x, y)| picture.is_lit(x as usize, y as usize)))
    };
    for (text, places) in [(r"\e[2;2HCPU 21%", 9), ("CPU 21%", 4), (r"\e[7m \e[8;16H ", 1)] {
        rig.send(&format!(r"text \ec{text}"));
        let drawn = oledpi_mock::Picture::from_pages(
            128,
            64,
            &std::vec::Vec::from_iter(rig.runtime.frame().bytes()),
        );
        let drawn: std::vec::Vec<(i32, i32)> = lit(&drawn.unwrap());
        rig.play(&mut glass, |_| {});
        let (mut seen, mut bytes) = (std::collections::BTreeSet::new(), 0);
        for _ in 0..12 {
            rig.run(1000 * MS);
            bytes += rig.play(&mut glass, |_| {});
            let shown = lit(&glass.picture());
            let (right, down) = (shown[0].0 - drawn[0].0, shown[0].1 - drawn[0].1);
            assert!(shown.into_iter().eq(drawn.iter().map(|(x, y)| (x + right, y + down))));
            seen.insert((right, down));
        }
        assert!(seen.len() == places && bytes < 12 * 50, "{text}: {seen:?}, {bytes} bytes");
    }
    rig.send(r"text \ec\e[2;2HHi");
    rig.run(2000 * MS);
    rig.send("set shift=0");
    rig.run(50 * MS);
    rig.play(&mut glass, |_| {});
    assert!(rig.shows_its_frame(&glass));
}

#[test]
fn figure_a_move_against_burn_in_costs_a_fraction_of_a_frame() {
    let mut rig = Rig::standard("bus=i2c panel=128x64 refresh=0 shift=1");
    let mut glass = Module::new(Glass::find(oled::Chip::Ssd1306, 128, 64).unwrap(), 1);
    let rows = (0..8).map(|core| format!("Core {core} {:3} % {}C", core * 13, 41 + core));
    rig.send(&format!("text {}", std::vec::Vec::from_iter(rows).join(r"\n")));
    rig.run(50 * MS);
    rig.play(&mut glass, |_| {});
    rig.run(24_000 * MS);
    let mean = rig.play(&mut glass, |_| {}) / 24;
    println!("a shift: {mean} bytes");
    assert!((1..=512).contains(&mean), "{mean}");
}
