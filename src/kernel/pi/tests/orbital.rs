//! The Matrix Orbital port on the real drivers.

use std::vec::Vec;

use embedded_graphics_core::prelude::Point;

use super::*;

/// A full block, which a console's line would take for noise, the bytes that stop a kernel, and a question.
const TRICKY: &[u8] = b"\xFF\x1ehalt\x15reboot\n\xFE7";

#[test]
fn the_second_port_works_beside_the_console_and_the_keyboard() {
    for (usb, console_and_keyboard) in [("on", [2, 10, 3]), ("bios", [3, 2, 10])] {
        let mut rig = Rig::standard(&format!("usb={usb} orbital=usb keys=select:5"));
        for _ in 0..2 {
            rig.enumerate();
            let classes =
                Vec::from_iter(rig.pc().host.interfaces.iter().map(|interface| interface.class[0]));
            assert_eq!(classes, [&console_and_keyboard[..], &[3, 2, 10]].concat());
            rig.send_on_usb("clear");
            rig.pc().second_port.to_board.extend([&[b'x'; 9000][..], b"\xFEX", TRICKY].concat());
            rig.send_on_usb("type Hi");
            rig.run_until(|rig| rig.pc().second_port.to_board.is_empty());
            rig.touch(5, 20 * MS);
            rig.run(200 * MS);
            assert_eq!(core::mem::take(&mut rig.pc().second_port.from_board), b"\x09E");
            assert!(rig.runtime.frame().is_lit(Point::new(2, 0)));
            assert!(rig.send("info").contains("\norbital: on the second USB port\n"));
            rig.pc().reset();
        }
    }
}

#[test]
fn a_lent_uart_runs_at_19200_baud_and_says_nothing_but_replies_and_keys() {
    let mut rig = Rig::standard("orbital=uart usb=on keys=select:5");
    assert_eq!(rig.banner, "");
    assert_eq!(rig.chip().uart.baud + 1, (250_000_000f64 / 8.0 / 19_200.0).round() as u32);
    rig.chip().uart.incoming.extend(TRICKY);
    rig.run(50 * MS);
    rig.touch(5, 20 * MS);
    rig.enumerate();
    assert_eq!(rig.take_console(), "\x09E");
    assert!(rig.runtime.frame().is_lit(Point::new(2, 0)));
    rig.send_on_usb("set orbital=none");
    assert_eq!(rig.send("led on"), "led on\nok\n");
}
