//! A binding as a person chooses it: a kind, a value, and whether it lasts as long as the switch.

use std::{format, string::String, vec::Vec};

use serde::{Deserialize, Serialize};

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

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    Nothing,
    Shortcut,
    Text,
    Media,
    Layer,
    Commands,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Action {
    kind: Kind,
    value: String,
    is_held: bool,
}

/// The first name of each media key, and of each of the mouse's.
pub fn media_keys() -> impl Iterator<Item = &'static str> {
    let lists = MEDIA.iter().map(|(names, _)| names).chain(MOUSE.iter().map(|(names, _)| names));
    lists.filter_map(|names| names.split(' ').next())
}

fn media_key(name: &str) -> Option<&'static str> {
    let meaning = |name: &str| (names::find(MEDIA, name), names::find(MOUSE, name));
    media_keys().find(|known| meaning(known) == meaning(name))
}

fn escape(character: char) -> String {
    match ESCAPES.iter().chain(&[('\\', '\\')]).find(|(_, meaning)| *meaning == character) {
        Some((mark, _)) => format!("\\{mark}"),
        None => character.into(),
    }
}

/// A text that ends in a lone backslash would take in the semicolon after it.
fn closed(command: &str) -> String {
    let takes_it_in = commands(&format!("{command}; next")).count() == 1;
    format!("{command}{}", if takes_it_in { "\\" } else { "" })
}

impl Action {
    pub fn of(binding: &str) -> Self {
        let all = Vec::from_iter(commands(binding));
        let (name, rest) = all.first().map_or(("", ""), |command| split(command));
        let (name, argument) = (&*name.to_ascii_lowercase(), rest.trim());
        let (kind, value) = match (&all[..], name) {
            ([], _) => (Kind::Nothing, String::new()),
            ([only], _) if let Some(layer) = layer_named_by(only) => (Kind::Layer, layer.into()),
            ([_], "press" | "hold") if let Some(key) = media_key(argument) => {
                (Kind::Media, key.into())
            }
            ([_], "press" | "hold") => (Kind::Shortcut, argument.into()),
            ([_], "type") => (Kind::Text, unescape(rest.get(1..).unwrap_or(""), ESCAPES).collect()),
            _ => (Kind::Commands, all.join("\n")),
        };
        Self { kind, value, is_held: name == "hold" }
    }

    pub fn binding(&self) -> String {
        let value = &self.value;
        match self.kind {
            _ if value.is_empty() => String::new(),
            Kind::Nothing => String::new(),
            Kind::Layer if self.is_held => format!("hold layer {value}"),
            Kind::Layer => format!("layer {value}"),
            Kind::Media | Kind::Shortcut => {
                let command = if self.is_held { "hold" } else { "press" };
                format!("{command} {}", value.trim().replace(';', "semicolon"))
            }
            Kind::Text => format!("type {}", String::from_iter(value.chars().map(escape))),
            Kind::Commands => Vec::from_iter(commands(value).map(closed)).join("; "),
        }
    }
}
