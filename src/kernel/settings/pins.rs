//! Gives each pin to one user.
//!
//! The console comes first, then the panel's bus, D/C, reset, the ADC, the LED, the keys, the encoder,
//! the character display, the buzzer and the lamps, so that a mistake costs the least important thing. A loser takes its default, or else goes without.

use super::{
    App, Bus, Encoder, Lcd, Line, Matrix, Switches,
    problem::{Cause, Problem, Report},
    table::{DEFAULT_DC, Requested},
};
use crate::board::{ChipSelect, Gpio, i2c, spi, uart};

const DEFAULT_LED: Gpio = Gpio::pin::<18>();
const A_KEY: &str = "a key";
const ENCODER: &str = "the encoder";
const LCD: &str = "the character display";
const BUZZER: &str = "the buzzer";
const A_LAMP: &str = "a lamp";
const SPI0: &str = "SPI0";

pub struct Wiring {
    pub bus: Bus,
    pub reset: Option<Line>,
    pub adc: Option<ChipSelect>,
    pub led: Option<Gpio>,
    pub keys: Switches,
    pub matrix: Option<Matrix>,
    pub encoder: Option<Encoder>,
    pub lcd: Option<Lcd>,
    pub buzzer: Option<Gpio>,
    pub lamps: [Option<Gpio>; 3],
}

pub fn assign(requested: &Requested, report: &mut Report<'_>) -> Wiring {
    let mut owners =
        Owners { pins: [None; 28], selects: [None; 2], defaults_give_way: false, report };
    owners.reserve(&uart::PINS, "the console");
    let mut bus = requested.bus.unwrap_or(Bus::Spi(DEFAULT_DC));
    let has_a_backpack = matches!(requested.lcd, Some(Some(Lcd::Backpack(_))));
    if bus == Bus::I2c || requested.app == Some(App::Status) || has_a_backpack {
        owners.reserve(&i2c::PINS, "I2C");
    }
    if bus.is_spi() {
        owners.take("bus", "the panel's chip select", ChipSelect::Ce0, true);
    }
    if let Bus::Spi(dc) = &mut bus {
        *dc = owners
            .choose("dc", "D/C", requested.dc.map(Some), Some(*dc), Line::into)
            .unwrap_or(*dc);
    }

    let (usual_reset, usual_adc) = match bus {
        Bus::I2c => (None, Some(ChipSelect::Ce0)),
        Bus::None => (None, None),
        Bus::Spi(Line::Ce1) => (Some(DEFAULT_DC), None),
        _ => (Some(Line::Ce1), None),
    };
    let reset = owners.choose("reset", "reset", requested.reset, usual_reset, Line::into);
    let adc = |owners: &mut Owners<'_, '_>| {
        owners.choose("adc", "the ADC", requested.adc, usual_adc, |select| select)
    };
    let led = |owners: &mut Owners<'_, '_>| {
        owners.choose("led", "the LED", requested.led, Some(DEFAULT_LED), ChipSelect::Gpio)
    };
    let requested_adc = requested.adc.map(|_| adc(&mut owners));
    let requested_led = requested.led.map(|_| led(&mut owners));

    let mut keys = requested.keys.unwrap_or_default();
    for slot in &mut keys.0 {
        slot.take_if(|&mut pin| !owners.take("keys", A_KEY, ChipSelect::Gpio(pin), true));
    }
    let matrix = requested.matrix.flatten();
    let matrix = matrix.filter(|matrix| {
        owners.take_all("matrix", A_KEY, matrix.rows().iter().chain(matrix.columns()))
    });
    let encoder = requested
        .encoder
        .flatten()
        .filter(|encoder| owners.take_all("encoder", ENCODER, &encoder.pins));
    let lcd = requested.lcd.flatten().filter(|lcd| match lcd {
        Lcd::Pins(pins) => owners.take_all("lcd", LCD, pins),
        Lcd::Backpack(_) => true,
    });
    let buzzer = requested.buzzer.flatten().filter(|pin| owners.take_all("buzzer", BUZZER, [pin]));
    let lamps = requested.lamps.unwrap_or_default();
    let lamps = lamps.map(|lamp| lamp.filter(|pin| owners.take_all("lamps", A_LAMP, [pin])));
    // A default gives way to any of these without a word.
    owners.defaults_give_way = true;
    let adc = requested_adc.unwrap_or_else(|| adc(&mut owners));
    let led = requested_led.unwrap_or_else(|| led(&mut owners));
    Wiring { bus, reset, adc, led, keys, matrix, encoder, lcd, buzzer, lamps }
}

struct Owners<'a, 'b> {
    pins: [Option<&'static str>; 28],
    /// CE0 and CE1, in their role as SPI0's pins.
    selects: [Option<&'static str>; 2],
    defaults_give_way: bool,
    report: &'a mut Report<'b>,
}

impl Owners<'_, '_> {
    fn reserve(&mut self, pins: &[Gpio], owner: &'static str) {
        for pin in pins {
            self.pins[usize::from(pin.number())] = Some(owner);
        }
    }

    /// All of them, or none.
    fn take_all<'p>(
        &mut self,
        key: &'static str,
        owner: &'static str,
        pins: impl IntoIterator<Item = &'p Gpio>,
    ) -> bool {
        let before = self.pins;
        let has_all =
            pins.into_iter().all(|&pin| self.take(key, owner, ChipSelect::Gpio(pin), true));
        if !has_all {
            self.pins = before;
        }
        has_all
    }

    /// The request if its line is free, else the default if that is.
    fn choose<T: Copy>(
        &mut self,
        key: &'static str,
        owner: &'static str,
        request: Option<Option<T>>,
        default: Option<T>,
        line: fn(T) -> ChipSelect,
    ) -> Option<T> {
        let first = request.unwrap_or(default)?;
        if self.take(key, owner, line(first), true) {
            return Some(first);
        }
        default.filter(|&default| self.take(key, owner, line(default), false))
    }

    fn take(
        &mut self,
        key: &'static str,
        owner: &'static str,
        line: ChipSelect,
        report: bool,
    ) -> bool {
        let result = match line {
            ChipSelect::Ce0 => self.take_select(0, owner),
            ChipSelect::Ce1 => self.take_select(1, owner),
            ChipSelect::Gpio(pin) => claim(&mut self.pins[usize::from(pin.number())], owner),
        };
        if report
            && let Err(holder) = result
            && !(self.defaults_give_way && [A_KEY, ENCODER, LCD, BUZZER, A_LAMP].contains(&holder))
        {
            (self.report)(Problem::of_setting(key, Cause::Taken(line, holder)));
        }
        result.is_ok()
    }

    /// A chip select brings all of SPI0's pins with it.
    fn take_select(&mut self, index: usize, owner: &'static str) -> Result<(), &'static str> {
        let holders = spi::PINS.iter().filter_map(|pin| self.pins[usize::from(pin.number())]);
        holders.into_iter().find(|&holder| holder != SPI0).map_or(Ok(()), Err)?;
        self.reserve(&spi::PINS, SPI0);
        claim(&mut self.selects[index], owner)
    }
}

fn claim(slot: &mut Option<&'static str>, owner: &'static str) -> Result<(), &'static str> {
    slot.map_or(Ok(()), Err)?;
    *slot = Some(owner);
    Ok(())
}
