use std::{string::ToString, vec, vec::Vec};

use embedded_hal::i2c::{I2c, Operation};

use super::{
    Pi, SOCS, Soc, counting,
    model::bsc::{
        DEVICE,
        Event::{self, *},
    },
};
use crate::board::{I2cError, I2cFault};

const LENGTHS: [usize; 9] = [1, 2, 11, 12, 15, 16, 17, 33, 300];

fn take_events(pi: &Pi) -> Vec<Event> {
    core::mem::take(&mut pi.chip().bsc.events)
}

fn fault(fault: I2cFault) -> Result<(), I2cError> {
    Err(I2cError { address: DEVICE, fault })
}

#[test]
fn writes_and_reads_of_any_length_with_or_without_the_interrupt() {
    for (soc, hz) in SOCS.into_iter().zip([100_000, 400_000]) {
        for (loses_interrupt, nags) in [(false, false), (false, true), (true, false)] {
            let mut pi = Pi::start_with(soc, |chip| {
                (chip.loses_i2c_interrupt, chip.bsc.nags) = (loses_interrupt, nags)
            });
            let mut i2c = pi.board.i2c(hz).unwrap();
            for length in LENGTHS {
                let (bytes, mut read) = (counting(length), vec![0xEE; length]);
                i2c.write(DEVICE, &bytes).unwrap();
                i2c.read(DEVICE, &mut read).unwrap();
                assert_eq!(read, bytes);
                assert_eq!(
                    take_events(&pi),
                    [Write(DEVICE, bytes), Stop, Read(DEVICE, length), Stop]
                );
            }
        }
    }
}

#[test]
fn a_write_and_a_read_are_joined_by_a_repeated_start() {
    for (soc, loses_interrupt) in SOCS.into_iter().zip([false, true]) {
        let mut pi = Pi::start_with(soc, |chip| chip.loses_i2c_interrupt = loses_interrupt);
        let mut i2c = pi.board.i2c(400_000).unwrap();
        for (written, length) in
            LENGTHS.into_iter().flat_map(|written| LENGTHS.map(|read| (written, read)))
        {
            let (bytes, mut read) = (vec![0xAA; written], vec![0xEE; length]);
            i2c.write_read(DEVICE, &bytes, &mut read).unwrap();
            assert_eq!(read, counting(length));
            assert_eq!(take_events(&pi), [Write(DEVICE, bytes), Read(DEVICE, length), Stop]);
        }
    }
}

#[test]
fn the_handler_moves_the_bytes_while_the_core_sleeps_and_the_console_listens() {
    for soc in SOCS {
        let mut pi = Pi::start(soc);
        let mut i2c = pi.board.i2c(400_000).unwrap();
        pi.chip().uart.incoming = counting(250).into();
        let (started, asleep) = (pi.chip.borrow().now, pi.chip.borrow().asleep_ns);
        i2c.write(DEVICE, &[0; 1024]).unwrap();

        assert_eq!(
            core::iter::from_fn(|| pi.board.console().read()).collect::<Vec<_>>(),
            counting(250)
        );
        let chip = pi.chip();
        let time = chip.now - started;
        assert!(chip.i2c_bytes_in_handler >= 1024 - 17);
        assert!(time < 1025 * 22_700, "the bus paused: {time}");
        assert!(chip.asleep_ns - asleep > time * 9 / 10);
        assert!((chip.bsc.del >> 16).max(chip.bsc.del & 0xFFFF) < chip.bsc.div / 2);
    }
}

#[test]
fn each_failure_has_its_own_error_and_the_bus_works_afterwards() {
    for loses_interrupt in [false, true] {
        let mut pi =
            Pi::start_with(Soc::Bcm2837, |chip| chip.loses_i2c_interrupt = loses_interrupt);
        let mut i2c = pi.board.i2c(400_000).unwrap();
        let absent = i2c.write_read(0x3D, &[1], &mut [0]).unwrap_err();
        assert_eq!(absent.to_string(), "i2c 0x3d: no acknowledge");
        assert_eq!((i2c.probe(0x50), i2c.probe(DEVICE)), (Ok(false), Ok(true)));

        for (refuses_after, stretch_ms, is_dead, outcome) in [
            (Some(20), 0, false, fault(I2cFault::NoAcknowledge)),
            (None, 30, false, Ok(())),
            (None, 40, false, fault(I2cFault::ClockStretched)),
            (None, 0, true, fault(I2cFault::Timeout)),
        ] {
            let misbehave = |how| {
                let bsc = &mut pi.chip().bsc;
                (bsc.refuses_after, bsc.stretch_ns, bsc.is_dead) = how;
            };
            misbehave((refuses_after, stretch_ms * 1_000_000, is_dead));
            assert_eq!(i2c.write(DEVICE, &counting(100)), outcome);
            misbehave((None, 0, false));
            take_events(&pi);
            i2c.write(DEVICE, &[7]).unwrap();
            assert_eq!(take_events(&pi), [Write(DEVICE, vec![7]), Stop]);
        }
    }
}

#[test]
fn a_stuck_sda_line_is_clocked_free() {
    let mut pi = Pi::start(Soc::Bcm2837);
    let mut i2c = pi.board.i2c(100_000).unwrap();
    for pulses in 1..=9 {
        pi.chip().gpio.sda_held_for = pulses;
        i2c.write(DEVICE, &[7]).unwrap();
        let gpio = &pi.chip().gpio;
        assert_eq!((gpio.sda_held_for, gpio.stop_conditions), (0, pulses));
        assert_eq!([gpio.function(2), gpio.function(3)], [4, 4]);
    }
    pi.chip().gpio.sda_held_for = u32::MAX;
    assert_eq!(i2c.write(DEVICE, &[7]), fault(I2cFault::SdaStuck));
}

#[test]
fn what_the_controller_cannot_do_is_refused_before_it_starts() {
    let mut pi = Pi::start(Soc::Bcm2837);
    let mut i2c = pi.board.i2c(100_000).unwrap();
    let read_then_write =
        i2c.transaction(DEVICE, &mut [Operation::Read(&mut [0]), Operation::Write(&[0])]);
    for outcome in [read_then_write, i2c.read(DEVICE, &mut []), i2c.write(DEVICE, &vec![0; 65_536])]
    {
        assert_eq!(outcome, fault(I2cFault::Unsupported));
    }
    assert_eq!(take_events(&pi), []);
}
