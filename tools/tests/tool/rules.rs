//! Each rule of the mock, broken by register accesses made for the purpose.

use oledpi_tool::mock::{
    Bench, PanelBus, Rule,
    oled::{Chip, Glass},
    trace::Access,
};

use crate::support::{full_bench, repository};

const GPFSEL0: u64 = 0x20_0000;
const GPFSEL1: u64 = 0x20_0004;
const GPFSEL2: u64 = 0x20_0008;
const GPSET0: u64 = 0x20_001C;
const GPCLR0: u64 = 0x20_0028;
const CS: u64 = 0x20_4000;
const FIFO: u64 = 0x20_4004;
const CLK: u64 = 0x20_4008;
const BSC: u64 = 0x80_4000;
const TA: u32 = 1 << 7;
const DC: u32 = 1 << 25;
const ADC_SELECT: u32 = 1 << 24;

/// A driver that has set everything up rightly.
struct Driver(Bench);

impl Driver {
    fn new(chip: Chip, bus: PanelBus) -> Self {
        let glass = Glass::find(chip, 128, 64).unwrap();
        let mut driver = Self(full_bench(glass, bus));
        driver
            .write(GPSET0, ADC_SELECT)
            .write(GPFSEL0, 0o4_440_004_400)
            .write(GPFSEL1, 0o44)
            .write(GPFSEL2, 0o110_000);
        driver.write(CLK, 64).write(BSC + 0x14, 626).commands(&[]);
        driver
    }

    fn access(&mut self, write: bool, offset: u64, value: u32) -> &mut Self {
        self.0.apply(Access { write, address: 0x3F00_0000 + offset, value }).unwrap();
        self
    }

    fn write(&mut self, offset: u64, value: u32) -> &mut Self {
        self.access(true, offset, value)
    }

    fn transfer(&mut self, cs: u32, bytes: &[u8]) -> &mut Self {
        self.write(CS, cs | TA);
        bytes.iter().for_each(|&byte| _ = self.write(FIFO, byte.into()));
        self.access(false, CS, 1 << 16).write(CS, cs)
    }

    fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        self.write(GPCLR0, DC).transfer(0, bytes)
    }

    fn data(&mut self, bytes: &[u8]) -> &mut Self {
        self.write(GPSET0, DC).transfer(0, bytes)
    }

    fn i2c(&mut self, address: u32, bytes: &[u8]) -> &mut Self {
        self.write(BSC + 0x0C, address).write(BSC + 0x08, bytes.len() as u32).write(BSC, 0x8080);
        bytes.iter().fold(self, |driver, &byte| driver.write(BSC + 0x10, byte.into()))
    }

    fn broken(&self) -> Vec<Rule> {
        self.0.violations.iter().map(|violation| violation.rule).collect()
    }
}

fn ssd1306() -> Driver {
    Driver::new(Chip::Ssd1306, PanelBus::Spi4 { dc: 25 })
}

fn sh1106() -> Driver {
    Driver::new(Chip::Sh1106, PanelBus::Spi4 { dc: 25 })
}

#[test]
fn a_right_driver_breaks_nothing() {
    let mut driver = ssd1306();
    driver
        .write(CLK, 26)
        .commands(&[0x8D, 0x14, 0xB0, 0x00, 0x10])
        .data(&[1])
        .commands(&[0xAF])
        .i2c(0x40, &[0xFE, 121]);
    assert!(driver.broken().is_empty() && driver.0.panel.is_lit());
}

