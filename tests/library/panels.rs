//! Panels that a user describes, from outside the crate.

use embedded_graphics::prelude::*;
use fastrand::Rng;
use oledpi::{
    devices::oled::{Chip, I2cInterface, Panel, Supply},
    display::{Display, Rotation},
};
use oledpi_mock::{Mock, oled as mock};
use proptest::prelude::*;

use crate::rig::{BUSES, connect, draw_whole, noise, on_glass};

/// Any panel that is possible.
pub fn random_panel(random: &mut Rng) -> Panel {
    if random.bool() {
        return *random.choice(Panel::ALL).unwrap();
    }
    loop {
        let panel = Panel::builder(
            *random.choice(Chip::ALL).unwrap(),
            8 * random.u32(4..=16),
            8 * random.u32(2..=8),
        )
        .mirrored(random.bool())
        .first_column(random.u8(..=100))
        .row_offset(random.u8(..64))
        .com_pins(random.u8(..4) << 4 | 2)
        .supply(if random.bool() { Supply::Internal } else { Supply::External });
        if let Ok(panel) = panel.try_build() {
            return panel;
        }
    }
}

pub fn panels() -> impl Strategy<Value = Panel> {
    any::<u64>().prop_map(|seed| random_panel(&mut Rng::with_seed(seed)))
}

#[test]
fn a_panel_described_in_a_constant_lights_its_odd_glass() {
    const ODD: Panel = Panel::builder(Chip::Sh1106, 96, 24)
        .mirrored(true)
        .first_column(0)
        .row_offset(5)
        .com_pins(0x12)
        .supply(Supply::External)
        .build();
    let usual = mock::Glass::find(mock::Chip::Sh1106, 96, 24).unwrap();
    let glass = mock::Glass {
        first_column: 0,
        first_com: 5,
        interleaved: true,
        mirrored: true,
        external_supply: true,
        ..usual
    };
    let (module, picture) =
        (Mock::new(mock::Module::new(glass, 1)), noise(Size::new(96, 24), &mut Rng::with_seed(1)));
    let mut display = Display::new(I2cInterface::new(module.i2c(0x3C), 0x3C), ODD);
    draw_whole(&mut display, &picture);
    display.flush().unwrap();
    assert_eq!(module.picture(), picture);
}

/// The chips and buses take turns. Each picture is followed by a change at both edges.
#[test]
fn every_size_and_column_works_at_every_rotation() {
    let (random, mut cases) = (&mut Rng::with_seed(1), 0);
    for (width, height) in
        (4..=16).flat_map(|width| (2..=8).map(move |height| (8 * width, 8 * height)))
    {
        for column in 0..=(132 - width) as u8 {
            let builders = Chip::ALL.iter().map(|&chip| {
                Panel::builder(chip, width, height)
                    .first_column(column)
                    .row_offset(cases as u8 % 64)
            });
            let possible: Vec<_> =
                builders.filter_map(|builder| builder.try_build().ok()).collect();
            let (rig, mut display) = connect(possible[cases % possible.len()], BUSES[cases % 3], 1);
            for turns in 0..4 {
                display.set_rotation(Rotation::from_degrees(90 * turns).unwrap());
                let area = display.bounding_box();
                for point in [
                    area.top_left,
                    area.bottom_right().unwrap(),
                    Point::new(random.i32(0..32), random.i32(0..16)),
                ] {
                    let was_lit = display.frame().is_lit(point);
                    display.frame_mut().set_pixel(point, !was_lit);
                }
                display.flush().unwrap();
                assert_eq!(rig.picture(), on_glass(display.frame()), "{:?}", display.panel());
            }
            cases += 1;
        }
    }
    assert_eq!(cases, 4823);
}

#[test]
fn what_is_impossible_is_refused_with_its_reason() {
    let (usual, other) = (
        |chip| Panel::builder(chip, 128, 64),
        |width, height| Panel::builder(Chip::Ssd1306, width, height),
    );
    for (builder, reason) in [
        (other(136, 64), "from 32x16 to 128x64"),
        (other(128, 8), "from 32x16 to 128x64"),
        (other(100, 64), "multiples of 8"),
        (other(256 + 64, 32), "from 32x16 to 128x64"),
        (usual(Chip::Ssd1306).first_column(1), "beyond the chip's last column"),
        (usual(Chip::Sh1106).first_column(5).mirrored(true), "beyond the chip's last column"),
        (usual(Chip::Ssd1306).row_offset(64), "0 to 63"),
        (usual(Chip::Ssd1306).com_pins(0x10), "0x02, 0x12, 0x22 or 0x32"),
        (usual(Chip::Sh1106).com_pins(0x22), "0x02 or 0x12"),
        (usual(Chip::Ssd1309).supply(Supply::Internal), "no charge pump"),
        (usual(Chip::Ssd1305).internal_reference(true), "no internal current reference"),
        (usual(Chip::Ssd1306).precharge(0xF0), "pre-charge"),
        (usual(Chip::Ssd1315).vcomh(0x40), "VCOMH"),
    ] {
        assert!(builder.try_build().unwrap_err().to_string().contains(reason), "{builder:?}");
    }
}

#[test]
fn a_pca9685_output_has_all_its_steps() {
    use embedded_hal::pwm::SetDutyCycle;
    use oledpi::devices::pca9685::{Channel, Pca9685};

    let mock = oledpi_mock::Mock::new(oledpi_mock::Pca9685::default());
    let mut chip = Pca9685::new(mock.i2c(0x40), 0x40);
    chip.start(50, &mut oledpi_mock::NoDelay).unwrap();
    let mut servo = chip.output(Channel::new(3).unwrap());
    for (microseconds, registers) in [
        (1500, [0, 0, 0x33, 1]),
        (1505, [0, 0, 0x34, 1]),
        (0, [0, 0, 0, 0x10]),
        (20_000, [0, 0x10, 0, 0]),
    ] {
        servo.set_duty_cycle_fraction(microseconds, 20_000).unwrap();
        assert_eq!(mock.with(|chip| chip.registers[0x12..0x16].to_vec()), registers);
    }
}
