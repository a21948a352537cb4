use crate::board::line::Received;
use core::{fmt::Write, time::Duration};
use std::vec::Vec;

use embedded_hal::{i2c::I2c, spi::SpiBus};

use super::{Pi, SOCS, Soc, counting, model::bsc::DEVICE};
use crate::{
    arch::{lock::without_interrupts, time},
    board::{
        Board, Gpio,
        firmware::CommandLine,
        key_lines,
        uart::{self},
    },
};

fn all_received() -> Vec<Received> {
    core::iter::from_fn(uart::receive).collect()
}

fn bytes(bytes: &[u8]) -> Vec<Received> {
    bytes.iter().map(|&byte| Received::Byte(byte)).collect()
}

#[test]
fn sending_and_receiving_at_once_loses_nothing() {
    for soc in SOCS {
        let pi = Pi::start_with(soc, |chip| chip.access_ns = 2000);
        pi.chip().uart.incoming = counting(500).into();
        pi.board.console().write_str(&"line\n".repeat(100)).unwrap();
        uart::drain();
        assert_eq!(pi.chip().uart.sent, "line\r\n".repeat(100).as_bytes());
        assert_eq!(all_received(), bytes(&counting(500)));
    }
}

#[test]
fn an_overrun_is_reported_just_where_the_bytes_were_lost() {
    // Sending reads the line status, and that clears the overrun flag.
    for sends_meanwhile in [false, true] {
        let pi = Pi::start(Soc::Bcm2837);
        pi.chip().uart.incoming = counting(40).into();
        without_interrupts(|| {
            while pi.chip().uart.incoming.len() > 10 {
                pi.chip().pass(1000);
            }
            if sends_meanwhile {
                pi.board.console().write_str("x").unwrap();
            }
        });
        pi.board.sleep(Duration::from_millis(5));
        let all = bytes(&counting(40));
        assert_eq!(all_received(), [&all[..8], &[Received::Overrun], &all[30..]].concat());
    }
}

#[test]
fn a_flood_that_fills_the_queue_is_an_overrun_and_input_goes_on() {
    let pi = Pi::start(Soc::Bcm2837);
    pi.chip().uart.incoming = std::vec![b'x'; 270_000].into();
    pi.board.sleep(Duration::from_secs(24));
    let flood = all_received();
    assert_eq!(
        flood.iter().position(|&received| received == Received::Overrun),
        Some(flood.len() - 1)
    );

    pi.chip().uart.incoming = counting(20).into();
    pi.board.sleep(Duration::from_millis(5));
    assert_eq!(all_received(), bytes(&counting(20)));
}

#[test]
fn a_dead_transmitter_is_an_error() {
    let pi = Pi::start_with(Soc::Bcm2837, |chip| chip.uart.is_dead = true);
    assert!(pi.board.console().write_str("more than the FIFO holds").is_err());
}

#[test]
fn a_rate_is_offered_only_if_the_core_clock_divides_to_it() {
    for (soc, register) in [(Soc::Bcm2837, 33), (Soc::Bcm2711, 67)] {
        let pi = Pi::start(soc);
        assert_eq!(
            [0, 9600, 921_600, 7_000_000, u32::MAX].map(uart::can_reach),
            [false, false, true, soc == Soc::Bcm2711, false]
        );
        pi.board.console().write_str("all of this").unwrap();
        uart::set_baud(921_600);
        let chip = pi.chip();
        assert_eq!((chip.uart.baud, &chip.uart.sent[..]), (register, &b"all of this"[..]));
    }
}

#[test]
fn at_921600_baud_no_byte_is_lost_whatever_else_goes_on() {
    let rows: Vec<_> = (4..=6).chain(12..=13).chain(16..=27).filter_map(Gpio::new).collect();
    type Job<'a> = &'a dyn Fn(&mut Board);
    let jobs: [(&str, Job<'_>); 5] = [
        ("SPI", &|board| board.spi_bus(10_000_000).unwrap().write(&[0x55; 1024]).unwrap()),
        ("I2C", &|board| board.i2c(1_000_000).unwrap().write(DEVICE, &[0x55; 200]).unwrap()),
        ("slow I2C", &|board| {
            board.i2c(10_000).unwrap().write_read(DEVICE, &[1], &mut [0; 2]).unwrap()
        }),
        ("mailbox", &|_| assert!(CommandLine::read().is_ok())),
        // As the scanner does it, from its interrupt, for the longest matrix that the header has pins for.
        ("keys", &|_| {
            without_interrupts(|| {
                key_lines::pull_low(&rows, false);
                rows.iter().for_each(|&row| _ = key_lines::levels_with_low(row, true));
                key_lines::pull_low(&rows, true);
            })
        }),
    ];
    for (soc, (name, job)) in SOCS.into_iter().flat_map(|soc| jobs.map(|job| (soc, job))) {
        let mut pi = Pi::start_with(soc, |chip| chip.access_ns = 500);
        uart::set_baud(921_600);
        pi.chip().uart.incoming = counting(3000).into();
        while !pi.chip().uart.incoming.is_empty() {
            job(&mut pi.board);
        }
        pi.board.sleep(Duration::from_millis(1));
        assert!(all_received() == bytes(&counting(3000)), "{name} on the {soc:?}");
    }
}

#[test]
fn after_a_crash_what_follows_the_report_is_kept_and_what_came_before_is_not() {
    let pi = Pi::start(Soc::Bcm2837);
    without_interrupts(|| {
        for (text, is_first) in [(&b"during the report"[..], true), (b"after", false)] {
            pi.chip().uart.incoming = text.to_vec().into();
            time::delay(Duration::from_millis(3));
            if is_first {
                uart::CrashConsole.start_listening();
            }
        }
        // SAFETY: nothing else has been using the console.
        unsafe { uart::restart() };
    });
    time::delay(Duration::from_millis(1));
    assert_eq!(all_received(), bytes(b"after"));
}
