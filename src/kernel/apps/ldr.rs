//! A light-dependent resistor on channel 0 of the MCP3008.

use core::time::Duration;

use embedded_graphics_core::prelude::*;

use super::{History, Surroundings, chart, draw_text, label};
use crate::{
    devices::mcp3008::{Channel, FULL_SCALE},
    display::{Font, Frame},
};

const PERIOD: Duration = Duration::from_secs(2);
const BAR_HEIGHT: u32 = 6;

pub fn draw(frame: &mut Frame, surroundings: Surroundings<'_>, history: &mut History) -> Duration {
    let reading = surroundings.adc.and_then(|adc| adc.read(Channel::CH0).ok());
    let text = match reading {
        Some(value) => label(format_args!("LDR = {value:4}")),
        None => label(format_args!("LDR = ----")),
    };
    let _ = writeln!(surroundings.console, "{text}");

    let Size { width, height } = frame.size();
    let fits = |font: Font| text.len() as u32 * font.cell().width <= width;
    let font = if fits(surroundings.font) { surroundings.font } else { Font::NARROW };
    let columns = (width / font.cell().width) as usize;
    // On a portrait panel the value goes under its name.
    let row_length = if fits(font) { text.len() } else { columns.min(6) };
    let mut top = 0;
    for row in text.as_bytes().chunks(row_length) {
        draw_text(frame, font, (0, top), str::from_utf8(row).unwrap_or(""), false);
        top += 8;
    }

    if let Some(value) = reading {
        history.write(value.into());
        let filled = u32::from(value) * (width - 2) / u32::from(FULL_SCALE);
        frame.fill(0..width, top + 1..top + 1 + BAR_HEIGHT, true);
        frame.fill(1 + filled..width - 1, top + 2..top + BAR_HEIGHT, false);
    }
    chart::draw(frame, 0..width, top + BAR_HEIGHT + 3..height, history, 0..=FULL_SCALE.into());
    PERIOD
}
