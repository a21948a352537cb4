//! Sets a key's label: in the largest font that has room, with signs of its own, and marked if it must be cut.

use embedded_graphics_core::prelude::*;
use heapless::{String, Vec};

use crate::display::{Font, Frame};

pub type Label = String<64, u8>;

/// Stands where a label is cut.
const CUT: char = '…';

/// Their spellings, the names of the keys that they stand for, and their columns, with bit 0 on top.
#[rustfmt::skip]
const SIGNS: [(&str, &str, &[u8]); 16] = [
    ("▶►⏵", "", &[0x7F, 0x3E, 0x1C, 0x08]),
    ("◀◄⏴", "", &[0x08, 0x1C, 0x3E, 0x7F]),
    ("▲", "", &[0x20, 0x30, 0x38, 0x3C, 0x38, 0x30, 0x20]),
    ("▼", "", &[0x04, 0x0C, 0x1C, 0x3C, 0x1C, 0x0C, 0x04]),
    ("⏸", "", &[0x7F, 0x7F, 0x00, 0x7F, 0x7F]),
    ("⏯", "play_pause", &[0x7F, 0x3E, 0x1C, 0x08, 0x00, 0x7F, 0x00, 0x7F]),
    ("⏹■", "media_stop", &[0x3E, 0x3E, 0x3E, 0x3E, 0x3E]),
    ("⏭", "next_track", &[0x7F, 0x3E, 0x1C, 0x08, 0x7F]),
    ("⏮", "previous_track", &[0x7F, 0x08, 0x1C, 0x3E, 0x7F]),
    ("🔊", "volume_up", &[0x1C, 0x1C, 0x3E, 0x7F, 0x00, 0x1C, 0x00, 0x41, 0x3E]),
    ("🔉🔈", "volume_down", &[0x1C, 0x1C, 0x3E, 0x7F, 0x00, 0x1C]),
    ("🔇", "mute", &[0x1C, 0x1C, 0x3E, 0x7F, 0x00, 0x14, 0x08, 0x14]),
    ("🎤🎙", "", &[0x0C, 0x10, 0x57, 0x77, 0x57, 0x10, 0x0C]),
    ("⏎↵", "enter kp_enter", &[0x10, 0x38, 0x54, 0x10, 0x10, 0x1E]),
    ("⌫", "backspace", &[0x08, 0x14, 0x22, 0x41, 0x55, 0x49, 0x55, 0x41, 0x7F]),
    ("⇥", "tab", &[0x08, 0x08, 0x08, 0x2A, 0x1C, 0x08, 0x3E]),
];
/// What the tiny font lacks.
const TINY_SIGNS: [(char, &[u8]); 5] = [
    (CUT, &[0x10, 0x00, 0x10]),
    ('←', &[0x04, 0x0E, 0x15, 0x04, 0x04]),
    ('→', &[0x04, 0x04, 0x15, 0x0E, 0x04]),
    ('↑', &[0x04, 0x02, 0x1F, 0x02, 0x04]),
    ('↓', &[0x04, 0x08, 0x1F, 0x08, 0x04]),
];
const SIGN_HEIGHT: u32 = 7;
const PLAIN_NAMES: [(&str, &str); 9] = [
    ("up", "↑"),
    ("down", "↓"),
    ("left", "←"),
    ("right", "→"),
    ("kp_plus", "+"),
    ("kp_minus", "-"),
    ("kp_asterisk", "*"),
    ("kp_slash", "/"),
    ("kp_dot", "."),
];

/// A key's name, which is the label of one that has none, becomes what a keyboard has printed on it.
pub fn label_of(text: &str) -> Label {
    let is_it = |names: &str| !text.is_empty() && names.split(' ').any(|name| name == text);
    let sign = SIGNS
        .iter()
        .find(|(_, names, _)| is_it(names))
        .map(|(spellings, ..)| &spellings[..spellings.ceil_char_boundary(1)]);
    let plain = PLAIN_NAMES.iter().find(|(name, _)| is_it(name)).map(|&(_, plain)| plain);
    let text = sign.or(plain).or(text.strip_prefix("kp_")).unwrap_or(text);
    // That one only asks for colour.
    text[..text.floor_char_boundary(64)]
        .chars()
        .filter(|&character| character != '\u{FE0F}')
        .collect()
}

/// With its top row, counted from the middle of the line.
fn sign(character: char, font: Font) -> Option<(&'static [u8], i32)> {
    let of_the_table = SIGNS.iter().find(|(spellings, ..)| spellings.contains(character));
    let tiny = TINY_SIGNS.iter().find(|&&(sign, _)| sign == character && font == Font::TINY);
    tiny.map(|&(_, columns)| (columns, -3)).or(of_the_table.map(|&(.., columns)| (columns, -4)))
}

