//! The keyboard through the real USB driver, to the mock's PC.

use std::{println, vec::Vec};

use fastrand::Rng;
use oledpi_mock::usb::Request;

use super::*;
use crate::{
    board::{tests::SOCS, usb},
    kernel::Transcript,
};

const KEYBOARD: u8 = 0x81;
const MEDIA_KEYS: u8 = 0x84;
const SET_IDLE: u8 = 0x0A;
const SET_PROTOCOL: u8 = 0x0B;

impl Rig {
    fn take_typed(&self) -> String {
        let mut transcript = Transcript::default();
        self.pc().reports.drain(..).for_each(|(_, report)| transcript.hear(&report));
        transcript.text
    }

    fn keys_are_up(&self) -> bool {
        let last =
            |endpoint: u8| self.pc().reports.iter().rfind(|report| report.0 == endpoint).cloned();
        [KEYBOARD, MEDIA_KEYS].map(last).iter().flatten().all(|(endpoint, report)| {
            report.iter().skip((*endpoint == MEDIA_KEYS).into()).all(|&byte| byte == 0)
        })
    }
}

#[test]
fn figure_a_report_is_in_the_fifo_within_2_ms_of_the_contact_during_the_slowest_flushes() {
    let mut worst = 0;
    for (soc, keys, row) in [
        (SOCS[0], "keys=a:5 on.a=", None),
        (SOCS[1], "matrix=6,12,13,16/5,19,20,21,22,23,24,26 on.25=", Some(16)),
    ] {
        let words = format!("usb=on panel=128x64 bus=i2c i2c_hz=100k {keys}\"press~f13\"");
        let mut rig = Rig::new(soc, &words, |_| {}, |_| Noise::every(5));
        rig.enumerate();
        for press in 0..100 {
            let contact = rig.now() + press * 13_337;
            rig.chip().gpio.contacts = [(5, row, contact..contact + 6 * MS)].into();
            rig.chip().keyboard_fifo_writes.clear();
            rig.run(25 * MS);
            // A report is two words.
            worst = worst.max(rig.chip().keyboard_fifo_writes[1] - contact);
        }
        assert_eq!(rig.take_typed(), "<f13>".repeat(100));
        let busy = rig.chip().bsc.bytes_written() as u64 * 90_000;
        assert!(busy > rig.now() * 9 / 10, "the bus was not busy");
    }
    println!("key to report: {} us", worst / 1000);
    assert!(worst <= 2 * MS, "{worst} ns");
}

#[test]
fn figure_text_is_typed_at_over_100_characters_a_second() {
    let (mut rig, text) =
        (Rig::plugged_in("on.a=clear"), "The Quick brown fox, 42 times! ".repeat(3));
    let started = rig.now();
    rig.send_on_usb(&format!("type {text}"));
    let speed = text.len() as u64 * 1000 * MS / (rig.now() - started);
    println!("typing: {speed} characters a second");
    assert!(rig.take_typed() == text && speed >= 100);
}

#[test]
fn caps_lock_lights_its_lamp_and_does_not_turn_the_text_round() {
    let mut rig = Rig::plugged_in("lamps=caps:5,num:6");
    rig.send("press caps_lock");
    assert!(rig.chip().gpio.is_high(5) && !rig.chip().gpio.is_high(6));
    rig.send("type aB");
    assert_eq!(
        (rig.take_typed(), rig.pc().locks),
        ("<caps_lock><caps_lock>aB<caps_lock>".into(), 2)
    );
    rig.pc().set_plugged(false);
    rig.run(20 * MS);
    assert!(!rig.chip().gpio.is_high(5));
}

#[test]
fn a_bios_gets_boot_reports_and_the_repeats_that_it_asks_for() {
    let mut rig = Rig::plugged_in("");
    rig.run(500 * MS);
    assert_eq!(rig.pc().reports, []);
    for (code, value) in [(SET_PROTOCOL, 0), (SET_IDLE, 5 << 8)] {
        rig.pc().ask(Request::new(0x21, code, value, 2, 0));
    }
    rig.run(205 * MS);
    assert!((9..=11).contains(&rig.pc().reports.len()));
    assert!(rig.send("press mute").contains("BIOS"));
    rig.send("press delete");
    assert!(rig.pc().reports.contains(&(KEYBOARD, [0, 0, 0x4C, 0, 0, 0, 0, 0].into())));
}

