use std::time::Duration;

use embedded_hal::delay::DelayNs;
use oledpi_mock::{Chip, Hd44780, I2cChip, LcdWiring, Mock, Rule};

struct Clock(Mock<Hd44780>);

impl DelayNs for Clock {
    fn delay_ns(&mut self, ns: u32) {
        self.0.with(|lcd| {
            lcd.now = Some(lcd.now.unwrap_or_default() + Duration::from_nanos(ns.into()))
        });
    }
}

#[test]
fn somebody_elses_driver_writes_on_it() {
    let lcd = Mock::new(Hd44780::new(LcdWiring::Backpack(0x27), (16, 2)));
    let (mut bus, mut clock) = (lcd.i2c(0x27), Clock(lcd.clone()));
    let driver = lcd_lcm1602_i2c::sync_lcd::Lcd::new(&mut bus, &mut clock);
    let mut driver = driver.with_address(0x27).with_rows(2).init().unwrap();
    driver.write_str("Hello").unwrap();
    driver.set_cursor(1, 3).unwrap();
    driver.write_str("a~").unwrap();
    assert_eq!(lcd.with(|lcd| lcd.rows()), ["Hello", "   a�"]);
}

#[test]
fn a_nibble_while_it_is_busy_breaks_a_rule() {
    let mut lcd = Hd44780::new(LcdWiring::Backpack(0x27), (16, 2));
    for (milliseconds, rules) in [(50, vec![]), (51, vec![Rule::LcdBusy]), (60, vec![])] {
        lcd.now = Some(Duration::from_millis(milliseconds));
        lcd.write(&[0x30, 0x34, 0x30]);
        assert_eq!(
            Vec::from_iter(lcd.take_violations().iter().map(|violation| violation.rule)),
            rules
        );
    }
}
