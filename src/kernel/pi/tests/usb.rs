//! The console on USB, against the mock's controller and PC.

use core::{cell::RefMut, time::Duration};
use std::{format, string::String, vec::Vec};

use oledpi_mock::usb::Pc;

use super::{MS, Noise, Rig, TICKS, no_program};
use crate::{
    arch::time,
    board::{Soc, tests::SOCS, usb},
    kernel::{deadline::Deadline, service::hardware::Clock, stand_by::StandBy},
};

impl Rig {
    pub fn plugged_in(words: &str) -> Self {
        let mut rig = Self::standard(format!("usb=on {words}").trim());
        rig.enumerate();
        rig
    }

    pub fn pc(&self) -> RefMut<'_, Pc> {
        RefMut::map(self.chip(), |chip| &mut chip.usb.pc)
    }

    #[track_caller]
    pub fn run_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let has_come = (0..2000).any(|_| {
            self.run(MS);
            is_done(self)
        });
        assert!(has_come);
    }

    #[track_caller]
    pub fn enumerate(&mut self) {
        let before = self.pc().enumerations;
        self.run_until(|rig| rig.pc().enumerations > before);
    }

    fn type_on_usb(&self, text: &str) {
        self.pc().port.to_board.extend(text.bytes());
    }

    fn take_usb(&self) -> String {
        String::from_utf8(core::mem::take(&mut self.pc().port.from_board))
            .unwrap()
            .replace('\r', "")
    }

    #[track_caller]
    pub fn send_on_usb(&mut self, line: &str) -> String {
        self.type_on_usb(&format!("{line}\n"));
        self.run_until(|rig| {
            let output = String::from_utf8_lossy(&rig.pc().port.from_board).into_owned();
            output.ends_with("\nok\r\n") || output.contains("\nerror: ") && output.ends_with('\n')
        });
        self.take_usb()
    }
}

#[test]
fn a_pc_finds_a_serial_port_a_keyboard_and_media_keys() {
    for (soc, id_pin_is_grounded) in SOCS.into_iter().flat_map(|soc| [(soc, false), (soc, true)]) {
        let ground =
            |chip: &mut super::Chip| chip.usb.controller.id_pin_is_grounded = id_pin_is_grounded;
        let mut rig = Rig::new(soc, "app=terminal usb=on usb_id=cafe:0042", ground, no_program);
        rig.enumerate();
        let classes =
            Vec::from_iter(rig.pc().host.interfaces.iter().map(|interface| interface.class));
        assert_eq!(classes, [[2, 2, 0], [10, 0, 0], [3, 1, 1], [3, 0, 0]]);
        assert_eq!(rig.pc().device[2..12], [0, 2, 0xEF, 2, 1, 64, 0xFE, 0xCA, 0x42, 0]);
        assert_eq!(rig.pc().serial_number, "10000000c0ffee42");
        assert!(rig.send_on_usb("info").contains("\nusb: configured, id cafe:0042\n"));
    }
}

#[test]
fn the_firmware_may_take_over_a_second_to_power_the_controller() {
    let slow = |chip: &mut super::Chip| chip.firmware.powering_ns = 1500 * MS;
    let mut rig = Rig::new(Soc::Bcm2837, "app=terminal", slow, no_program);
    rig.send("set usb=on");
    rig.enumerate();
}

#[test]
fn without_its_setting_usb_is_not_touched_and_set_can_change_that() {
    let mut rig = Rig::standard("sleep=0");
    rig.run(300 * MS);
    assert!(!rig.chip().firmware.powers_usb && !rig.send("info").contains("usb"));
    rig.send("set usb=on");
    rig.enumerate();
    assert!(rig.send_on_usb("set usb_id=1:2").ends_with("ok\n"));
    rig.enumerate();
    assert_eq!(rig.pc().device[8..12], [1, 0, 2, 0]);
    rig.send_on_usb("set contrast=1");
    assert!(rig.send_on_usb("set usb=off force").ends_with("ok\n"));
    rig.run(300 * MS);
    assert_eq!(rig.pc().enumerations, 2);
    assert!(!rig.chip().usb.controller.is_connected());
}

#[test]
fn each_console_has_its_own_line_and_both_hear_of_keys() {
    let mut rig = Rig::plugged_in("keys=a:5");
    rig.type_on_usb("contr");
    rig.run(5 * MS);
    assert_eq!(rig.send("led on"), "led on\nok\n");
    assert_eq!(rig.send_on_usb("ast 9"), "contrast 9\nok\n");
    rig.touch(5, 20 * MS);
    rig.run(50 * MS);
    assert_eq!([rig.take_console(), rig.take_usb()], ["key a down\nkey a up\n"; 2]);
}

