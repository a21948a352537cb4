//! The header's pins, from what was written to the GPIO block and to SPI0.

pub const CE1: u8 = 7;
pub const CE0: u8 = 8;
pub const MISO: u8 = 9;
pub const MOSI: u8 = 10;
pub const SCLK: u8 = 11;

#[derive(Default)]
pub struct Pins {
    function_select: [u32; 6],
    latch: u32,
    /// SPI0's CS register.
    pub spi_control: u32,
    pub spi_divider: u32,
}

impl Pins {
    pub fn write_gpio(&mut self, offset: u64, value: u32) {
        match offset {
            0x00..=0x14 => self.function_select[offset as usize / 4] = value,
            0x1C => self.latch |= value,
            0x28 => self.latch &= !value,
            _ => {}
        }
    }

    fn function(&self, pin: u8) -> u32 {
        self.function_select[usize::from(pin / 10)] >> (pin % 10 * 3) & 7
    }

    pub fn is_alt0(&self, pin: u8) -> bool {
        self.function(pin) == 4
    }

    pub fn transfer_active(&self) -> bool {
        self.spi_control & 1 << 7 != 0
    }

    /// The pin that SPI0 takes for the present transfer's chip select.
    pub fn addressed_select(&self) -> Option<u8> {
        [CE0, CE1].get(self.spi_control as usize & 3).copied().filter(|_| self.transfer_active())
    }

    /// The level that the Pi drives on a pin, if it does.
    pub fn driven(&self, pin: u8) -> Option<bool> {
        match (self.function(pin), pin) {
            (1, _) => Some(self.latch >> pin & 1 == 1),
            (4, CE0 | CE1) => {
                let active_high = self.spi_control >> (21 + CE0 - pin) & 1 == 1;
                Some(active_high == (self.addressed_select() == Some(pin)))
            }
            _ => None,
        }
    }

    /// The level on a pin. From power-on, GPIO0 to GPIO8 are pulled up and the rest down.
    pub fn level(&self, pin: u8) -> bool {
        self.driven(pin).unwrap_or(pin <= 8)
    }

    /// Whether data is sampled on the rising edge: modes 0 and 3.
    pub fn samples_on_rising_edge(&self) -> bool {
        matches!(self.spi_control >> 2 & 3, 0 | 3)
    }

    pub fn sclk_hz(&self, core_hz: u32) -> u32 {
        match self.spi_divider & 0xFFFE {
            0 => core_hz / 65_536,
            divider => core_hz / divider,
        }
    }
}
