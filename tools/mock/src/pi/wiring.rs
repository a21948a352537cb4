//! Which board it is, and what is wired where.

use crate::oled::Glass;

/// The board.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    /// BCM2837, as in the Pi 3 and the Zero 2 W.
    #[default]
    Pi3,
    /// BCM2711.
    Pi4,
}

impl Model {
    /// The address of the first peripheral.
    pub fn peripheral_base(self) -> u64 {
        if self == Self::Pi3 { 0x3F00_0000 } else { 0xFE00_0000 }
    }

    /// What the firmware runs the core at on a real board. QEMU's own figure is not used.
    pub(super) fn core_hz(self) -> u32 {
        if self == Self::Pi3 { 250_000_000 } else { 500_000_000 }
    }
}

/// How the panel is connected. On SPI, its chip select is GPIO8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PanelBus {
    /// 4-wire SPI.
    Spi4 {
        /// The pin of the D/C line.
        dc: u8,
    },
    /// 3-wire SPI.
    Spi3,
    /// I2C.
    I2c {
        /// In seven bits.
        address: u8,
    },
}

/// A key's switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switch {
    /// The pin that is read.
    pub pin: u8,
    /// The pin of its row in a matrix, or `None` for ground.
    pub row: Option<u8>,
}

/// The chips on the header. Pins are GPIO numbers.
#[derive(Clone, Debug)]
pub struct Wiring {
    /// The panel.
    pub glass: Glass,
    /// Its bus.
    pub bus: PanelBus,
    /// Its reset line.
    pub reset: Option<u8>,
    /// The fastest I2C clock that this one module happens to take. They are rated for 400 kHz.
    pub max_i2c_hz: u32,
    /// The MCP3008's chip select.
    pub adc_select: Option<u8>,
    /// The address of the fan's chip: a PCF8574 below 0x40, and otherwise a PCA9685.
    pub fan_address: Option<u8>,
    /// Each key's name and switch.
    pub keys: Vec<(String, Switch)>,
    /// The LED's pin.
    pub led: Option<u8>,
}
