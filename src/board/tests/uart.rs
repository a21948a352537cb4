use core::{fmt::Write, time::Duration};
use std::vec::Vec;

use super::{Pi, SOCS, Soc, counting};
use crate::{
    arch::lock::without_interrupts,
    board::uart::{self, Received},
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
