//! Start-up: clocks, pins and the firmware.

use super::{Pi, SOCS, Soc};
use crate::board::{
    ChipSelect, FirmwareError, Gpio, PinInUse, Pull,
    firmware::{COMMAND_LINE_BYTES, CommandLine},
};

#[test]
fn dividers_follow_the_measured_core_clock() {
    for (soc, megahertz, spi, i2c, baud) in [
        (Soc::Bcm2837, 250, [26, 64, 250], [2500, 626], 270),
        (Soc::Bcm2837, 400, [40, 100, 400], [4000, 1000], 433),
        (Soc::Bcm2711, 500, [50, 126, 500], [5000, 1250], 542),
    ] {
        let mut pi = Pi::start_with(soc, |chip| chip.firmware.core_hz = megahertz * 1_000_000);
        let divider = |hz: u32| megahertz * 1_000_000 / hz;
        let devices =
            [(ChipSelect::Ce0, 10), (ChipSelect::Ce1, 4), (ChipSelect::Gpio(Gpio::pin::<4>()), 1)];
        assert_eq!(
            devices
                .map(|(select, max)| divider(pi.board.spi(select, max * 1_000_000).unwrap().hz())),
            spi
        );
        assert_eq!([100_000, 400_000].map(|max| divider(pi.board.i2c(max).unwrap().hz())), i2c);
        let chip = pi.chip();
        assert_eq!((chip.uart.baud, chip.uart.lcr), (baud, 3));
    }
}

#[test]
fn pins_get_their_functions_and_each_chips_pulls() {
    for soc in SOCS {
        let mut pi = Pi::start(soc);
        pi.board.spi(ChipSelect::Ce0, 1).unwrap();
        pi.board.i2c(1).unwrap();
        assert!(pi.board.input(Gpio::pin::<16>(), Pull::Up).unwrap().get());
        assert!(!pi.board.input(Gpio::pin::<27>(), Pull::Down).unwrap().get());
        pi.board.output(Gpio::pin::<25>(), true).unwrap();

        let gpio = &pi.chip().gpio;
        assert_eq!([2, 3, 7, 8, 9, 10, 11].map(|pin| gpio.function(pin)), [4; 7]);
        assert_eq!([14, 15, 16, 25].map(|pin| gpio.function(pin)), [2, 2, 0, 1]);
        assert_eq!(
            [15, 16, 27].map(|pin| gpio.pulls[pin].unwrap()),
            [Pull::Up, Pull::Up, Pull::Down]
        );
        assert!(gpio.is_high(25));
    }
}

#[test]
fn a_pin_is_handed_out_once() {
    let mut pi = Pi::start(Soc::Bcm2837);
    let (console, sda) = (Gpio::pin::<14>(), Gpio::pin::<2>());
    assert_eq!(pi.board.output(console, false).unwrap_err(), PinInUse(console));
    pi.board.input(sda, Pull::None).unwrap();
    assert_eq!(pi.board.i2c(100_000).unwrap_err(), PinInUse(sda));
    pi.board.spi(ChipSelect::Ce0, 1).unwrap();
    assert!(pi.board.spi(ChipSelect::Ce0, 1).is_err());
}

#[test]
fn a_silent_firmware_is_a_timeout_and_leaves_the_usual_clock() {
    let pi = Pi::start_with(Soc::Bcm2711, |chip| {
        (chip.firmware.is_dead, chip.access_ns) = (true, 50_000)
    });
    assert_eq!(pi.board.temperature(), Err(FirmwareError::Timeout));
    assert_eq!(pi.chip().uart.baud, 542);
    pi.chip().firmware.is_dead = false;
    assert_eq!(pi.board.temperature(), Err(FirmwareError::Unanswered(0x0003_0006)));
}

#[test]
fn a_command_line_that_is_too_long_loses_only_whole_words() {
    let line = "oled.contrast=123 ".repeat(300);
    let _pi = Pi::start_with(Soc::Bcm2837, |chip| chip.firmware.command_line = line.clone().into());
    let read = CommandLine::read().unwrap();
    assert_eq!(read.length, line.len());
    assert!(
        read.whole_words().ends_with(b"=123") && read.whole_words().len() > COMMAND_LINE_BYTES - 20
    );
}