#[test]
fn nothing_is_said_until_the_pc_has_spoken_with_or_without_dtr() {
    for leaves_dtr_low in [false, true] {
        let mut rig = Rig::standard("usb=on keys=a:5");
        rig.pc().leaves_dtr_low = leaves_dtr_low;
        rig.enumerate();
        rig.touch(5, 20 * MS);
        rig.run(50 * MS);
        assert_eq!(rig.take_usb(), "");
        assert_eq!(rig.send_on_usb("led on"), "led on\nok\n");
    }
}

#[test]
fn a_closed_port_or_a_reset_drops_half_a_line_and_the_queue_but_no_whole_line() {
    let ways: [fn(&mut Rig); 2] = [
        |rig| [false, true].into_iter().for_each(|level| rig.pc().set_dtr(level)),
        |rig| {
            rig.pc().reset();
            rig.enumerate()
        },
    ];
    for leave in ways {
        let mut rig = Rig::plugged_in("keys=a:5");
        rig.pc().port.is_not_read = true;
        rig.type_on_usb("help\nhelp\nhelp\ncontrast 7\nreboo");
        rig.run(20 * MS);
        leave(&mut rig);
        rig.run(20 * MS);
        rig.pc().port.is_not_read = false;
        rig.touch(5, 20 * MS);
        rig.run(50 * MS);
        assert_eq!(rig.take_usb(), "");
        let state = rig.send_on_usb("state");
        assert!(state.starts_with("state\n") && state.contains("contrast: 7\n"), "{state}");
    }
}

#[test]
fn a_reply_of_whole_packets_is_not_held_back() {
    let mut rig = Rig::plugged_in("");
    for length in 50..200 {
        rig.send_on_usb(&format!("text {}", "x".repeat(length)));
    }
}

#[test]
fn a_pc_that_does_not_read_is_made_to_wait_and_loses_no_input() {
    let mut rig = Rig::plugged_in("");
    rig.pc().port.is_not_read = true;
    let lines = String::from_iter((0..1000).map(|number| format!("contrast {}\n", number % 256)));
    rig.type_on_usb(&lines);
    rig.run(200 * MS);
    assert!(!rig.pc().port.to_board.is_empty());
    assert_eq!(rig.send("led on"), "led on\nok\n");
    rig.pc().port.is_not_read = false;
    let replies = lines.replace('\n', "\nok\n");
    rig.run_until(|rig| rig.pc().port.from_board.len() >= replies.len() + 2000);
    assert_eq!(rig.take_usb(), replies);
}

#[test]
fn a_pc_that_is_away_holds_nothing_up_and_dropped_output_is_marked() {
    let ways: [[fn(&mut Pc); 2]; 2] = [
        [Pc::suspend, Pc::resume],
        [|pc| pc.port.is_not_read = true, |pc| pc.port.is_not_read = false],
    ];
    for [go, come_back] in ways {
        let mut rig = Rig::plugged_in("");
        rig.send_on_usb("clear");
        go(&mut rig.pc());
        rig.run(5 * MS);
        for _ in 0..450 {
            assert_eq!(rig.send("key a"), "key a\nkey a down\nkey a up\nok\n");
        }
        come_back(&mut rig.pc());
        rig.run(60 * MS);
        let output = rig.take_usb();
        assert!(
            output.starts_with("key a down\n")
                && output.matches("warning: output was dropped").count() == 1
        );
        assert_eq!(rig.send_on_usb("led on"), "led on\nok\n");
    }
}

#[test]
fn info_tells_how_far_it_has_got() {
    let mut rig = Rig::standard("usb=on");
    rig.pc().set_plugged(false);
    let mut seen = Vec::<String>::new();
    for step in 0..500 {
        if step == 200 {
            rig.pc().set_plugged(true);
        }
        rig.run(MS);
        seen.push(format!("{}", usb::status().stage));
    }
    seen.dedup();
    assert_eq!(seen, ["starting", "powered", "reset by the PC", "addressed", "configured"]);
    rig.pc().set_plugged(false);
    assert!(
        rig.send("info").contains("usb: configured, id 1209:0001; the PC sleeps or is unplugged\n")
    );
    rig.pc().set_plugged(true);
    rig.enumerate();
    assert!(rig.send_on_usb("info").contains("usb: configured, id 1209:0001\n"));
}

#[test]
fn a_pi_3b_says_why_it_cannot_and_info_repeats_that() {
    for revision in [0xA0_2082, 0xA0_20D3] {
        let mut rig =
            Rig::new(Soc::Bcm2837, "usb=on", |chip| chip.firmware.revision = revision, no_program);
        assert!(
            rig.send("info").contains(
                "\nwarning: oled.usb: a Pi 3B or 3B+ cannot be a USB device: its only port"
            )
        );
        assert!(!rig.chip().firmware.powers_usb);
    }
}

