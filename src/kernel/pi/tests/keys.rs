use std::{println, vec::Vec};

use super::*;
use crate::board::tests::SOCS;

const LED: usize = 18;

#[test]
fn figure_a_binding_starts_within_2_ms_of_the_contact_during_the_slowest_flushes() {
    let mut worst = 0;
    for (soc, keys, row) in [
        (SOCS[0], "keys=a:5 on.a=", None),
        (SOCS[1], "matrix=6,12,13,16/5,19,20,21,22,23,24,26 on.25=", Some(16)),
    ] {
        let words = format!("panel=128x64 bus=i2c i2c_hz=100k {keys}\"led~on\"");
        let mut rig = Rig::new(soc, &words, |_| {}, |_| Noise::every(5));
        rig.chip().gpio.reads = (0, None);
        for press in 0..150 {
            // At every phase of the scan, of the program's ticks and of the flush.
            let contact = rig.now() + press * 13_337;
            rig.chip().gpio.contacts = [(5, row, contact..contact + 6 * MS)].into();
            rig.chip().gpio.rises.clear();
            rig.run(25 * MS);
            let rises = Vec::from_iter(
                rig.chip().gpio.rises.iter().filter(|rise| rise.0 == LED).map(|rise| rise.1),
            );
            assert_eq!(rises.len(), 1, "press {press}");
            worst = worst.max(rises[0] - contact);
        }
        let chip = rig.chip();
        assert!(
            chip.bsc.bytes_written() as u64 * 90_000 > chip.now * 9 / 10,
            "the bus was not busy"
        );
        assert!(chip.gpio.reads.0 <= MS, "the keys went unread for {} ns", chip.gpio.reads.0);
    }
    println!("key to command: {} us", worst / 1000);
    assert!(worst <= 2 * MS, "{worst} ns");
}

#[test]
fn a_slow_column_presses_no_other_row_and_the_tallest_matrix_is_still_quick() {
    let rows = "0,1,4,5,6,7,12,13,16,17,19,20,21,22,23,24";
    let mut rig = Rig::standard(&format!("bus=none matrix={rows}/26,27 on.15=\"led~on\""));
    for press in 0..20 {
        let contact = rig.now() + press * 43_337;
        rig.chip().gpio.contacts = [(26, Some(13), contact..contact + 6 * MS)].into();
        rig.run(25 * MS);
        assert_eq!(rig.take_console(), "key 15 down\nkey 15 up\n");
        let lit = rig.chip().gpio.rises.iter().rfind(|rise| rise.0 == LED).unwrap().1;
        assert!(lit - contact <= 2 * MS);
    }
}

#[test]
fn a_binding_that_sets_something_runs_once() {
    for words in ["contrast=10", "keys=a:5,b:6", "debounce=20", "dc=24"] {
        let mut rig = Rig::standard(&format!("keys=a:5 on.a=\"set~{words}\""));
        rig.touch(5, 400 * MS);
        rig.run(500 * MS);
        assert_eq!(
            rig.take_console(),
            format!("key a down\nfor cmdline.txt: oled.{words}\nkey a up\n")
        );
    }
}

#[test]
fn a_held_key_that_loses_its_switch_is_let_go() {
    for words in ["keys=none", "keys=up:6", "keys=down:5"] {
        let mut rig = Rig::standard("keys=up:5 contrast=0");
        rig.touch(5, 5000 * MS);
        rig.run(50 * MS);
        let mut console = rig.send(&format!("set {words}"));
        rig.run(1500 * MS);
        console += &rig.send("state");
        let keys = Vec::from_iter(console.lines().filter(|line| line.starts_with("key ")));
        assert_eq!(keys, ["key up down", "key up up"], "{words}");
        assert!(console.contains("contrast: 32\n"), "{console}");
    }
}

#[test]
fn a_key_that_is_down_at_boot_does_nothing_until_it_has_been_let_go() {
    let prepare = |chip: &mut Chip| chip.gpio.contacts.push((5, None, 0..300 * MS));
    let mut rig = Rig::new(Soc::Bcm2711, "keys=a:5", prepare, no_program);
    rig.run(400 * MS);
    assert_eq!(rig.take_console(), "");
    rig.touch(5, 20 * MS);
    rig.run(50 * MS);
    assert_eq!(rig.take_console(), "key a down\nkey a up\n");
}

#[test]
fn the_release_waits_for_the_debounce_setting() {
    let mut rig = Rig::standard("keys=a:5 debounce=50ms");
    rig.touch(5, 10 * MS);
    rig.run(55 * MS);
    assert_eq!(rig.take_console(), "key a down\n");
    rig.run(10 * MS);
    assert_eq!(rig.take_console(), "key a up\n");
}

#[test]
fn a_long_reply_and_a_flood_of_input_hold_no_key_up() {
    let mut rig = Rig::standard("panel=128x64 keys=a:5 on.a=\"led~on\"");
    rig.chip().uart.incoming.extend("screenshot\n".repeat(3).bytes());
    rig.run(200 * MS);
    let contact = rig.now();
    rig.touch(5, 10 * MS);
    rig.run(2500 * MS);
    let lit = rig.chip().gpio.rises.iter().find(|rise| rise.0 == LED).unwrap().1;
    assert!(lit - contact < 2 * MS);
    let console = rig.take_console();
    assert_eq!((console.matches("ok\n").count(), console.matches('.').count()), (3, 3 * 128 * 64));
}

#[test]
fn a_rewired_key_loses_its_waiting_changes_and_the_others_keep_theirs() {
    let mut rig = Rig::standard("keys=a:5,b:6");
    rig.touch(5, 5 * MS);
    rig.touch(6, 5 * MS);
    time::delay(Duration::from_millis(30));
    rig.pi.start_scanning(Default::default(), [Key::A].into_iter().collect(), Duration::ZERO);
    rig.run(10 * MS);
    assert_eq!(rig.take_console(), "key b down\nkey b up\n");
}

#[test]
fn without_keys_the_pins_are_not_read() {
    let mut rig = Rig::standard("keys=a:5");
    rig.send("set keys=none");
    rig.chip().gpio.reads = (0, None);
    rig.run(10 * MS);
    assert_eq!(rig.chip().gpio.reads, (0, None));
}

#[test]
fn a_scan_that_is_slower_than_its_period_leaves_half_of_the_time_to_the_rest() {
    let mut rig = Rig::standard("bus=none matrix=5,6,13/16,19");
    let contact = rig.now();
    rig.chip().gpio.contacts = [(16, Some(6), contact..contact + 5000 * MS)].into();
    rig.run(50 * MS);
    rig.chip().access_ns = 100_000;
    let (began, asleep) = (rig.now(), rig.chip().asleep_ns);
    time::delay(Duration::from_secs(1));
    let taken = rig.now() - began;
    let percent = (rig.chip().asleep_ns - asleep) * 100 / taken;
    assert!(percent >= 40, "{percent} %");
}
