//! The manual's tables of settings and HATs, against the code.

use std::{format, string::ToString, vec::Vec};

use super::{Requested, Settings, hats::HATS};
use crate::{board::ChipSelect, kernel::settings::Bus};

/// The cells of each row that starts with `start`.
fn rows<'a>(page: &'a str, start: &str) -> Vec<Vec<&'a str>> {
    let rows = page.lines().filter(|line| line.starts_with(start));
    rows.map(|row| row.trim_matches('|').split('|').map(str::trim).collect()).collect()
}

fn in_backticks(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

fn parse(words: &str) -> Settings {
    Settings::parse(words.as_bytes(), &mut |problem| panic!("{words}: {problem}"))
}

#[test]
fn the_settings_table_has_every_word_with_true_values_and_defaults() {
    let table = rows(include_str!("../../../docs/settings.md"), "| `oled.");
    let mut listed: Vec<_> = table.iter().flat_map(|row| in_backticks(row[0])).collect();
    let mut real: Vec<_> = Requested::NAMES
        .concat()
        .into_iter()
        .chain(["on.KEY", "long.KEY", "label.KEY", "again.KEY"])
        .map(|key| format!("oled.{key}"))
        .collect();
    listed.sort_unstable();
    real.sort_unstable();
    assert_eq!(listed, real);

    for row in table {
        let word = in_backticks(row[0]).next().unwrap();
        for value in in_backticks(row[1]).filter(|value| !value.starts_with("COLUMN")) {
            Settings::parse(
                format!("{word}={}", value.replace('N', "4")).as_bytes(),
                &mut |problem| assert!(!problem.to_string().contains("bad value"), "{problem}"),
            );
        }
        if let Some(default) = in_backticks(row[2]).next().filter(|_| row[2].starts_with('`')) {
            let bus = if row[2].ends_with("if the panel is on I2C") { "oled.bus=i2c" } else { "" };
            assert_eq!(parse(&format!("{bus} {word}={default}")), parse(bus), "{word}");
        }
    }
}

#[test]
fn the_tables_of_hats_have_their_true_panels_and_pins() {
    let overview = rows(include_str!("../../../README.md"), "| ");
    let wiring = rows(include_str!("../../../docs/wiring.md"), "| `");
    for hat in &HATS {
        let name = format!("`{}`", hat.name);
        let settings = parse(&format!("oled.hat={}", hat.name));
        let row = overview.iter().find(|row| row[1] == name).expect(hat.name);
        assert_eq!(row[2], format!("{}x{}", settings.panel.width(), settings.panel.height()));
        assert_eq!(
            (row[3].contains("keys"), row[3].contains("fan")),
            (settings.keys.iter().count() > 0, settings.fan_runs_from_boot)
        );

        let row = wiring.iter().find(|row| row[0] == name).expect(hat.name).join(", ") + ",";
        let pin = |line| ChipSelect::from(line).pin().number();
        let bus = match settings.bus {
            Bus::Spi(dc) => format!("SPI, D/C {},", pin(dc)),
            _ => format!("I2C {:#04X},", settings.address),
        };
        let reset = settings.reset.map(|line| format!("reset {},", pin(line)));
        let fan = settings.fan_runs_from_boot.then(|| format!("at {:#04X},", settings.fan));
        let keys = settings.keys.iter().map(|(key, pin)| format!("{key} {},", pin.number()));
        for fact in keys.chain([bus]).chain(reset).chain(fan) {
            assert!(row.contains(&fact), "no {fact:?} in {row}");
        }
    }
}
