//! A sensor: channel 0 of an MCP3008 that shares SPI0 with the panel, in large figures.
//!
//! `cargo boot --example voltmeter -- --set adc=gpio24 --adc 0=512`

#![no_std]
#![no_main]

use oledpi::{
    board::{ChipSelect, Gpio},
    devices::mcp3008::{self, Channel, Mcp3008},
    prelude::*,
};

const REFERENCE_MILLIVOLTS: u32 = 3300;

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let select = ChipSelect::Gpio(Gpio::pin::<24>());
    let mut adc = Mcp3008::new(board.spi(select, mcp3008::CLOCK_HZ)?);
    let mut terminal = Terminal::with_font(open_display(&mut board)?, Font::NARROW.double_size());
    loop {
        let millivolts = u32::from(adc.read(Channel::CH0)?) * REFERENCE_MILLIVOLTS / 1024;
        terminal.clear();
        write!(terminal, "{}.{:02}V", millivolts / 1000, millivolts % 1000 / 10)?;
        terminal.screen_mut().flush()?;
        board.sleep(Duration::from_millis(200));
    }
}