#[test]
fn the_press_that_wakes_the_pc_is_typed_unless_that_takes_long() {
    let mut rig = Rig::plugged_in("keys=a:5 on.a=\"press~f1;type~x\"");
    for (sleeps_deeply, typed) in [(false, "<f1>x"), (false, "<f1>x"), (true, "")] {
        rig.pc().sleeps_deeply = sleeps_deeply;
        rig.pc().suspend();
        rig.run(50 * MS);
        rig.touch(5, 10 * MS);
        rig.run(600 * MS);
        assert_eq!(rig.pc().is_ready(), !sleeps_deeply);
        assert_eq!(rig.take_console().contains("it has been asked to wake"), sleeps_deeply);
        rig.pc().resume();
        rig.run(100 * MS);
        assert_eq!(rig.take_typed(), typed);
    }
}

#[test]
fn for_a_bios_the_keyboard_is_interface_0_of_another_product() {
    for (words, product, keyboard) in [("usb=on", 1, 2), ("usb=bios", 2, 0)] {
        let mut rig = Rig::plugged_in(words);
        let interfaces = rig.pc().host.interfaces.clone();
        assert_eq!(Vec::from_iter(interfaces.iter().map(|one| one.number)), [0, 1, 2, 3]);
        let (class, endpoint) = (interfaces[keyboard].class, interfaces[keyboard].endpoints[0]);
        assert_eq!((class, endpoint.address, rig.pc().device[10]), ([3, 1, 1], KEYBOARD, product));
        rig.send_on_usb("type a");
        rig.send_on_usb("press mute");
        assert_eq!(rig.take_typed(), "a<mute>");
    }
}

#[test]
fn a_report_that_the_pc_does_not_fetch_is_taken_back() {
    let mut rig = Rig::plugged_in("keys=a:5 on.a=\"type~x\"");
    rig.pc().ignores_the_keyboard = true;
    rig.touch(5, 20 * MS);
    rig.run(2100 * MS);
    assert!(rig.take_console().contains("the PC stopped listening"));
    rig.pc().ignores_the_keyboard = false;
    rig.send("type y");
    assert_eq!(rig.take_typed(), "y");
}

#[test]
fn no_key_repeats_while_the_kernel_is_held_up_or_after_it_has_ended() {
    let endings: [fn(); 3] = [|| time::delay(Duration::from_millis(200)), usb::leave, usb::crash];
    for (ending, binding) in
        endings.into_iter().zip(["type~xxxxxx", "hold~shift+x", "hold~volume_up"])
    {
        let mut rig = Rig::plugged_in(&format!("keys=a:5 on.a=\"{binding}\""));
        rig.touch(5, 1000 * MS);
        rig.run_until(|rig| !rig.keys_are_up());
        ending();
        time::delay(Duration::from_millis(5));
        assert!(rig.keys_are_up(), "{binding}");
    }
}

#[test]
fn a_release_does_not_wait_for_a_kernel_that_is_held_up_and_the_order_still_holds() {
    let mut rig =
        Rig::plugged_in("keys=a:5,b:6,c:12 on.a=\"hold~ctrl\" on.b=\"press~z\" on.c=\"hold~f1\"");
    rig.touch(12, 200 * MS);
    rig.run(30 * MS);
    rig.touch(5, 200 * MS);
    rig.run(30 * MS);
    rig.touch(6, 20 * MS);
    time::delay(Duration::from_millis(400));
    assert!(rig.keys_are_up());
    rig.run(100 * MS);
    assert!(rig.keys_are_up());
    assert_eq!(rig.take_typed(), "<f1><ctrl><ctrl+z>");
}

