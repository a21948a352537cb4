//! What a PC makes of the keyboard's reports.

use std::{format, string::String};

use crate::board::usb::KeyReport;
use crate::kernel::features::keyboard::{
    layout::{ALT_GR, Layout, SHIFT, Stroke, compositions, is_dead},
    names::{KEYS, MEDIA, MODIFIERS, MOUSE, name_in},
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
    buttons: u8,
    media: u16,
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

    fn add(&mut self, name: &str) {
        self.lone_modifiers = 0;
        self.text += &format!("<{}{name}>", prefix(self.last[0]));
    }

    /// Takes the keyboard's report of eight bytes, the media keys' of three or two, or the mouse's of six.
    pub fn hear(&mut self, report: &[u8]) {
        match *report {
            [low, high] | [_, low, high] => name_in(MEDIA, u16::from_le_bytes([low, high]))
                .into_iter()
                .for_each(|name| self.add(name)),
            [_, buttons, x, y, wheel, pan] => {
                let pressed = buttons & !core::mem::replace(&mut self.buttons, buttons);
                let [x, y, wheel, pan] = [x, y, wheel, pan].map(u8::cast_signed);
                let all = [
                    (pressed & 1, [0, 0]),
                    (pressed & 2, [0, 0]),
                    (pressed & 4, [0, 0]),
                    (0, [wheel, pan]),
                ];
                all.into_iter()
                    .filter_map(|one| name_in(MOUSE, one))
                    .for_each(|name| self.add(name));
                if (x, y) != (0, 0) {
                    self.add(&format!("move {x} {y}"));
                }
            }
            _ => {}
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

    /// As the board's three interfaces would send it.
    pub(super) fn hear_all_of(&mut self, report: KeyReport) {
        let (keys, media, mouse) = report.to_bytes();
        self.hear(&keys);
        if core::mem::replace(&mut self.media, report.media) != report.media {
            self.hear(&media);
        }
        self.hear(&mouse);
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
