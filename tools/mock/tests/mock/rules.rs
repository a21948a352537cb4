//! Each rule of the mock, broken by register accesses made for the purpose.

use oledpi_mock::{
    Rule,
    oled::{Chip, Glass},
    pi::{Access, Bench, Model, PanelBus, registers::*},
};

use crate::full_bench;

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
        driver.write(SPI0_CLK, 64).write(BSC1_DIV, 626).commands(&[]);
        driver
    }

    fn access(&mut self, write: bool, offset: u64, value: u32) -> &mut Self {
        self.0.apply(Access { write, address: self.0.model.peripheral_base() + offset, value });
        self
    }

    fn write(&mut self, offset: u64, value: u32) -> &mut Self {
        self.access(true, offset, value)
    }

    fn transfer(&mut self, cs: u32, bytes: &[u8]) -> &mut Self {
        self.write(SPI0_CS, cs | TA);
        bytes.iter().for_each(|&byte| _ = self.write(SPI0_FIFO, byte.into()));
        self.access(false, SPI0_CS, 1 << 16).write(SPI0_CS, cs)
    }

    fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        self.write(GPCLR0, DC).transfer(0, bytes)
    }

    fn data(&mut self, bytes: &[u8]) -> &mut Self {
        self.write(GPSET0, DC).transfer(0, bytes)
    }

    fn i2c(&mut self, address: u32, bytes: &[u8]) -> &mut Self {
        self.write(BSC1_A, address).write(BSC1_DLEN, bytes.len() as u32).write(BSC1_C, 0x8080);
        bytes.iter().fold(self, |driver, &byte| driver.write(BSC1_FIFO, byte.into()))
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
        .write(SPI0_CLK, 26)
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
    assert_eq!(ssd1306().write(SPI0_CLK, 25).commands(&[0xE3]).broken(), [ClockTooFast]);
    assert_eq!(sh1106().write(SPI0_CLK, 62).commands(&[0xE3]).broken(), [ClockTooFast]);
    assert_eq!(ssd1306().write(GPCLR0, ADC_SELECT).transfer(3, &[1]).broken(), [ClockTooFast]);
    assert_eq!(ssd1306().transfer(1 << 2, &[0xE3]).broken(), [WrongSpiMode]);
    assert_eq!(ssd1306().write(SPI0_FIFO, 0xE3).broken(), [FifoWithoutTa]);
    assert_eq!(
        ssd1306().write(SPI0_CS, TA).write(SPI0_FIFO, 0xE3).write(GPSET0, DC).broken(),
        [MovedBeforeDone]
    );
    assert_eq!(
        ssd1306().write(SPI0_CS, TA).write(SPI0_FIFO, 0xE3).write(SPI0_CS, 0).broken(),
        [MovedBeforeDone]
    );
    assert_eq!(
        ssd1306().write(SPI0_CLK, 250).write(GPCLR0, ADC_SELECT).commands(&[0xE3]).broken(),
        [TwoDevicesSelected]
    );
    assert_eq!(ssd1306().transfer(1 << 22, &[0xE3]).broken(), [BytesDuringReset]);
    assert_eq!(
        Driver::new(Chip::Ssd1306, PanelBus::Spi3).transfer(0, &[0x71, 0x80]).broken(),
        [PartialWord]
    );
    let on_i2c = || Driver::new(Chip::Ssd1306, PanelBus::I2c { address: 0x3C });
    assert_eq!(on_i2c().write(BSC1_DIV, 624).i2c(0x3C, &[0]).broken(), [I2cTiming]);
    assert_eq!(on_i2c().write(BSC1_DEL, 313).i2c(0x3C, &[0]).broken(), [I2cTiming]);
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
        ssd1306().write(SPI0_CLK, 24).commands(&[0xAE]).0.violations[0].to_string(),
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
fn an_input_follows_its_pull_unless_it_is_driven() {
    for model in [Model::Pi3, Model::Pi4] {
        let mut driver = ssd1306();
        driver.0.model = model;
        let levels = |driver: &mut Driver| {
            let levels = driver.access(false, GPLEV0, 0).0.answer().unwrap();
            [2, 5, 17].map(|pin| levels >> pin & 1)
        };
        assert_eq!(levels(&mut driver), [1, 1, 0]);
        // Each chip's way of pulling 17 up and 5 down does nothing on the other.
        driver.write(GPPUD, 2).write(GPPUDCLK0, 1 << 17).write(GPIO_PUP_PDN_CNTRL_REG0, 2 << 10);
        assert_eq!(levels(&mut driver), if model == Model::Pi3 { [1, 1, 1] } else { [1, 0, 0] });
        driver.write(GPPUD, 1).write(GPPUDCLK0, 1 << 5).write(GPIO_PUP_PDN_CNTRL_REG1, 1 << 2);
        assert_eq!(levels(&mut driver), [1, 0, 1]);
        driver.0.force(17, Some(false));
        driver.0.force(5, Some(true));
        assert_eq!(levels(&mut driver), [1, 1, 0]);
    }
}

#[test]
fn the_mock_depends_on_nothing_of_oledpi_or_its_tool() {
    let manifest = include_str!("../../Cargo.toml");
    let dependencies = manifest.split_once("[dependencies]").unwrap().1;
    assert!(["oledpi", "clap", "axum", "tokio"].iter().all(|name| !dependencies.contains(name)));
}

#[test]
fn each_chip_has_its_own_supply_and_scroll_arguments() {
    use Rule::*;
    let broken = |chip, commands: &[u8]| {
        Driver::new(chip, PanelBus::Spi4 { dc: 25 }).commands(commands).broken()
    };
    for (chip, commands, rules) in [
        (Chip::Ssd1309, &[0xAF][..], &[][..]),
        (Chip::Ssd1309, &[0x8D], &[InvalidCommand]),
        (Chip::Ssd1305, &[0xAD, 0x8E, 0xAF, 0x20, 0, 0x21, 4, 131], &[]),
        (Chip::Ssd1305, &[0x8D], &[InvalidCommand]),
        (Chip::Ssd1315, &[0x8D, 0x95, 0xAF], &[]),
        (Chip::Ssd1306, &[0x8D, 0x95], &[InvalidArgument]),
        (Chip::Sh1106, &[0xAD, 0x8B, 0xAF], &[]),
        (Chip::Sh1106, &[0xAF, 0xAD, 0x8B], &[InvalidCommand]),
        (Chip::Ssd1306, &[0x26, 0, 0, 0, 7, 0, 0xFF], &[]),
        (Chip::Ssd1315, &[0x26, 0, 0, 0, 7, 0, 0xFF], &[InvalidArgument]),
        (Chip::Ssd1309, &[0x26, 0, 0, 0, 7, 0, 0xFF, 0x2F], &[InvalidArgument]),
        (Chip::Ssd1305, &[0x26, 0, 0, 0, 7, 0, 0xFF], &[InvalidCommand]),
        (Chip::Ssd1309, &[0xFD, 0x16, 0xFF, 0xFD, 0x12], &[]),
    ] {
        assert_eq!(broken(chip, commands), rules, "{chip} {commands:02x?}");
    }
    assert_eq!(
        Driver::new(Chip::Ssd1305, PanelBus::Spi3).transfer(0, &[0]).broken(),
        [DcNotDriven]
    );

    let glass = Glass { external_supply: true, ..Glass::find(Chip::Ssd1306, 128, 64).unwrap() };
    let mut driver = ssd1306();
    driver.0.panel = oledpi_mock::oled::Module::new(glass, 1);
    assert!(driver.commands(&[0xAF]).broken().is_empty() && driver.0.panel.is_lit());
    assert_eq!(driver.commands(&[0x8D, 0x14]).broken(), [PumpWithExternalSupply]);
}
