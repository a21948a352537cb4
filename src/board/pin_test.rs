//! Finds pins that are shorted, by reading back what they are driven and pulled to.

use core::{fmt, time::Duration};

use super::{
    Gpio, Pull,
    gpio::{self, Function},
    i2c, spi,
};
use crate::arch::time;

/// What a weak pull needs to charge a long wire.
const TO_SETTLE: Duration = Duration::from_micros(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Short {
    ToGround(Gpio),
    ToTheSupply(Gpio),
    Between(Gpio, Gpio),
}

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ToGround(pin) => write!(f, "{pin} is stuck low; look for a short to ground"),
            Self::ToTheSupply(pin) => write!(f, "{pin} is stuck high; look for a short to 3.3 V"),
            Self::Between(a, b) => {
                write!(f, "{a} and {b} move together; look for a bridge of solder")
            }
        }
    }
}

/// `moved` are outputs that nobody listens to just now; they go back to SPI0, or else are left high. `at_rest`
/// are high, and are only read. A pin has no current limit, so it is driven against a short for only 50 µs.
pub fn find_a_short(moved: &[Gpio], at_rest: &[Gpio]) -> Option<Short> {
    if let Some(&pin) = at_rest.iter().find(|pin| !pin.is_high()) {
        return Some(Short::ToGround(pin));
    }
    let short = moved.iter().find_map(|&pin| {
        // Both ways, since a module's own resistor holds a pin at one level.
        let [low, high] = [false, true].map(|level| levels_with(pin, level, moved));
        let is_in = |levels: u32, pin: Gpio| levels >> pin.number() & 1 == 1;
        let mut others = moved.iter().chain(at_rest).filter(|&&other| other != pin);
        match (is_in(low, pin), is_in(high, pin)) {
            (true, _) => Some(Short::ToTheSupply(pin)),
            (_, false) => Some(Short::ToGround(pin)),
            _ => others
                .find(|&&other| is_in(high & !low, other))
                .map(|&other| Short::Between(pin, other)),
        }
    });
    for pin in moved {
        pin.reset_pull();
        if spi::PINS.contains(pin) {
            pin.set_function(Function::Alt0)
        } else {
            pin.drive(Some(true))
        }
    }
    short
}

/// While `driven` is at `level`, and the rest of `pins` are pulled the other way.
fn levels_with(driven: Gpio, level: bool, pins: &[Gpio]) -> u32 {
    for pin in pins {
        pin.drive(None);
        pin.set_pull(if level { Pull::Down } else { Pull::Up });
    }
    driven.drive(Some(level));
    time::poll(TO_SETTLE, || false);
    let levels = gpio::levels();
    driven.drive(None);
    levels
}

/// The first of the idle bus's pins that is not pulled up harder than the chip can pull it down.
pub fn i2c_pin_without_a_pull_up() -> Option<Gpio> {
    i2c::PINS.into_iter().find(|pin| {
        pin.set_pull(Pull::Down);
        time::poll(TO_SETTLE, || false);
        let is_high = pin.is_high();
        pin.reset_pull();
        !is_high
    })
}
