use embedded_graphics_core::prelude::*;

use super::*;
use crate::board::firmware::Health;

const SIZES: [&str; 6] = ["64x48", "128x64", "128x32", "96x16", "72x40", "64x32"];

fn running(app: &str, size: &str) -> Harness<Probe> {
    let health = Health { under_voltage: true, throttled: true, was_under_voltage: true };
    let board = FakeBoard {
        temperature: Some(71_000),
        health: Some(health),
        adc: 512,
        ..FakeBoard::default()
    };
    let mut harness = boot(board, Probe::default(), &format!("oled.panel={size} oled.adc=gpio4"));
    harness.send(&format!("app {app}"));
    harness
}

fn has_large(harness: &Harness<Probe>, figure: &str) -> bool {
    let lines = harness.read();
    lines.iter().any(|line| {
        line.text.starts_with(figure) && [Font::DIGITS_16, Font::DIGITS_24].contains(&line.font)
    })
}

#[test]
fn the_monitor_has_a_large_figure_every_fact_and_a_scale_on_every_panel() {
    for size in SIZES {
        let mut harness = running("status", size);
        assert!(has_large(&harness, "71"), "{size}");
        let seen: Vec<_> = (0..8).flat_map(|_| harness.wait(seconds(2.0)).lines()).collect();
        for fact in ["LOW V", "SLOW", "fan 90%", "up 0:00:", "Pi ?", "?MHz", "80", "70"] {
            assert!(seen.iter().any(|line| line.contains(fact)), "no {fact} on {size}: {seen:?}");
        }
    }
}

#[test]
fn the_light_meter_has_a_large_figure_its_line_and_a_scale_on_every_panel() {
    for size in SIZES {
        let mut harness = running("ldr", size);
        for _ in 0..3 {
            let text = harness.wait(seconds(2.0)).lines().join("|");
            assert!(
                has_large(&harness, "512") && text.contains("LDR =  512") && text.contains("1023"),
                "{size}: {text}"
            );
        }
    }
}

#[test]
fn any_reading_can_be_drawn_on_any_panel_at_any_rotation() {
    for size in (4..=16)
        .flat_map(|width| (2..=8).map(move |height| format!("{}x{}", 8 * width, 8 * height)))
    {
        let size = &size;
        for (app, rotation) in ["status", "ldr", "testcard", "logo", "demo"]
            .into_iter()
            .flat_map(|app| [(app, 0), (app, 90)])
        {
            let mut harness = running(app, size);
            harness.send(&format!("rotate {rotation}"));
            for temperature in [Some(i32::MAX), Some(-5_300), None, Some(i32::MIN)] {
                harness.board.temperature = temperature;
                let frame = harness.wait(seconds(12.0)).frame();
                assert!(frame.bounding_box().points().any(|point| frame.is_lit(point)));
            }
        }
    }
}