/// Runs of the font's characters, each with the sign that ends it.
fn parts(line: &str, font: Font) -> impl Iterator<Item = (&str, Option<(&'static [u8], i32)>)> {
    line.split_inclusive(move |character: char| sign(character, font).is_some()).map(move |part| {
        let last =
            part.char_indices().next_back().and_then(|(at, last)| Some((at, sign(last, font)?)));
        last.map_or((part, None), |(at, sign)| (&part[..at], Some(sign)))
    })
}

/// Without the blank column at its end.
pub fn width_of(line: &str, font: Font) -> u32 {
    let widths = parts(line, font).map(|(text, sign)| {
        font.width_of(text) + sign.map_or(0, |(columns, _)| columns.len() as u32 + 1)
    });
    widths.sum::<u32>().saturating_sub(1)
}

pub fn draw_line(frame: &mut Frame, line: &str, font: Font, corner: Point, is_inverse: bool) {
    let (mut x, middle) = (corner.x, corner.y + font.cell().height as i32 / 2);
    for (text, sign) in parts(line, font) {
        if is_inverse {
            frame.write_inverse_at((x, corner.y), font, text)
        } else {
            frame.write_at((x, corner.y), font, text)
        }
        x += font.width_of(text) as i32;
        let Some((columns, top)) = sign else { continue };
        for column in columns {
            for row in (0..8).filter(|row| column >> row & 1 == 1) {
                frame.set_pixel(Point::new(x, middle + top + row), !is_inverse);
            }
            x += 1;
        }
        x += 1;
    }
}

/// A label that has been fitted into a key.
pub struct Setting {
    pub font: Font,
    pub lines: Vec<Label, 4>,
    pub is_whole: bool,
}

impl Setting {
    /// `chosen` is the font that `oled.font` names.
    pub fn new(label: &str, chosen: Font, room: Size) -> Self {
        let can_show = |font: &Font| parts(label, *font).all(|(text, _)| font.can_show(text));
        let mut fonts = [chosen.or_narrow(label, || true), Font::NARROW, Font::TINY]
            .into_iter()
            .filter(can_show);
        let smallest = fonts.clone().next_back().unwrap_or(chosen.or_narrow(label, || false));
        let whole = fonts.find_map(|font| {
            Some(Self::wrapped(label, font, room)).filter(|setting| setting.is_whole)
        });
        whole.unwrap_or_else(|| Self::wrapped(label, smallest, room))
    }

    /// No word is broken. What has no room is cut from the middle of the last line, since labels often differ only at the end.
    fn wrapped(label: &str, font: Font, room: Size) -> Self {
        let has_a_sign = SIGNS
            .iter()
            .any(|(spellings, ..)| label.contains(|character| spellings.contains(character)));
        // The lowest row of a cell is blank, but for a few tails.
        let pitch = font.cell().height.max(if has_a_sign { SIGN_HEIGHT + 1 } else { 0 });
        let rows = ((room.height + 1) / pitch).min(4) as usize;
        let fits = |line: &str| width_of(line, font) <= room.width;
        let (mut lines, mut rest) = (Vec::<Label, 4>::new(), label.trim());
        while !rest.is_empty() && lines.len() < rows {
            let gaps = rest
                .match_indices([' ', '_', '+', '/', '-'])
                .map(|(at, gap)| at + usize::from(!" _".contains(gap)));
            let ends = gaps.filter(|&end| end > 0 && lines.len() + 1 < rows).chain([rest.len()]);
            let Some(end) = ends.filter(|&end| fits(&rest[..end])).max() else { break };
            lines.extend(Label::try_from(&rest[..end]));
            rest = rest[end..].trim_start_matches([' ', '_']);
        }
        if let Some((at, last)) = rest.char_indices().next_back().filter(|_| lines.len() < rows) {
            let cut = |end: usize, last: Option<char>| {
                Label::from_iter(
                    rest[..rest.floor_char_boundary(end.min(56))]
                        .trim_end()
                        .chars()
                        .chain([CUT])
                        .chain(last),
                )
            };
            let tries = (1..=at)
                .rev()
                .map(|end| cut(end, Some(last)))
                .chain([cut(rest.ceil_char_boundary(1), None), cut(0, None)]);
            lines.extend(tries.into_iter().find(|line| fits(line)));
        }
        Self { font, lines, is_whole: rest.is_empty() }
    }
}