#[test]
fn a_dead_or_stuck_controller_costs_a_warning_and_not_the_picture() {
    for (stuck_events, warning) in
        [(0, "does not answer"), (1 << 11, "is stuck"), (1 << 18, "is stuck")]
    {
        let kill = |chip: &mut super::Chip| chip.usb.controller.is_dead = stuck_events == 0;
        let mut rig = Rig::new(Soc::Bcm2837, "usb=on", kill, |_| Noise::every(10));
        rig.chip().usb.controller.stuck_events = stuck_events;
        rig.run(350 * MS);
        assert!(
            rig.take_console()
                .starts_with(&format!("warning: oled.usb: the USB controller {warning}"))
        );
        assert!(TICKS.get() >= 38);
        assert!(rig.send("info").contains("usb: failed: "));
    }
}

#[test]
fn requests_are_answered_while_a_program_blocks() {
    let mut rig = Rig::plugged_in("");
    rig.pc().reset();
    time::delay(Duration::from_millis(300));
    assert_eq!(rig.pc().enumerations, 2);
    rig.send_on_usb("clear");
}

#[test]
fn the_last_reply_arrives_before_the_board_leaves_the_bus() {
    for is_not_read in [false, true] {
        let mut rig = Rig::plugged_in("");
        rig.send_on_usb("clear");
        rig.pc().port.is_not_read = is_not_read;
        usb::with_serial_port(|port| port.send(&"x".repeat(1280)));
        let start = rig.now();
        usb::leave();
        assert_eq!(rig.take_usb().len(), if is_not_read { 0 } else { 1280 });
        assert!(!rig.chip().usb.controller.is_connected() && rig.now() - start < 300 * MS);
    }
}

#[test]
fn the_lock_keeps_consoles_from_settings_keys_and_the_loader_but_not_a_switch() {
    let mut rig = Rig::plugged_in("lock=on keys=a:5,b:6 on.a='set~contrast=3' on.b='set~lock=off'");
    for line in ["set contrast=1", "SET lock=off", "key a"] {
        assert!(
            rig.send_on_usb(line).contains("is locked") && rig.send(line).contains("is locked")
        );
    }
    assert!(
        rig.send_on_usb(&oledpi_host::line::request("hello", 1, &[]))
            .contains("offers: baud change\n")
    );
    rig.touch(5, 20 * MS);
    rig.touch(6, 20 * MS);
    rig.run(50 * MS);
    assert!(rig.take_usb().contains("oled.lock counts only in cmdline.txt"));
    assert!(rig.send_on_usb("state").contains("contrast: 3\n"));
}

#[test]
fn after_a_crash_each_newcomer_gets_the_report_and_the_loader() {
    for has_started in [true, false] {
        let mut rig = if has_started { Rig::plugged_in("") } else { Rig::standard("usb=on") };
        let mut stand_by =
            StandBy::new(Some("\npanic: oh\n"), Some(*rig.runtime.configs()), &mut rig.pi);
        let mut run = |rig: &mut Rig, milliseconds| {
            let end = Deadline::after(rig.pi.now(), Duration::from_millis(milliseconds));
            while !end.is_due(rig.pi.now()) {
                let deadline = stand_by.turn(&mut rig.pi, &mut |_, _| None);
                rig.pi.sleep_until(deadline.min(end));
            }
        };
        run(&mut rig, 400);
        for _ in 0..2 {
            rig.type_on_usb("\x15");
            run(&mut rig, 5);
            assert_eq!(rig.take_usb(), "\npanic: oh\nhalted\n");
            rig.type_on_usb(&(oledpi_host::line::request("hello", 1, &[]) + "\nclear\n"));
            run(&mut rig, 5);
            let output = rig.take_usb();
            assert!(
                output.starts_with("hello: 1\n")
                    && output.contains("error: the kernel has crashed"),
                "{output}"
            );
            [false, true].into_iter().for_each(|level| rig.pc().set_dtr(level));
            run(&mut rig, 5);
        }
        assert_eq!(rig.pc().enumerations, 1);
        assert_eq!(rig.take_console(), "");
    }
}

#[test]
fn a_pc_that_sleeps_darkens_the_panel_but_a_charger_does_not() {
    let is_lit = |rig: &mut Rig| {
        rig.run(600 * MS);
        rig.send("state").contains("power: on")
    };
    let mut rig = Rig::standard("usb=on follow_pc=on");
    rig.pc().set_plugged(false);
    rig.run(300 * MS);
    assert!(is_lit(&mut rig));
    rig.pc().set_plugged(true);
    assert!(is_lit(&mut rig));
    rig.pc().suspend();
    assert!(!is_lit(&mut rig));
    rig.pc().resume();
    assert!(is_lit(&mut rig));
}
