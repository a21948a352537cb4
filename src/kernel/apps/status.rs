//! The status monitor. Its facts flow into as many lines as the panel needs, and the temperature
//! plot takes the room that is left.

use core::time::Duration;

use embedded_graphics_core::prelude::*;
use heapless::Vec;

use super::{History, Label, Surroundings, chart, draw_text, label};
use crate::{
    board::firmware,
    display::{Font, Frame},
};

const PERIOD: Duration = Duration::from_secs(1);
const FONT: Font = Font::NARROW;
const CELL: Size = FONT.cell();
/// The text's width on a letterbox panel, which has the plot at its side.
const COLUMNS_BESIDE_PLOT: u32 = 13;
/// When the lines do not all fit, each screenful stays for this many steps.
const STEPS_PER_SCREENFUL: u32 = 3;
/// The least range of the plot, in thousandths of a degree, so that noise does not look like news.
const LEAST_RANGE: i32 = 10_000;

struct Fact {
    text: Label,
    alarming: bool,
    starts_line: bool,
}

pub fn draw(
    frame: &mut Frame,
    surroundings: &Surroundings<'_>,
    history: &mut History,
    step: u32,
) -> Duration {
    let temperature = surroundings.board.temperature().ok();
    history.extend(temperature);

    let Size { width, height } = frame.size();
    let letterbox = width >= 3 * height;
    let columns = if letterbox { COLUMNS_BESIDE_PLOT } else { width / CELL.width };
    let rows = height / CELL.height;
    let facts = facts(surroundings, temperature, columns);

    let lines = flow(&facts, columns, &mut |_, _, _| {});
    let first_line = step / STEPS_PER_SCREENFUL % lines.div_ceil(rows) * rows;
    let mut last_row_end = 0;
    flow(&facts, columns, &mut |(column, line), character, alarming| {
        if let Some(row) = line.checked_sub(first_line).filter(|&row| row < rows) {
            let (x, y) = (column * CELL.width, row * CELL.height);
            draw_text(frame, FONT, (x, y), character.encode_utf8(&mut [0; 4]), alarming);
            if row + 1 == rows {
                last_row_end = x + CELL.width;
            }
        }
    });

    let (left, top) = match lines < rows {
        _ if letterbox => (columns * CELL.width + 2, 0),
        true => (0, lines * CELL.height + 1),
        false => (last_row_end + 2, height - CELL.height),
    };
    let low = history.iter().copied().min().unwrap_or(0).saturating_sub(LEAST_RANGE / 2);
    let high = history.iter().copied().max().unwrap_or(0).saturating_add(LEAST_RANGE / 2);
    chart::draw(frame, left..width, top..height, history, low..=high);
    PERIOD
}

fn facts(surroundings: &Surroundings<'_>, temperature: Option<i32>, columns: u32) -> Vec<Fact, 7> {
    let mut facts = Vec::new();
    let mut add = |text: Label, alarming: bool, starts_line: bool| {
        let _has_room = facts.push(Fact { text, alarming, starts_line });
    };

    let clock = match firmware::arm_megahertz() {
        Some(megahertz) => label(format_args!("{megahertz}MHz")),
        None => label(format_args!("?MHz")),
    };
    // The longest name that leaves room for the clock.
    let model = firmware::model();
    let short = if model.starts_with("Zero") { "Z2" } else { model };
    let names = [format_args!("Pi {model}"), format_args!("Pi {short}")].map(label);
    let name = names.into_iter().find(|name| name.len() + 1 + clock.len() <= columns as usize);
    add(name.unwrap_or_else(|| label(format_args!("{short}"))), false, true);
    add(clock, false, false);

    let seconds = surroundings.board.uptime().as_secs();
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    let uptime = match hours {
        0..10 => label(format_args!("up {hours}:{minutes:02}:{:02}", seconds % 60)),
        10..100 => label(format_args!("up {hours}h{minutes:02}m")),
        _ => label(format_args!("up {}d{:02}h", hours / 24, hours % 24)),
    };
    add(uptime, false, true);

    match temperature.map(|milli| (if milli < 0 { "-" } else { "" }, milli.unsigned_abs() / 100)) {
        Some((sign, tenths)) => {
            add(label(format_args!("{sign}{}.{}°C", tenths / 10, tenths % 10)), false, true)
        }
        None => add(label(format_args!("?°C")), true, true),
    }
    let health = firmware::health().ok();
    match health {
        Some(health) if health.under_voltage => add(label(format_args!("LOW V")), true, false),
        Some(health) if !health.throttled => add(label(format_args!("OK")), false, false),
        _ => {}
    }
    match surroundings.fan_percent {
        Some(percent) => add(label(format_args!("fan {percent}%")), false, true),
        None => add(label(format_args!("no fan")), false, true),
    }
    if health.is_some_and(|health| health.throttled) {
        add(label(format_args!("SLOW")), true, false);
    }
    facts
}

/// Gives each character its column and line, and returns the number of lines.
fn flow(facts: &[Fact], columns: u32, place: &mut dyn FnMut((u32, u32), char, bool)) -> u32 {
    let (mut column, mut line) = (0, 0);
    for fact in facts {
        if column > 0 {
            let fits = column + 1 + fact.text.chars().count() as u32 <= columns;
            (column, line) =
                if fits && !fact.starts_line { (column + 1, line) } else { (0, line + 1) };
        }
        for character in fact.text.chars() {
            if column == columns {
                (column, line) = (0, line + 1);
            }
            place((column, line), character, fact.alarming);
            column += 1;
        }
    }
    line + 1
}
