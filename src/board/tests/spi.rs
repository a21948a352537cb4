use std::{vec, vec::Vec};

use embedded_hal::spi::{Operation, SpiBus, SpiDevice};

use super::{Pi, SOCS, Soc, counting};
use crate::board::{ChipSelect, Gpio, SpiError};

const CSPOL1: u32 = 1 << 22;

#[test]
fn every_length_arrives_whole_at_any_speed_of_core_and_clock() {
    for (hz, access_ns) in
        [(10_000_000, 20), (10_000_000, 400), (10_000_000, 30_000), (1_000_000, 300)]
    {
        for (has_small_fifos, done_lag_ns) in [(false, 0), (false, 3000), (true, 0), (true, 3000)] {
            let mut pi = Pi::start_with(Soc::Bcm2837, |chip| {
                (chip.access_ns, chip.spi.has_small_fifos, chip.spi.done_lag_ns) =
                    (access_ns, has_small_fifos, done_lag_ns);
            });
            let mut spi = pi.board.spi(ChipSelect::Ce0, hz).unwrap();
            for length in [0, 1, 2, 15, 16, 17, 63, 64, 65, 129, 1024] {
                let (bytes, mut replies) = (counting(length), counting(length));
                spi.write(&bytes).unwrap();
                spi.transfer_in_place(&mut replies).unwrap();
                let transfers = core::mem::take(&mut pi.chip().spi.transfers);
                assert!(
                    matches!(&transfers[..], [(.., first), (.., second)] if *first == bytes && *second == bytes)
                );
                assert_eq!(replies, bytes.iter().map(|byte| !byte).collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn the_clock_never_pauses_inside_a_frame() {
    for soc in SOCS {
        let mut pi = Pi::start(soc);
        let mut spi = pi.board.spi(ChipSelect::Ce0, 10_000_000).unwrap();
        let started = pi.chip().now;
        spi.write(&[0; 1024]).unwrap();
        let wire_ns = 1024 * 8 * 1_000_000_000 / u64::from(spi.hz());
        assert!(pi.chip().now - started < wire_ns + 2000);
    }
}

#[test]
fn the_operations_of_a_transaction_share_one_chip_select() {
    let mut pi = Pi::start(Soc::Bcm2711);
    let (mut read, mut short) = ([9; 2], [9; 1]);
    let operations = &mut [
        Operation::Write(&[1]),
        Operation::DelayNs(50_000),
        Operation::Read(&mut read),
        Operation::Transfer(&mut short, &[2, 3]),
    ];
    pi.board.spi(ChipSelect::Ce1, 4_000_000).unwrap().transaction(operations).unwrap();
    assert_eq!((read, short), ([0xFF; 2], [!2]));
    assert_eq!(pi.chip().spi.transfers, [(0x81, 126, vec![1, 0, 0, 2, 3])]);
}

#[test]
fn devices_keep_their_own_clock_and_leave_ce1_alone() {
    let mut pi = Pi::start(Soc::Bcm2837);
    let mut panel = pi.board.spi(ChipSelect::Ce0, 10_000_000).unwrap();
    let mut adc = pi.board.spi(ChipSelect::Gpio(Gpio::pin::<24>()), 1_000_000).unwrap();
    crate::board::spi::Ce1Output.set(false);
    adc.write(&[1]).unwrap();
    panel.write(&[2]).unwrap();
    let chip = pi.chip();
    assert_eq!(chip.spi.transfers, [(CSPOL1 | 0x83, 250, vec![1]), (CSPOL1 | 0x80, 26, vec![2])]);
    assert!(chip.spi.cs == CSPOL1 && chip.gpio.is_high(24));
}

#[test]
fn a_dead_controller_is_a_timeout_and_the_next_transfer_works() {
    let mut pi = Pi::start_with(Soc::Bcm2837, |chip| chip.access_ns = 10_000);
    let mut spi = pi.board.spi(ChipSelect::Ce0, 10_000_000).unwrap();
    for length in [1, 500] {
        pi.chip().spi.is_dead = true;
        assert_eq!(spi.write(&counting(length)), Err(SpiError::Timeout));
        pi.chip().spi.is_dead = false;
        spi.write(&[7]).unwrap();
        assert_eq!(pi.chip().spi.transfers.last().unwrap().2, [7]);
    }
}

#[test]
fn the_bare_bus_selects_nothing() {
    let mut pi = Pi::start(Soc::Bcm2837);
    let mut bus = pi.board.spi_bus(1_000_000).unwrap();
    let (mut read, mut long, mut in_place) = ([9], [9; 2], [3]);
    bus.write(&[1]).unwrap();
    bus.read(&mut read).unwrap();
    bus.transfer(&mut long, &[2]).unwrap();
    bus.transfer_in_place(&mut in_place).unwrap();
    assert_eq!((read, long, in_place), ([!0], [!2, !0], [!3]));
    let sent = [vec![1], vec![0], vec![2, 0], vec![3]];
    assert_eq!(pi.chip().spi.transfers, sent.map(|bytes| (0x83, 250, bytes)));
}
