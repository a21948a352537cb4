//! The registers that the mock follows, as offsets from the peripheral base, and their bits.

macro_rules! registers {
    ($($name:ident = $offset:literal, $label:literal;)*) => {
        $(#[doc = $label] pub const $name: u64 = $offset;)*

        /// The name of the register at `offset`, as in the manual.
        pub fn name(offset: u64) -> Option<&'static str> {
            match offset {
                $($name => Some($label),)*
                _ => None,
            }
        }
    };
}

registers! {
    SYSTEM_TIMER_CS = 0x3000, "system timer CS";
    SYSTEM_TIMER_CLO = 0x3004, "system timer CLO";
    SYSTEM_TIMER_CHI = 0x3008, "system timer CHI";
    DMA0_CS = 0x7000, "DMA0 CS";
    IRQ_BASIC_PENDING = 0xB200, "IRQ basic pending";
    IRQ_PENDING_1 = 0xB204, "IRQ pending 1";
    IRQ_PENDING_2 = 0xB208, "IRQ pending 2";
    MAILBOX_READ = 0xB880, "mailbox READ";
    MAILBOX_STATUS = 0xB898, "mailbox STATUS";
    PM_RSTC = 0x10_001C, "PM RSTC";
    PM_WDOG = 0x10_0024, "PM WDOG";
    GPFSEL0 = 0x20_0000, "GPFSEL0";
    GPFSEL1 = 0x20_0004, "GPFSEL1";
    GPFSEL2 = 0x20_0008, "GPFSEL2";
    GPFSEL5 = 0x20_0014, "GPFSEL5";
    GPSET0 = 0x20_001C, "GPSET0";
    GPSET1 = 0x20_0020, "GPSET1";
    GPCLR0 = 0x20_0028, "GPCLR0";
    GPCLR1 = 0x20_002C, "GPCLR1";
    GPLEV0 = 0x20_0034, "GPLEV0";
    GPEDS0 = 0x20_0040, "GPEDS0";
    GPPUD = 0x20_0094, "GPPUD";
    GPPUDCLK0 = 0x20_0098, "GPPUDCLK0";
    GPIO_PUP_PDN_CNTRL_REG0 = 0x20_00E4, "GPIO_PUP_PDN_CNTRL_REG0";
    GPIO_PUP_PDN_CNTRL_REG1 = 0x20_00E8, "GPIO_PUP_PDN_CNTRL_REG1";
    UART0_FR = 0x20_1018, "UART0 FR";
    SPI0_CS = 0x20_4000, "SPI0 CS";
    SPI0_FIFO = 0x20_4004, "SPI0 FIFO";
    SPI0_CLK = 0x20_4008, "SPI0 CLK";
    SPI0_DC = 0x20_4014, "SPI0 DC";
    BSC0_S = 0x20_5004, "BSC0 S";
    AUX_MU_IO = 0x21_5040, "AUX_MU_IO";
    AUX_MU_LSR = 0x21_5054, "AUX_MU_LSR";
    AUX_MU_STAT = 0x21_5064, "AUX_MU_STAT";
    AUX_SPI1_STAT = 0x21_5088, "SPI1 STAT";
    BSC1_C = 0x80_4000, "BSC1 C";
    BSC1_S = 0x80_4004, "BSC1 S";
    BSC1_DLEN = 0x80_4008, "BSC1 DLEN";
    BSC1_A = 0x80_400C, "BSC1 A";
    BSC1_FIFO = 0x80_4010, "BSC1 FIFO";
    BSC1_DIV = 0x80_4014, "BSC1 DIV";
    BSC1_DEL = 0x80_4018, "BSC1 DEL";
    BSC1_CLKT = 0x80_401C, "BSC1 CLKT";
    CORE0_IRQ_SOURCE = 0x100_0060, "core 0 IRQ source";
}

/// Bits of [`SPI0_CS`].
pub(super) mod spi_cs {
    pub const SELECT: u32 = 0b11;
    pub const CPHA: u32 = 1 << 2;
    pub const CPOL: u32 = 1 << 3;
    pub const CLEAR_TX: u32 = 1 << 4;
    pub const CLEAR_RX: u32 = 1 << 5;
    pub const TA: u32 = 1 << 7;
    pub const DONE: u32 = 1 << 16;
    pub const RXD: u32 = 1 << 17;
    pub const TXD: u32 = 1 << 18;
    pub const RXR: u32 = 1 << 19;
    pub const RXF: u32 = 1 << 20;
    pub const CSPOL0: u32 = 1 << 21;
}

/// Bits of [`BSC1_C`].
pub(super) mod bsc_c {
    pub const READ: u32 = 1;
    pub const CLEAR: u32 = 0b11 << 4;
    pub const ST: u32 = 1 << 7;
    pub const I2CEN: u32 = 1 << 15;
}

/// Bits of [`BSC1_S`].
pub(super) mod bsc_s {
    pub const TA: u32 = 1;
    pub const DONE: u32 = 1 << 1;
    pub const TXW: u32 = 1 << 2;
    pub const RXR: u32 = 1 << 3;
    pub const TXD: u32 = 1 << 4;
    pub const RXD: u32 = 1 << 5;
    pub const TXE: u32 = 1 << 6;
    pub const RXF: u32 = 1 << 7;
    pub const ERR: u32 = 1 << 8;
}

/// Those of `bits` that are true.
pub(super) fn flags<const N: usize>(bits: [(u32, bool); N]) -> u32 {
    bits.into_iter().filter(|&(_, is_set)| is_set).map(|(bit, _)| bit).sum()
}

/// Whether writing `value` to [`PM_RSTC`] arms the watchdog.
pub fn arms_the_watchdog(value: u32) -> bool {
    const PASSWORD: u32 = 0x5A;
    const FULL_RESET: u32 = 0b10;
    value >> 24 == PASSWORD && value >> 4 & 0b11 == FULL_RESET
}
