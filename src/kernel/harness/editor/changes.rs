//! The changes that the page can ask for.

use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use serde_json::Value;

use super::{
    action,
    document::{Document, Outcome},
    preview::Preview,
};
use crate::{
    board::Gpio,
    kernel::{
        features::Configs,
        settings::{ALL_LAYERS, Matrix},
    },
};

/// The pins that nothing else is likely to want come first.
const PINS_FOR_KEYS: [u8; 24] =
    [5, 6, 13, 16, 19, 20, 21, 26, 12, 17, 27, 22, 23, 24, 4, 25, 18, 7, 8, 9, 10, 11, 0, 1];
/// What a HAT stands for, and any word in the file would override.
const OF_A_HAT: [&str; 7] = ["panel", "chip", "bus", "address", "dc", "reset", "keys"];

/// Keeps the first of `kept`, and adds free ones.
fn choose_pins(
    kept: &[Gpio],
    count: usize,
    free: &mut impl Iterator<Item = Gpio>,
) -> Outcome<String> {
    let pins = Vec::from_iter(
        kept.iter().copied().chain(free).take(count).map(|pin| pin.number().to_string()),
    );
    (pins.len() == count)
        .then(|| pins.join(","))
        .ok_or("There are not enough free pins for that.".into())
}

fn free_pins(configs: &Configs) -> impl Iterator<Item = Gpio> {
    PINS_FOR_KEYS.into_iter().filter_map(Gpio::new).filter(|&pin| configs.owners.of(pin).is_none())
}

/// `boot` gives what comes of the document as it is. Only a change that chooses pins needs that.
pub fn apply(
    change: &Value,
    document: &mut Document,
    boot: impl FnOnce() -> Outcome<Preview>,
) -> Outcome {
    let text = |name: &str| change[name].as_str().unwrap_or("");
    let number = |name: &str| change[name].as_u64().unwrap_or(0).min(255) as u8;
    let (layer, name, value) = (number("layer"), text("name").trim(), text("value"));
    if usize::from(layer) > document.layers.len() {
        return Err("That layer is no longer there.".into());
    }
    match text("what") {
        "word" => document.set(layer, name, change["value"].as_str()),
        "binding" => {
            let binding = action::binding(text("kind"), value, change["isHeld"] == true);
            document.set(layer, name, Some(&binding))
        }
        "hat" if value.is_empty() => {
            document.set(ALL_LAYERS, "hat", None)?;
            [("panel", "128x64"), ("bus", "i2c")]
                .into_iter()
                .try_for_each(|(word, value)| document.set(ALL_LAYERS, word, Some(value)))
        }
        "hat" => {
            OF_A_HAT
                .into_iter()
                .chain(["matrix"])
                .try_for_each(|word| document.set(ALL_LAYERS, word, None))?;
            document.set(ALL_LAYERS, "hat", Some(value))
        }
        "matrix" => {
            let [rows, columns] = ["rows", "columns"].map(|name| usize::from(number(name)));
            if rows * columns > Matrix::MOST_KEYS.into() {
                return Err(format!("A matrix may have up to {} keys.", Matrix::MOST_KEYS));
            }
            let preview = boot()?;
            let matrix = preview.configs().keys.wiring.matrix.as_ref();
            let free = &mut free_pins(preview.configs());
            let row_pins = choose_pins(matrix.map_or(&[], Matrix::rows), rows, free)?;
            let column_pins = choose_pins(matrix.map_or(&[], Matrix::columns), columns, free)?;
            document.set(
                ALL_LAYERS,
                "matrix",
                (rows * columns > 0).then_some(&format!("{row_pins}/{column_pins}")),
            )
        }
        "encoder" if change["isThere"] == true => {
            let pins = choose_pins(&[], 2, &mut free_pins(boot()?.configs()))?;
            document.set(ALL_LAYERS, "encoder", Some(&pins))
        }
        "encoder" => document.set(ALL_LAYERS, "encoder", None),
        "add" => document.add_layer(name),
        "rename" => document.rename_layer(layer, name),
        "copy" => document.copy_layer(layer, name),
        "swap" => {
            document.swap_layers(layer, number("other"));
            Ok(())
        }
        "remove" => document.remove_layer(layer),
        "text" => document.retype(value),
        "utf8" => {
            document.convert_to_utf8();
            Ok(())
        }
        other => Err(format!("There is no change called {other}.")),
    }
}
