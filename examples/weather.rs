//! A weather display: the `bme280` crate's driver, unmodified, on the same I2C bus as the panel.
//!
//! docs/programs.md has the command that runs it against a mocked sensor.

#![cfg_attr(not(test), no_std, no_main)]

use bme280::i2c::BME280;
use embedded_graphics::{prelude::*, primitives::Rectangle};
use embedded_hal::{delay::DelayNs, i2c::I2c};
use oledpi::prelude::*;

/// Any bus and delay, so that a test can give it mocks.
struct Weather<I, D> {
    sensor: BME280<I>,
    delay: D,
    /// Degrees Celsius, per cent of humidity, and pascals.
    reading: (f32, f32, f32),
}

impl<I: I2c, D: DelayNs> Weather<I, D> {
    fn new(i2c: I, delay: D) -> Self {
        Self { sensor: BME280::new_primary(i2c), delay, reading: Default::default() }
    }
}

impl<I: I2c, D: DelayNs> Program for Weather<I, D> {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        if event == Event::Start {
            self.sensor.init(&mut self.delay)?;
        }
        let measured = self.sensor.measure(&mut self.delay)?;
        self.reading = (measured.temperature, measured.humidity, measured.pressure);
        context.wake_in(Duration::from_secs(2));
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let (degrees, humidity, pascals) = self.reading;
        let top = Rectangle::new(Point::zero(), frame.size().saturating_sub(Size::new(0, 16)));
        frame.write_large(top, format_args!("{degrees:.1}°"));
        let y = top.size.height as i32;
        frame.write_at((0, y), Font::NARROW, format_args!("{humidity:.0} % RH"));
        frame.write_at((0, y + 8), Font::NARROW, format_args!("{:.0} hPa", pascals / 100.0));
        Ok(())
    }
}

oledpi::entry!(main);

fn main(mut board: Board) -> Outcome {
    let weather = Weather::new(board.i2c(400_000)?, board.delay());
    run_with(board, weather)
}

#[cfg(test)]
mod tests {
    use oledpi::kernel::Harness;
    use oledpi_mock::{I2cBus, Mock, NoDelay, RegisterChip};

    use super::*;

    #[test]
    fn it_shows_what_the_sensor_measures() {
        let mut chip = RegisterChip::default();
        chip.set(0xD0, &[0x60]);
        // The calibration: temperature and pressure, then humidity.
        let words: [i16; 12] =
            [27504, 26435, -1000, -29059, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
        chip.set(0x88, words.map(i16::to_le_bytes).as_flattened());
        chip.set(0xA1, &[0x4B]);
        chip.set(0xE1, &[0x6A, 0x01, 0x00, 0x13, 0x29, 0x03, 0x1E]);
        chip.set(0xF7, &[0x65, 0x5A, 0xC0, 0x7E, 0xED, 0x00, 0x70, 0x00]);
        let sensor = Mock::new(chip);

        let mut harness = Harness::new(Weather::new(sensor.i2c(0x76), NoDelay));
        harness.assert_lines(["25.1°", "48 % RH", "1007 hPa"]);
        harness.assert_picture("tests/data/examples/weather.pbm");
        sensor.with(|chip| chip.set(0xFA, &[0x70]));
        assert_eq!(harness.wait(Duration::from_secs(2)).lines()[0], "7.1°");
    }

    #[test]
    fn a_missing_sensor_is_named() {
        let harness = Harness::new(Weather::new(I2cBus::default(), NoDelay));
        assert_eq!(harness.lines()[0], "bme280:");
    }
}
