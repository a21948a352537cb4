//! The chips through `embedded-hal`, as the author of a driver uses them.

use embedded_hal::{
    digital::OutputPin,
    i2c::{self, I2c},
    spi::{self, SpiBus, SpiDevice},
};
use oledpi_mock::{
    Mcp3008, Mock, Pca9685, Picture, RegisterChip, Rule, Traffic,
    oled::{Chip, Glass, Module, PanelFault},
};

/// Pump on, upright, horizontal mode, display on.
const SET_UP: [u8; 7] = [0x8D, 0x14, 0xA1, 0xC8, 0x20, 0x00, 0xAF];

fn panel() -> Mock<Module> {
    Mock::new(Module::new(Glass::find(Chip::Ssd1306, 128, 64).unwrap(), 1))
}

fn top_row_of_each_page() -> Picture {
    Picture::from_fn(128, 64, |_, y| y % 8 == 0)
}

#[test]
fn every_shape_of_spi_transaction_draws() {
    use spi::Operation::*;
    let panel = panel();
    let (mut spi, mut dc) = (panel.spi(), panel.dc());
    dc.set_low().unwrap();
    spi.transaction(&mut [Write(&SET_UP[..1]), DelayNs(5), Write(&[]), Write(&SET_UP[1..])])
        .unwrap();
    spi.transaction(&mut []).unwrap();
    dc.set_high().unwrap();
    spi.transaction(&mut [Transfer(&mut [0], &[1; 1000]), TransferInPlace(&mut [1; 24])]).unwrap();
    assert_eq!(panel.picture(), top_row_of_each_page());
    assert_eq!(panel.take_traffic(), Traffic { bytes: 1031, transfers: 3 });
    spi.transaction(&mut [Read(&mut [9; 1024])]).unwrap();
    assert_eq!(panel.picture().count_lit(), 0);
}

#[test]
fn a_bare_bus_reaches_the_chip_only_while_it_is_selected() {
    let panel = panel();
    let (mut bus, mut select, mut dc) = (panel.spi_bus(), panel.chip_select(), panel.dc());
    bus.write(&[0xFF]).unwrap();
    select.set_low().unwrap();
    dc.set_low().unwrap();
    bus.write(&SET_UP).unwrap();
    dc.set_high().unwrap();
    bus.write(&[1; 1024]).unwrap();
    assert_eq!(panel.picture(), top_row_of_each_page());
}

#[test]
fn every_shape_of_i2c_transaction_works_on_a_shared_bus() {
    use i2c::Operation::*;
    let (panel, sensor) = (panel(), Mock::new(RegisterChip::default()));
    let mut bus = panel.i2c(0x3C).with(0x76, &sensor);
    let mut status = [0xEE];
    // A read between two writes starts the second afresh, with a control byte of its own.
    let operations =
        &mut [Write(&[0]), Write(&SET_UP), Read(&mut status), Write(&[0x40]), Write(&[1; 1024])];
    bus.transaction(0x3C, operations).unwrap();
    assert_eq!(
        (panel.picture(), status, panel.take_traffic().transfers),
        (top_row_of_each_page(), [0], 3)
    );

    let (mut first, mut rest) = ([0], [0; 2]);
    bus.clone().write(0x76, &[0xFF, 1, 2, 3]).unwrap();
    bus.transaction(0x76, &mut [Write(&[0xFF]), Read(&mut first), Read(&mut rest)]).unwrap();
    assert_eq!((first, rest), ([1], [2, 3]));

    let nobody = Err(i2c::ErrorKind::NoAcknowledge(i2c::NoAcknowledgeSource::Address));
    panel.with(|module| module.inject(PanelFault::Unplug));
    assert_eq!([bus.write(0x3D, &[]), bus.write(0x3C, &[])], [nobody; 2]);
}

#[test]
fn the_other_chips_answer() {
    let (adc, pwm) = (Mock::new(Mcp3008::default()), Mock::new(Pca9685::default()));
    adc.with(|adc| adc.inputs[3] = 0x2A5);
    let (mut bytes, mut prescale) = ([0x01, 0xB0, 0x00], [0]);
    adc.spi().transfer_in_place(&mut bytes).unwrap();
    pwm.i2c(0x40).write_read(0x40, &[0xFE], &mut prescale).unwrap();
    assert_eq!((bytes[1] & 3, bytes[2], prescale), (2, 0xA5, [0x1E]));
}

#[test]
fn the_pins_have_rules_too() {
    let panel = panel();
    let (mut spi, mut dc, mut reset) = (panel.spi(), panel.dc(), panel.reset());
    spi.write(&[0xE3]).unwrap();
    dc.set_low().unwrap();
    spi.write(&SET_UP).unwrap();
    reset.set_low().unwrap();
    spi.write(&[0xE3]).unwrap();
    let broken: Vec<_> = panel.take_violations().iter().map(|violation| violation.rule).collect();
    assert_eq!(
        (broken, panel.picture().count_lit()),
        (vec![Rule::DcNotDriven, Rule::BytesDuringReset], 0)
    );
}

#[test]
#[should_panic = "display on without the charge pump"]
fn a_broken_rule_that_nobody_looked_at_fails_the_test() {
    panel().i2c(0x3C).write(0x3C, &[0x00, 0xAF]).unwrap();
}
