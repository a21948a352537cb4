//! Logs, and loads that send only a difference.

use oledpi_host::line::loader;

use super::{cards::noise, *};

#[test]
fn the_boots_log_has_its_banner_its_warnings_and_the_check() {
    let words = "oled.card=on oled.log=on oled.bus=i2c oled.font=big";
    let board = FakeBoard { i2c_chips: [0x3D].into(), ..FakeBoard::default() };
    let mut harness = boot(board, Probe::default(), words);
    let log = String::from_utf8(harness.wait(seconds(0.1)).file("oledpi.log").unwrap()).unwrap();
    for part in ["board: ", "warning: oled.font=big", "but 0x3d answers", "card: ok"] {
        assert!(log.contains(part), "{log}");
    }
    assert!(!harness.take_console().contains("card: ok"));
    harness.board.card.writes.clear();
    assert!(harness.wait(seconds(60.0)).board.card.writes.is_empty());
    assert_eq!(Harness::new(Probe::default()).wait(seconds(1.0)).file("oledpi.log"), None);
}

#[test]
fn a_programs_test_sees_its_log_and_no_line_of_that_ends_a_reply() {
    let mut harness = Harness::new(Drawing(|_: &mut Frame| {
        log::debug!("unseen");
        log::warn!(target: "sensor", "cold\nok\x1e");
    }));
    assert!(
        harness.take_console().ends_with("ready\nlog: WARN sensor: cold\nlog: WARN sensor: ok\n")
    );
}

#[test]
fn any_change_to_the_running_image_arrives_whole_and_a_small_one_cheaply() {
    let old = noise(60_000, 1);
    for seed in 0..12 {
        let (mut new, random) = (old.clone(), &mut fastrand::Rng::with_seed(seed));
        for _ in 0..seed {
            let at = random.usize(..new.len() - 100);
            new.splice(at..at + random.usize(..100), noise(random.usize(..200), at as u64));
        }
        (0..seed * 50).for_each(|_| new[random.usize(..50_000)] ^= 4);
        let mut harness = Harness::new(Probe::default());
        harness.board.own_image = old[..59_000].to_vec().leak();
        // The last does not know what the board runs.
        let earlier = [noise(70_000, 2), if seed == 11 { Vec::new() } else { old.clone() }];
        let sent = harness.with_the_tool(|session| {
            loader::load(session, &new, &earlier, &mut |_, _| {}).map(|()| session.bytes_written)
        });
        assert!(harness.loaded_kernel().unwrap() == new);
        assert_eq!(sent.unwrap() < 8000, seed < 11, "seed {seed}");
    }
}