#[test]
fn the_rules_of_the_pins() {
    use Rule::*;
    assert_eq!(ssd1306().write(GPFSEL1, 0o04).commands(&[0xE3]).broken(), [PinNotAlt0]);
    assert_eq!(ssd1306().write(GPFSEL0, 0o4_040_004_400).commands(&[0xE3]).broken(), [PinNotAlt0]);
    assert_eq!(ssd1306().write(GPFSEL0, 0o4_440_000_400).i2c(0x40, &[0]).broken(), [PinNotAlt0]);
    assert_eq!(ssd1306().write(GPFSEL2, 0o10_000).commands(&[0xE3]).broken(), [DcNotDriven]);
    assert_eq!(ssd1306().write(CLK, 25).commands(&[0xE3]).broken(), [ClockTooFast]);
    assert_eq!(sh1106().write(CLK, 62).commands(&[0xE3]).broken(), [ClockTooFast]);
    assert_eq!(ssd1306().write(GPCLR0, ADC_SELECT).transfer(3, &[1]).broken(), [ClockTooFast]);
    assert_eq!(ssd1306().transfer(1 << 2, &[0xE3]).broken(), [WrongSpiMode]);
    assert_eq!(ssd1306().write(FIFO, 0xE3).broken(), [FifoWithoutTa]);
    assert_eq!(
        ssd1306().write(CS, TA).write(FIFO, 0xE3).write(GPSET0, DC).broken(),
        [MovedBeforeDone]
    );
    assert_eq!(ssd1306().write(CS, TA).write(FIFO, 0xE3).write(CS, 0).broken(), [MovedBeforeDone]);
    assert_eq!(
        ssd1306().write(CLK, 250).write(GPCLR0, ADC_SELECT).commands(&[0xE3]).broken(),
        [TwoDevicesSelected]
    );
    assert_eq!(ssd1306().transfer(1 << 22, &[0xE3]).broken(), [BytesDuringReset]);
    assert_eq!(
        Driver::new(Chip::Ssd1306, PanelBus::Spi3).transfer(0, &[0x71, 0x80]).broken(),
        [PartialWord]
    );
    let on_i2c = || Driver::new(Chip::Ssd1306, PanelBus::I2c { address: 0x3C });
    assert_eq!(on_i2c().write(BSC + 0x14, 624).i2c(0x3C, &[0]).broken(), [I2cTiming]);
    assert_eq!(on_i2c().write(BSC + 0x18, 313).i2c(0x3C, &[0]).broken(), [I2cTiming]);
}

#[test]
fn the_rules_of_the_chips() {
    use Rule::*;
    assert_eq!(ssd1306().commands(&[0xFF]).broken(), [InvalidCommand]);
    assert_eq!(sh1106().commands(&[0x20]).broken(), [InvalidCommand]);
    assert_eq!(ssd1306().commands(&[0xA8, 0x0E]).broken(), [InvalidArgument]);
    assert_eq!(ssd1306().commands(&[0x20, 3]).broken(), [InvalidArgument]);
    assert_eq!(ssd1306().commands(&[0xAF]).broken(), [NoChargePump]);
    assert_eq!(ssd1306().commands(&[0x2F]).data(&[0]).broken(), [WrittenWhileScrolling]);
    assert_eq!(
        ssd1306().i2c(0x40, &[0, 0x20]).i2c(0x40, &[0xFE, 121]).broken(),
        [PrescaleWhileAwake]
    );
    let narrowed_then_paged = [0x20, 0, 0x21, 0, 63, 0x20, 2];
    for commands in [
        &[0x05][..],
        &[0xB1],
        &[0x21, 0, 127],
        &[0x20, 0, 0xB0, 0x00, 0x10],
        &narrowed_then_paged,
        &[0x0F, 0x17],
    ] {
        assert_eq!(
            ssd1306().commands(commands).data(&[0, 0]).broken(),
            [UnsafeAddressing],
            "{commands:02x?}"
        );
    }
}

#[test]
fn a_breach_names_the_rule_and_the_register_access() {
    assert_eq!(
        ssd1306().write(CLK, 24).commands(&[0xAE]).0.violations[0].to_string(),
        "SCLK over the limit: 10416666 Hz, but the panel takes 10000000 Hz (at write of 0xae to SPI0 FIFO 0x3f204004)"
    );
}

#[test]
fn vertical_mode_fills_a_window_column_by_column() {
    let mut driver = ssd1306();
    driver.commands(&[0x8D, 0x14, 0xA1, 0xC8, 0xAF, 0x20, 0]).data(&[0; 1024]);
    driver.commands(&[0x20, 1, 0x21, 5, 6, 0x22, 1, 2]).data(&[0, 2, 4, 8, 1]);
    let glass = driver.0.panel.picture();
    assert!([(5, 8), (5, 17), (6, 10), (6, 19)].iter().all(|&(x, y)| glass.is_lit(x, y)));
    assert_eq!(glass.count_lit(), 4);
}

#[test]
fn the_mock_uses_nothing_of_the_library() {
    for folder in ["tools/src/mock", "tools/src/mock/oled"] {
        for file in repository()
            .join(folder)
            .read_dir()
            .unwrap()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            assert!(
                !std::fs::read_to_string(file.path()).unwrap().contains("oledpi::"),
                "{file:?}"
            );
        }
    }
}
