//! The changes that the page can ask for.

use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use serde::Deserialize;

use super::{
    action::Action,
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
/// The wiring that a HAT replaces. Any such word in the file would win over the HAT's.
const OF_A_HAT: [&str; 8] = ["panel", "chip", "bus", "address", "dc", "reset", "keys", "matrix"];

/// A `layer` is counted from 1, and 0 is what stands above the first.
#[derive(Deserialize)]
#[serde(tag = "what", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Change {
    // With no value, the word's lines go.
    Word { layer: u8, name: String, value: Option<String> },
    Binding { layer: u8, name: String, action: Action },
    Hat { name: Option<String> },
    Matrix { rows: usize, columns: usize },
    Encoder { is_there: bool },
    // These five are about layers.
    Add { name: String },
    Rename { layer: u8, name: String },
    Copy { layer: u8, name: String },
    Swap { layer: u8, other: u8 },
    Remove { layer: u8 },
    // The whole file's.
    Text { value: String },
    Utf8,
}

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

fn set_the_hat(hat: Option<&str>, document: &mut Document) -> Outcome {
    if hat.is_some() {
        OF_A_HAT.into_iter().try_for_each(|word| document.set(ALL_LAYERS, word, None))?;
    } else {
        document.set(ALL_LAYERS, "panel", Some("128x64"))?;
        document.set(ALL_LAYERS, "bus", Some("i2c"))?;
    }
    document.set(ALL_LAYERS, "hat", hat)
}

/// The value of `matrix`, or `None` for one with no keys.
fn wire_a_matrix(rows: usize, columns: usize, configs: &Configs) -> Outcome<Option<String>> {
    if rows.saturating_mul(columns) > Matrix::MOST_KEYS.into() {
        return Err(format!("A matrix may have up to {} keys.", Matrix::MOST_KEYS));
    }
    let (matrix, free) = (configs.keys.wiring.matrix.as_ref(), &mut free_pins(configs));
    let row_pins = choose_pins(matrix.map_or(&[], Matrix::rows), rows, free)?;
    let column_pins = choose_pins(matrix.map_or(&[], Matrix::columns), columns, free)?;
    Ok((rows * columns > 0).then(|| format!("{row_pins}/{column_pins}")))
}

impl Change {
    /// `boot` gives what comes of the document as it is. Only a change that chooses pins needs that.
    pub fn apply(
        self,
        document: &mut Document,
        boot: impl FnOnce() -> Outcome<Preview>,
    ) -> Outcome {
        match self {
            Self::Word { layer, name, value } => document.set(layer, &name, value.as_deref())?,
            Self::Binding { layer, name, action } => {
                document.set(layer, &name, Some(&action.binding()))?
            }
            Self::Hat { name } => set_the_hat(name.as_deref(), document)?,
            Self::Matrix { rows, columns } => {
                let pins = wire_a_matrix(rows, columns, boot()?.configs())?;
                document.set(ALL_LAYERS, "matrix", pins.as_deref())?
            }
            Self::Encoder { is_there: true } => {
                let pins = choose_pins(&[], 2, &mut free_pins(boot()?.configs()))?;
                document.set(ALL_LAYERS, "encoder", Some(&pins))?
            }
            Self::Encoder { is_there: false } => document.set(ALL_LAYERS, "encoder", None)?,
            Self::Add { name } => document.add_layer(name.trim())?,
            Self::Rename { layer, name } => document.rename_layer(layer, name.trim())?,
            Self::Copy { layer, name } => document.copy_layer(layer, name.trim())?,
            Self::Swap { layer, other } => document.swap_layers(layer, other),
            Self::Remove { layer } => document.remove_layer(layer)?,
            Self::Text { value } => document.retype(&value)?,
            Self::Utf8 => document.convert_to_utf8(),
        }
        Ok(())
    }
}
