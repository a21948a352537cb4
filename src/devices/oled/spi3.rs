//! 3-wire SPI: each word is nine bits, D/C first.
//!
//! The words are packed in software, eight into nine bytes, so any 8-bit SPI controller will do.
//! The Pi's own 9-bit mode (LoSSI) will not: it takes some SSD1306 commands for read requests.

use embedded_hal::spi::SpiDevice;

use super::{Costs, Interface, Traffic, command::NOP};

const DATA_BIT: u16 = 1 << 8;
/// Sixteen groups of eight words, so that chip select never rises inside a word.
const BUFFER_BYTES: usize = 16 * 9;

/// The controller on an SPI device (mode 0) with no D/C line. The module must be strapped for it.
///
/// ```
/// use embedded_hal::spi::SpiDevice;
/// use oledpi::devices::oled::{Panel, Spi3Interface};
/// use oledpi::display::{Display, Terminal};
///
/// fn greet<S: SpiDevice>(spi: S) -> Result<(), S::Error> {
///     let mut display = Display::new(Spi3Interface::new(spi), Panel::SSD1306_64X48);
///     Terminal::new(&mut display).print("Hello");
///     display.flush()
/// }
/// # let panel = oledpi_mock::Mock::new(oledpi_mock::oled::Module::new(
/// #     oledpi_mock::oled::Glass::find(Default::default(), 64, 48).unwrap(), 1));
/// # assert!(greet(panel.spi()).is_ok() && panel.picture().count_lit() > 0);
/// ```
pub struct Spi3Interface<S> {
    spi: S,
    packer: Packer,
}

impl<S> Spi3Interface<S> {
    /// Takes the SPI device. Nothing is sent.
    pub fn new(spi: S) -> Self {
        Self { spi, packer: Packer { packed: [0; BUFFER_BYTES], words: 0 } }
    }

    /// Gives the SPI device back.
    pub fn release(self) -> S {
        self.spi
    }
}

struct Packer {
    packed: [u8; BUFFER_BYTES],
    words: usize,
}

impl Packer {
    /// Packs `words` until the buffer is full, and returns it if it is.
    fn fill(&mut self, words: &mut impl Iterator<Item = u16>) -> Option<&[u8]> {
        while self.words * 9 < BUFFER_BYTES * 8 {
            self.pack(words.next()?);
        }
        self.take()
    }

    /// All that is packed, padded to whole bytes. It is gone from here whether or not it arrives.
    fn take(&mut self) -> Option<&[u8]> {
        while !self.words.is_multiple_of(8) {
            self.pack(NOP.into());
        }
        let length = core::mem::take(&mut self.words) * 9 / 8;
        (length > 0).then(|| &self.packed[..length])
    }

    fn pack(&mut self, word: u16) {
        let (index, used) = (self.words * 9 / 8, self.words % 8);
        let [high, low] = (word << (7 - used)).to_be_bytes();
        self.packed[index] = if used == 0 { high } else { self.packed[index] | high };
        self.packed[index + 1] = low;
        self.words += 1;
    }
}

fn words(commands: &[u8], data: &[u8]) -> impl Iterator<Item = u16> {
    commands
        .iter()
        .map(|&byte| byte.into())
        .chain(data.iter().map(|&byte| DATA_BIT | u16::from(byte)))
}

impl<S: SpiDevice> Interface for Spi3Interface<S> {
    type Error = S::Error;

    fn costs(&self) -> Costs {
        Costs::FREE
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, S::Error> {
        let mut traffic = Traffic::default();
        let mut words = words(commands, data);
        while let Some(bytes) = self.packer.fill(&mut words) {
            self.spi.write(bytes)?;
            traffic += Traffic::transfer(bytes.len());
        }
        Ok(traffic)
    }

    fn finish(&mut self) -> Result<Traffic, S::Error> {
        let Some(bytes) = self.packer.take() else { return Ok(Traffic::default()) };
        self.spi.write(bytes).map(|()| Traffic::transfer(bytes.len()))
    }
}

#[cfg(feature = "async")]
impl<S: embedded_hal_async::spi::SpiDevice> super::AsyncInterface for Spi3Interface<S> {
    type Error = S::Error;

    fn costs(&self) -> Costs {
        Costs::FREE
    }

    async fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, S::Error> {
        let mut traffic = Traffic::default();
        let mut words = words(commands, data);
        while let Some(bytes) = self.packer.fill(&mut words) {
            self.spi.write(bytes).await?;
            traffic += Traffic::transfer(bytes.len());
        }
        Ok(traffic)
    }

    async fn finish(&mut self) -> Result<Traffic, S::Error> {
        let Some(bytes) = self.packer.take() else { return Ok(Traffic::default()) };
        self.spi.write(bytes).await.map(|()| Traffic::transfer(bytes.len()))
    }
}
