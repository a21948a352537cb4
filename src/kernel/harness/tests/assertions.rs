use std::panic::{AssertUnwindSafe, catch_unwind};

use embedded_graphics::{
    pixelcolor::BinaryColor,
    prelude::*,
    primitives::{Circle, PrimitiveStyle},
};

use super::*;

fn complaint(assertion: impl FnOnce()) -> String {
    *catch_unwind(AssertUnwindSafe(assertion)).unwrap_err().downcast().unwrap()
}

#[test]
fn text_is_read_at_any_size_and_place_among_drawings() {
    let scene = |frame: &mut Frame| {
        let stroke = PrimitiveStyle::with_stroke(BinaryColor::On, 1);
        frame.bounding_box().into_styled(stroke).draw(frame).unwrap();
        Circle::new(Point::new(90, 30), 29).into_styled(stroke).draw(frame).unwrap();
        frame.write_at((3, 2), Font::NARROW.scaled(3), "-1.5°");
        frame.write_at((5, 29), Font::WIDE, "a = b  c");
        frame.write_inverse_at((7, 43), Font::NARROW, "LOW V");
    };
    let harness = Harness::with_settings(Drawing(scene), "oled.panel=128x64");
    assert_eq!(harness.lines(), ["-1.5°", "a = b  c", "LOW V"]);
}

#[test]
fn every_ascii_character_reads_back() {
    for font in ["8x8", "6x8"] {
        let mut harness = Harness::with_settings(Probe::default(), &format!("oled.font={font}"));
        for character in '!'..='~' {
            let escaped = if character == '\\' { r"\\".into() } else { format!("{character}") };
            harness.send("clear").send(&format!("text {escaped}"));
            harness.assert_lines([&*format!("{character}")]);
        }
    }
}

#[test]
fn a_wrong_line_or_picture_fails_and_shows_both() {
    let harness = Harness::new(Probe::ticking(1.0));
    for lines in [&["probes"][..], &["probe", "more"], &[]] {
        let complaint = complaint(|| harness.assert_lines(lines.iter().copied()));
        assert!(complaint.starts_with(r#"the screen reads ["probe"], not"#), "{complaint}");
        assert_eq!(complaint.matches('┌').count(), 2);
    }
    let wrong = complaint(|| harness.assert_picture("assets/logo.pbm"));
    assert_eq!(wrong.matches('┌').count(), 2);
    assert!(complaint(|| harness.assert_picture("absent.pbm")).contains("OLEDPI_ACCEPT=1"));
}

#[test]
fn a_reply_without_ok_is_an_error() {
    let mut harness = Harness::new(Probe::default());
    assert!(harness.reply("led on\x03").unwrap_err().starts_with("no `ok`"));
    assert_eq!(harness.reply(" "), Ok(Vec::new()));
}