#[test]
fn a_mouse_buttons_release_outlasts_being_taken_back() {
    let (mut rig, rest) = (Rig::plugged_in(""), usb::KeyReport::default());
    for (report, is_fetched) in [
        (usb::KeyReport { buttons: 1, ..rest }, true),
        (usb::KeyReport { media: 0xE2, ..rest }, false),
    ] {
        usb::send_keys(report, report);
        rig.run(3 * MS * u64::from(is_fetched));
        rig.pc().ignores_the_keyboard = true;
        usb::release_keys();
    }
    rig.pc().ignores_the_keyboard = false;
    rig.run(5 * MS);
    let buttons = Vec::from_iter(
        rig.pc()
            .reports
            .iter()
            .filter(|(_, report)| report.len() == 6)
            .map(|(_, report)| report[1]),
    );
    assert_eq!(buttons, [1, 0]);
}

#[test]
fn the_wheel_turns_once_for_each_press() {
    let mut rig = Rig::plugged_in("");
    ["press wheel_down", "press wheel_down", "press shift+mouse_left"]
        .into_iter()
        .for_each(|line| _ = rig.send(line));
    assert_eq!(rig.take_typed(), "<wheel_down><wheel_down><shift+mouse_left>");
}

#[test]
fn whatever_happens_every_key_that_goes_down_comes_up() {
    let mut card = crate::kernel::harness::card::FakeCard::default();
    let file = "on.c = layer next\nlong.c = stop\n[1]\non.a = hold ctrl+x\non.b = type aAé; adc 0\non.up = hold mute\n\
        [2]\non.a = hold shift; wait 30; hold f1\non.b = hold x\nlong.b = hold alt+y\non.up = press ctrl+x; layer 1";
    crate::kernel::fat::Volume::mount(&mut card)
        .unwrap()
        .replace("settings.txt", file.as_bytes())
        .unwrap();
    for seed in 0..6 {
        let mut slot = oledpi_mock::sd::Card::default();
        slot.sectors = card.sectors.clone();
        let words = "app=pad card=on usb=on layout=de keys=a:5,b:6,c:12,up:13";
        let mut rig =
            Rig::new(SOCS[seed % 2], words, |chip| drop(chip.sd.slot.swap(Some(slot))), no_program);
        rig.enumerate();
        let (random, mut presses) = (&mut Rng::with_seed(seed as u64), 0);
        // The PC lets every key go when it finds a device anew.
        let mut judge = |rig: &Rig| {
            let reports = Vec::from_iter(
                rig.pc()
                    .reports
                    .drain(..)
                    .filter(|report| report.0 == KEYBOARD)
                    .map(|report| report.1),
            );
            for pair in reports.windows(2) {
                let has_a_new_key =
                    pair[1][2..].iter().any(|key| *key != 0 && !pair[0][2..].contains(key));
                presses += u32::from(has_a_new_key);
                assert!(!has_a_new_key || pair[0][0] == pair[1][0], "seed {seed}: {pair:?}");
            }
        };
        for _ in 0..80 {
            match random.u8(..30) {
                0 => {
                    rig.pc().set_plugged(false);
                    rig.run(random.u64(..20) * MS);
                    rig.pc().set_plugged(true);
                    judge(&rig);
                }
                1 => {
                    rig.pc().suspend();
                    rig.run(random.u64(5..40) * MS);
                    rig.pc().resume();
                }
                2..6 => {
                    let words = [
                        "keys=a:6,b:5,c:12",
                        "keys=a:5,b:6,c:12,up:13",
                        "pace=9",
                        "on.a='hold gui+q'",
                        "layout=fr",
                    ];
                    rig.send(&format!("set {}", words[random.usize(..words.len())]));
                }
                _ => rig.touch(
                    [5, 6, 12, 13][random.usize(..4)],
                    [15, 40, 200, 600][random.usize(..4)] * MS,
                ),
            }
            rig.run(random.u64(..80) * MS);
        }
        rig.run(2000 * MS);
        assert!(rig.pc().is_ready() && rig.keys_are_up(), "seed {seed}");
        judge(&rig);
        assert!(presses > 3, "seed {seed}");
    }
}
