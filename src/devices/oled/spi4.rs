//! 4-wire SPI: a D/C line tells commands from data.

use core::fmt;

use embedded_hal::{
    digital::{OutputPin, PinState},
    spi::SpiDevice,
};

use super::{Costs, Interface, Traffic};

/// The controller on an SPI device (mode 0) with a D/C line.
///
/// ```
/// use embedded_hal::{digital::OutputPin, spi::SpiDevice};
/// use oledpi::devices::oled::{Panel, Spi4Interface};
/// use oledpi::display::{Display, Terminal};
///
/// fn greet(spi: impl SpiDevice, dc: impl OutputPin) -> bool {
///     let mut display = Display::new(Spi4Interface::new(spi, dc), Panel::SSD1306_64X48);
///     Terminal::new(&mut display).print("Hello");
///     display.flush().is_ok()
/// }
/// # let panel = oledpi_mock::Mock::new(oledpi_mock::oled::Module::new(
/// #     oledpi_mock::oled::Glass::find(Default::default(), 64, 48).unwrap(), 1));
/// # assert!(greet(panel.spi(), panel.dc()) && panel.picture().count_lit() > 0);
/// ```
pub struct Spi4Interface<S, P> {
    spi: S,
    dc: P,
}

/// Which half of a [`Spi4Interface`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spi4Error<S, P> {
    /// The SPI transfer.
    Spi(S),
    /// The D/C line.
    Dc(P),
}

impl<S, P> Spi4Interface<S, P> {
    /// Takes the SPI device and the D/C line. Nothing is sent.
    pub fn new(spi: S, dc: P) -> Self {
        Self { spi, dc }
    }

    /// Gives both back.
    pub fn release(self) -> (S, P) {
        (self.spi, self.dc)
    }
}

impl<S: SpiDevice, P: OutputPin> Interface for Spi4Interface<S, P> {
    type Error = Spi4Error<S::Error, P::Error>;

    fn costs(&self) -> Costs {
        Costs::FREE
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Self::Error> {
        let mut traffic = Traffic::default();
        for (level, bytes) in transfers(commands, data) {
            self.dc.set_state(level).map_err(Spi4Error::Dc)?;
            self.spi.write(bytes).map_err(Spi4Error::Spi)?;
            traffic += Traffic::transfer(bytes.len());
        }
        Ok(traffic)
    }
}

#[cfg(feature = "async")]
impl<S: embedded_hal_async::spi::SpiDevice, P: OutputPin> super::AsyncInterface
    for Spi4Interface<S, P>
{
    type Error = Spi4Error<S::Error, P::Error>;

    fn costs(&self) -> Costs {
        Costs::FREE
    }

    async fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Self::Error> {
        let mut traffic = Traffic::default();
        for (level, bytes) in transfers(commands, data) {
            self.dc.set_state(level).map_err(Spi4Error::Dc)?;
            self.spi.write(bytes).await.map_err(Spi4Error::Spi)?;
            traffic += Traffic::transfer(bytes.len());
        }
        Ok(traffic)
    }
}

/// The level of D/C and the bytes, for each transfer that a write takes.
fn transfers<'a>(commands: &'a [u8], data: &'a [u8]) -> impl Iterator<Item = (PinState, &'a [u8])> {
    [(PinState::Low, commands), (PinState::High, data)]
        .into_iter()
        .filter(|(_, bytes)| !bytes.is_empty())
}

impl<S: fmt::Display, P: fmt::Display> fmt::Display for Spi4Error<S, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Spi(error) => error.fmt(f),
            Self::Dc(error) => write!(f, "D/C line: {error}"),
        }
    }
}

impl<S: core::error::Error, P: core::error::Error> core::error::Error for Spi4Error<S, P> {}
