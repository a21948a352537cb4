//! What a PC makes of the keyboard's reports.

use std::{format, string::String};

use crate::kernel::features::keyboard::{
    layout::{ALT_GR, Layout, SHIFT, Stroke, compositions, is_dead},
    names::{KEYS, MEDIA, MODIFIERS},
};

/// The text that a PC has been typed. Other keys stand in it as `<ctrl+c>` or `<volume_up>`.
#[derive(Clone, Default)]
pub struct Transcript {
    /// So far.
    pub text: String,
    layout: Layout,
    last: [u8; 8],
    accent: Option<char>,
    /// Modifiers that have gone down, with no key since.
    lone_modifiers: u8,
}

fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: T) -> Option<&'static str> {
    table.iter().find(|(_, known)| *known == value)?.0.split(' ').next()
}

fn prefix(modifiers: u8) -> String {
    let names = (0..8).filter_map(|bit| name_in(MODIFIERS, modifiers & 1 << bit));
    names.flat_map(|name| [name, "+"]).collect()
}

impl Transcript {
    /// For a PC that is set to `layout`.
    pub fn new(layout: Layout) -> Self {
        Self { layout, ..Self::default() }
    }

    /// Takes the keyboard's report of eight bytes, or the media keys' of two.
    pub fn hear(&mut self, report: &[u8]) {
        if let &[low, high] = report
            && let Some(name) = name_in(MEDIA, u16::from_le_bytes([low, high]))
        {
            self.text += &format!("<{}{name}>", prefix(core::mem::take(&mut self.lone_modifiers)));
        }
        let Ok(report @ [modifiers, _, keys @ ..]) = <[u8; 8]>::try_from(report) else { return };
        let before = core::mem::replace(&mut self.last, report);
        self.lone_modifiers |= modifiers & !before[0];
        if modifiers == 0 && self.lone_modifiers != 0 {
            self.text += &format!(
                "<{}>",
                prefix(core::mem::take(&mut self.lone_modifiers)).trim_end_matches('+')
            );
        }
        for usage in keys.into_iter().filter(|usage| *usage != 0 && !before[2..].contains(usage)) {
            self.lone_modifiers = 0;
            self.press(Stroke { modifiers, usage });
        }
    }

    fn press(&mut self, stroke: Stroke) {
        let character_of = |stroke: Stroke| {
            self.layout.keys().find(|&(_, known)| known == stroke).map(|(character, _)| character)
        };
        let plain = character_of(Stroke { modifiers: 0, ..stroke });
        match character_of(stroke).filter(|_| stroke.modifiers & !(SHIFT | ALT_GR) == 0) {
            Some(accent) if is_dead(accent) => self.accent = Some(accent),
            Some(character) => {
                let composed = self
                    .accent
                    .take()
                    .and_then(|accent| compositions(accent).find(|&(base, _)| base == character));
                self.text.push(composed.map_or(character, |(_, result)| result));
            }
            None => {
                let name = name_in(KEYS, stroke.usage)
                    .map_or_else(|| plain.unwrap_or('?').into(), String::from);
                self.text += &format!("<{}{name}>", prefix(stroke.modifiers));
            }
        }
    }
}
