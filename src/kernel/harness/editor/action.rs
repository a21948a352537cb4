//! A binding as a person chooses it: a kind, a value, and whether it lasts as long as the switch.

use std::{format, string::String, vec::Vec};

use serde_json::{Value, json};

use super::layers::layer_named_by;
use crate::kernel::{
    features::keyboard::{
        names::{self, MEDIA, MOUSE},
        service::ESCAPES,
    },
    service::split,
    settings::bindings::commands,
    text::unescape,
};

/// The first name of each media key, and of each of the mouse's.
pub fn media_keys() -> impl Iterator<Item = &'static str> {
    let lists = MEDIA.iter().map(|(names, _)| names).chain(MOUSE.iter().map(|(names, _)| names));
    lists.filter_map(|names| names.split(' ').next())
}

fn media_key(name: &str) -> Option<&'static str> {
    let meaning = |name: &str| (names::find(MEDIA, name), names::find(MOUSE, name));
    media_keys().find(|known| meaning(known) == meaning(name))
}

pub fn describe(binding: &str) -> Value {
    let all = Vec::from_iter(commands(binding));
    let (name, rest) = all.first().map_or(("", ""), |command| split(command));
    let (name, argument) = (&*name.to_ascii_lowercase(), rest.trim());
    let (kind, value): (&str, String) = match (&all[..], name) {
        ([], _) => ("nothing", String::new()),
        ([only], _) if let Some(layer) = layer_named_by(only) => ("layer", layer.into()),
        ([_], "press" | "hold") if let Some(key) = media_key(argument) => ("media", key.into()),
        ([_], "press" | "hold") => ("shortcut", argument.into()),
        ([_], "type") => ("text", unescape(rest.get(1..).unwrap_or(""), ESCAPES).collect()),
        _ => ("commands", all.join("\n")),
    };
    json!({ "kind": kind, "value": value, "isHeld": name == "hold", "commands": all.join("\n") })
}

fn escape(character: char) -> String {
    match ESCAPES.iter().chain(&[('\\', '\\')]).find(|(_, meaning)| *meaning == character) {
        Some((mark, _)) => format!("\\{mark}"),
        None => character.into(),
    }
}

/// The other way round.
pub fn binding(kind: &str, value: &str, is_held: bool) -> String {
    match (kind, is_held) {
        _ if value.is_empty() => String::new(),
        ("layer", true) => format!("hold layer {value}"),
        ("layer", false) => format!("layer {value}"),
        ("media" | "shortcut", _) => {
            format!(
                "{} {}",
                if is_held { "hold" } else { "press" },
                value.trim().replace(';', "semicolon")
            )
        }
        ("text", _) => format!("type {}", String::from_iter(value.chars().map(escape))),
        _ => Vec::from_iter(commands(value).map(closed)).join("; "),
    }
}

/// A text that ends in a lone backslash would take in the semicolon after it.
fn closed(command: &str) -> String {
    let takes_it_in = commands(&format!("{command}; next")).count() == 1;
    format!("{command}{}", if takes_it_in { "\\" } else { "" })
}
