//! What the kernel of 134e1b7 cannot follow. It is the one that offers `files` but not `force`.

use std::{format, string::String};

use super::document::{Document, Kind, Line};
use crate::kernel::{
    features::keyboard::{Chord, Code, Layout, service::layer_in},
    service::split,
    settings::Role,
};

const COMMENT: &str = "a comment at the end of a line";
const LATER_WORDS: [&str; 6] = ["buzzer_rest", "follow_pc", "log", "orbital", "shift", "stale"];

fn later_command(command: &str) -> Option<&'static str> {
    let (name, rest) = split(command);
    let code = Chord::parse(rest, Layout::default()).ok().map(|chord| chord.code);
    match (&*name.to_ascii_lowercase(), code) {
        ("hold", _) if layer_in(rest).is_some() => Some("a layer that is held"),
        ("move", _) | ("press" | "hold", Some(Code::Button(_) | Code::Motion(_))) => {
            Some("the mouse")
        }
        ("check", _) => Some("check"),
        ("save", _) if !rest.trim().is_empty() => Some("save force"),
        _ => None,
    }
}

fn later_feature(line: &Line) -> Option<&str> {
    let (name, value, comment, goes_on) = match &line.kind {
        Kind::Word { name, value, comment, goes_on } => (name, value, comment, goes_on),
        Kind::Section(name) => return line.text[name.end..].contains('#').then_some(COMMENT),
        _ => return None,
    };
    match &**name {
        _ if comment.is_some() => Some(COMMENT),
        _ if *goes_on => Some("+="),
        _ if name.starts_with(Role::Again.prefix()) => Some("a second press"),
        "usb" if line.text[value.clone()].eq_ignore_ascii_case("bios") => Some("usb = bios"),
        word if LATER_WORDS.contains(&word) => Some(word),
        _ => line.commands().into_iter().find_map(later_command),
    }
}

/// Each line that it would not follow, and why.
pub fn objections(document: &Document) -> impl Iterator<Item = (usize, String)> {
    (1..).zip(&document.lines).filter_map(|(number, line)| {
        Some((
            number,
            format!(
                "this board's kernel is too old for {}; `oledpi install` gives it a new one",
                later_feature(line)?
            ),
        ))
    })
}
