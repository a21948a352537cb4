//! Who has each pin. The [`Board`](super::Board) enters what a program takes, and the kernel's arbiter
//! goes on from there with the settings.

use core::fmt;

use spin::mutex::SpinMutex;

use super::{ChipSelect, Gpio, i2c, spi, uart};

/// In a few words that follow "in use by".
pub type Owner = &'static str;

pub const PROGRAM: Owner = "the program";

/// Its users share its pins.
#[derive(Clone, Copy)]
pub enum SharedBus {
    Spi0,
    I2c,
}

impl SharedBus {
    pub const ALL: [Self; 2] = [Self::Spi0, Self::I2c];

    fn pins_and_name(self) -> (&'static [Gpio], Owner) {
        match self {
            Self::Spi0 => (&spi::PINS, "SPI0"),
            Self::I2c => (&i2c::PINS, "I2C"),
        }
    }
}

/// A pin that somebody else has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Taken(pub Gpio, pub Owner);

/// The owner of each pin of the header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Owners([Option<Owner>; 28]);

impl Default for Owners {
    fn default() -> Self {
        let is_the_consoles =
            |pin: usize| uart::PINS.iter().any(|known| usize::from(known.number()) == pin);
        Self(core::array::from_fn(|pin| is_the_consoles(pin).then_some("the console")))
    }
}

impl Owners {
    pub fn of(&self, pin: Gpio) -> Option<Owner> {
        *self.0.get(usize::from(pin.number()))?
    }

    pub fn has_a_pin(&self, owner: Owner) -> bool {
        self.0.contains(&Some(owner))
    }

    pub fn has_bus(&self, bus: SharedBus) -> bool {
        self.has_a_pin(bus.pins_and_name().1)
    }

    /// Gives a bus its pins, unless it has them.
    pub fn share(&mut self, bus: SharedBus) -> Result<(), Taken> {
        let (pins, name) = bus.pins_and_name();
        if self.has_bus(bus) { Ok(()) } else { self.pass_on(pins, None, name) }
    }

    /// CE0 and CE1 come with the rest of SPI0.
    pub fn take(&mut self, line: ChipSelect, owner: Owner) -> Result<(), Taken> {
        if let ChipSelect::Gpio(pin) = line {
            return self.pass_on(&[pin], None, owner);
        }
        self.share(SharedBus::Spi0)?;
        self.pass_on(&[line.pin()], Some(SharedBus::Spi0.pins_and_name().1), owner)
    }

    fn pass_on(&mut self, pins: &[Gpio], old: Option<Owner>, new: Owner) -> Result<(), Taken> {
        if let Some(&pin) = pins.iter().find(|&&pin| self.of(pin) != old) {
            return Err(Taken(pin, self.of(pin).unwrap_or_default()));
        }
        for pin in pins {
            self.0[usize::from(pin.number())] = Some(new);
        }
        Ok(())
    }
}

/// A pin was asked for twice. Its message says who has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PinInUse(pub Gpio);

impl fmt::Display for PinInUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is already in use", self.0)?;
        in_force().of(self.0).map_or(Ok(()), |owner| write!(f, " by {owner}"))
    }
}

plain_error!(PinInUse);

/// Static, so that an error can name the owner, and a crash report can leave the program's pins alone.
static IN_FORCE: SpinMutex<Owners> = SpinMutex::new(Owners([None; _]));

/// Only a crash report can find the table locked.
pub fn in_force() -> Owners {
    IN_FORCE.try_lock().map_or_else(Owners::default, |owners| *owners)
}

pub(super) fn put_in_force(new: Owners) {
    if let Some(mut owners) = IN_FORCE.try_lock() {
        *owners = new;
    }
}
