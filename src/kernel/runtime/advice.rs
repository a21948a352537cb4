//! What is doubtful in a file that can be followed as it stands.

use core::fmt;

use embedded_graphics_core::prelude::{OriginDimensions, Size};

use crate::{
    display::Frame,
    kernel::{
        Key,
        features::{App, Configs},
        key::KeySet,
        program::apps::label_fits,
        service::split,
        settings::{Name, Role, bindings, file::Setting},
    },
};

const LOOKS_LIKE_A_COMMENT: &str =
    "the # and what follows count as text; give a comment its own line, or put the text in quotes";

pub struct Adviser<'a> {
    configs: &'a Configs,
    /// The picture's, once it is turned.
    size: Size,
    /// For each layer and role.
    seen: [[KeySet; Role::ALL.len()]; 65],
}

impl<'a> Adviser<'a> {
    pub fn new(configs: &'a Configs) -> Self {
        let mut frame = Frame::new(configs.screen.panel);
        frame.set_rotation(configs.screen.rotation);
        Self { configs, size: frame.size(), seen: [[KeySet::NONE; _]; _] }
    }

    /// As the end of a message, unless the board has none.
    pub fn list_of_keys(&self) -> impl fmt::Display + use<'a> {
        let wiring = &self.configs.keys.wiring;
        fmt::from_fn(move |f| {
            let mut before = "; this board's keys are ";
            let last = wiring.matrix.and_then(|matrix| matrix.iter().last()).map(|(key, ..)| key);
            for key in Key::all().filter(|&key| wiring.has(key)) {
                match key {
                    Key::Matrix(2..) if Some(key) == last => write!(f, " to {key}")?,
                    Key::Matrix(2..) => {}
                    _ => write!(f, "{}{key}", core::mem::replace(&mut before, ", "))?,
                }
            }
            Ok(())
        })
    }

    pub fn advise(&mut self, line: &Setting<'_>, advise: &mut dyn FnMut(&dyn fmt::Display)) {
        if line.seems_to_hold_a_comment {
            advise(&LOOKS_LIKE_A_COMMENT);
        }
        let (Name::OfKey(role, key), value) = (line.entry.name, line.entry.value) else { return };
        let seen = &mut self.seen[usize::from(line.entry.layer)][role as usize];
        if seen.contains(key) && !line.goes_on {
            advise(&"this layer has that twice, and only the later counts");
        }
        seen.set(key, true);

        let Configs { keys, general, fonts, .. } = self.configs;
        let has_key = |key: Key| keys.wiring.has(key);
        // Without any, the keys are pressed by the console or the web page.
        if !has_key(key) && Key::all().any(has_key) && !line.goes_on {
            advise(&format_args!("there is no such key{}", self.list_of_keys()));
        }
        if role != Role::Label {
            let last = bindings::commands(value).last().unwrap_or("");
            if split(last).0.eq_ignore_ascii_case("type")
                && !value.ends_with(last)
                && value.ends_with(';')
            {
                advise(&r"the ; at its end is not typed; write \; for that");
            }
        } else if general.app == App::Pad
            && fonts.file.is_none()
            && !label_fits(value, key, self.size, keys.wiring.matrix, &has_key)
        {
            advise(&"it does not fit its key, and is cut");
        }
    }
}
