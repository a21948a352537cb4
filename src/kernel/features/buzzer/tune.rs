//! RTTTL, the ring tones of old phones, as people paste it: `name:d=4,o=5,b=120:8c,8d,e.,p,2g#6`.

use core::time::Duration;

use crate::kernel::{Failure, Outcome, settings::Excerpt};

/// C to B in octave 8, in millihertz. A4 is 440 Hz.
const PITCHES: [u32; 12] = [
    4_186_009, 4_434_922, 4_698_636, 4_978_032, 5_274_041, 5_587_652, 5_919_911, 6_271_927,
    6_644_875, 7_040_000, 7_458_620, 7_902_133,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    /// `None` for a rest.
    pub millihertz: Option<u32>,
    pub length: Duration,
}

/// What a note need not say.
#[derive(Clone, Copy, Default)]
pub struct Defaults {
    fraction: u32,
    octave: u32,
    beats_a_minute: u32,
}

/// Returns the defaults and the notes. The name may hold colons, and may be left out with the defaults.
pub fn open(tune: &str) -> Outcome<(Defaults, &str)> {
    let mut parts = tune.trim().trim_matches(['"', '\'', ';']).rsplit(':');
    let notes = parts.next().unwrap_or("");
    let settings = parts.next().filter(|part| part.contains('='));
    let mut defaults = Defaults { fraction: 4, octave: 6, beats_a_minute: 63 };
    for setting in list(settings.unwrap_or("")) {
        let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
        let (place, range) = match name.trim() {
            "d" | "D" => (&mut defaults.fraction, 1..=128),
            "o" | "O" => (&mut defaults.octave, 0..=8),
            // Tunes from some collections have this, for the usual tempo.
            "b" | "B" if value.trim().parse() == Ok(0) => continue,
            "b" | "B" => (&mut defaults.beats_a_minute, 1..=2000),
            // Such as how often to loop.
            _ => continue,
        };
        let value = value.trim().parse().ok().filter(|value| range.contains(value));
        *place = value.ok_or_else(|| {
            Failure::new(format_args!(
                "bad '{}' in the tune; use {} to {}",
                Excerpt(setting.as_bytes()),
                range.start(),
                range.end()
            ))
        })?;
    }
    match list(notes).find(|note| defaults.note(note).is_none()) {
        Some(note) => Err(Failure::new(format_args!(
            "bad note '{}'; write them as in 8c#5.",
            Excerpt(note.as_bytes())
        ))),
        None if list(notes).next().is_none() => Err(Failure::new("the tune has no notes")),
        None => Ok((defaults, notes)),
    }
}

pub fn list(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty())
}

impl Defaults {
    pub fn note(self, text: &str) -> Option<Note> {
        // Dots and sharps turn up before the letter, after it, and after the octave.
        let is_a_mark = |character: char| matches!(character, '.' | '#' | '_' | ' ');
        let (at, letter) =
            text.match_indices(|character: char| character.is_ascii_alphabetic()).next()?;
        let number = |part: &str, default: u32| match part.trim_matches(is_a_mark) {
            "" => Some(default),
            digits => digits.parse().ok(),
        };
        let fraction =
            number(&text[..at], self.fraction).filter(|fraction| (1..=128).contains(fraction))?;
        let octave = number(&text[at + 1..], self.octave).filter(|&octave| octave <= 8)?;
        let semitone = match letter.as_bytes()[0].to_ascii_lowercase() {
            b'p' => None,
            b'h' => Some(11),
            letter => Some(b"c d ef g a b".iter().position(|&known| known == letter)?),
        };
        let semitone = semitone.map(|semitone| semitone + usize::from(text.contains(['#', '_'])));
        let plain = Duration::from_secs(240) / self.beats_a_minute / fraction;
        Some(Note {
            millihertz: semitone
                .map(|semitone| PITCHES[semitone % 12] << (semitone / 12) >> (8 - octave)),
            length: plain
                + (1..=text.matches('.').count().min(3)).map(|dot| plain / (1 << dot)).sum(),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::{
        format,
        string::{String, ToString},
        vec::Vec,
    };

    use super::*;

    fn heard(tune: &str) -> String {
        let (defaults, notes) = match open(tune) {
            Ok(tune) => tune,
            Err(failure) => return failure.to_string(),
        };
        let notes = list(notes).map(|note| defaults.note(note).unwrap());
        Vec::from_iter(notes.map(|note| {
            format!("{}/{}", note.millihertz.unwrap_or(0) / 1000, note.length.as_millis())
        }))
        .join(" ")
    }

    #[test]
    fn tunes_as_people_paste_them() {
        for tune in [
            "Tune:d=4,o=4,b=120:a,8c#5.,2p,b,c5",
            "\"A long: name:D=4, O=4, B=120, l=1: A, 8C#.5, 2P, H, B#,\";",
            ":b=120,o=4:a,8.c_5,2p,b4,4c5",
            "b=120:a4,8#c5.,2p,b4,c5",
        ] {
            assert_eq!(heard(tune), "440/500 554/375 0/1000 493/500 523/500", "{tune}");
        }
        assert_eq!((heard("a"), heard("x::128e#8")), ("1760/952".into(), "5587/29".into()));
        assert_eq!(heard("x:b=0:a"), heard("a"));
        for (tune, cause) in [
            ("x:b=2001:a", "bad 'b=2001'"),
            ("x:d=4:", "no notes"),
            ("a,0a", "bad note '0a'"),
            ("q", "bad note"),
            ("a9", "bad note"),
            ("ä", "bad note"),
        ] {
            assert!(heard(tune).contains(cause), "{tune}");
        }
    }
}
