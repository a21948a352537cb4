//! From chords and texts to reports, one at a time. There is no I/O in here.
//!
//! A key takes two reports. The first lets go of the key before it and sets the modifiers, and the
//! second presses it. So equal letters are parted, and a remote desktop never loses a Shift.

use core::time::Duration;

use heapless::{Deque, Vec};

use super::{
    Chord, Code,
    layout::{CAPS_LOCK, Stroke},
};
use crate::{board::usb::KeyReport, kernel::Key};

pub const LONGEST_TEXT: usize = 2048;
/// The PC's lamp may lag this far behind our own tap of Caps Lock.
const LAMP_LAG: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
pub enum Step {
    /// With its own modifiers, and no others.
    Type(Stroke),
    /// Together with what is held.
    Tap(Chord),
    /// It stays down for as long as this switch.
    Hold(Key, Chord),
    /// Round a text. They are passed over unless Caps Lock was on.
    CapsOff(Stroke),
    CapsBack(Stroke),
}

#[derive(Default)]
pub struct Typist {
    /// Room for the longest text, all of it on dead keys.
    pub steps: Deque<Step, { 2 * LONGEST_TEXT + 8 }>,
    held: Vec<(Key, Chord), 64>,
    sent: KeyReport,
    must_restore_caps: bool,
    /// What Caps Lock is since our last tap, and when that was.
    caps_after_a_tap: Option<(bool, Duration)>,
}

impl KeyReport {
    fn has(&self, code: Code) -> bool {
        match code {
            Code::None => false,
            Code::Key(usage) => self.keys.contains(&usage),
            Code::Media(usage) => self.media == usage,
        }
    }

    /// A seventh key is left out.
    fn with(mut self, code: Code) -> Self {
        match code {
            Code::Key(usage) if !self.has(code) => {
                if let Some(slot) = self.keys.iter_mut().find(|slot| **slot == 0) {
                    *slot = usage;
                }
            }
            Code::Media(usage) => self.media = usage,
            _ => {}
        }
        self
    }

    fn only(self, is_kept: impl Fn(Code) -> bool) -> Self {
        let codes = self.keys.map(Code::Key).into_iter().chain([Code::Media(self.media)]);
        codes
            .filter(|&code| is_kept(code))
            .fold(Self { modifiers: self.modifiers, ..Self::default() }, Self::with)
    }
}

impl Typist {
    /// The PC has every key up.
    pub fn start_again(&mut self) {
        self.steps.clear();
        self.held.clear();
        self.sent = KeyReport::default();
        self.must_restore_caps = false;
    }

    /// Only Caps Lock is still put back.
    pub fn stop(&mut self) {
        let back = self.steps.iter().copied().find(|step| matches!(step, Step::CapsBack(_)));
        self.steps.clear();
        self.steps.extend(back);
        self.held.clear();
    }

    /// What its switch holds comes up. What it has yet to press is only tapped.
    pub fn let_go(&mut self, switch: Key) {
        self.held.retain(|&(key, _)| key != switch);
        for step in &mut self.steps {
            if let Step::Hold(key, chord) = *step
                && key == switch
            {
                *step = Step::Tap(chord);
            }
        }
    }

    pub fn is_done(&self) -> bool {
        self.steps.is_empty() && self.sent == self.at_rest()
    }

    fn at_rest(&self) -> KeyReport {
        self.held.iter().fold(KeyReport::default(), |report, (_, chord)| KeyReport {
            modifiers: report.modifiers | chord.modifiers,
            ..report.with(chord.code)
        })
    }

    /// The next report, and the same without the key that it only taps.
    pub fn next_report(
        &mut self,
        caps_lamp: bool,
        now: Duration,
    ) -> Option<(KeyReport, KeyReport)> {
        let wanted = self.next_wanted(caps_lamp, now);
        let report = if wanted.modifiers == self.sent.modifiers {
            wanted
        } else {
            wanted.only(|code| self.sent.has(code))
        };
        let is_news = core::mem::replace(&mut self.sent, report) != report;
        is_news.then(|| (report, report.only(|code| self.at_rest().has(code))))
    }

    fn next_wanted(&mut self, caps_lamp: bool, now: Duration) -> KeyReport {
        let caps_is_on = self
            .caps_after_a_tap
            .filter(|&(_, when)| now < when + LAMP_LAG)
            .map_or(caps_lamp, |(is_on, _)| is_on);
        while let Some(&step) = self.steps.front() {
            let at_rest = self.at_rest();
            let (chord, held_modifiers) = match step {
                Step::CapsOff(_) if !caps_is_on => (None, 0),
                Step::CapsBack(_) if !self.must_restore_caps => (None, 0),
                Step::Type(stroke) | Step::CapsOff(stroke) | Step::CapsBack(stroke) => {
                    (Some(stroke.into()), 0)
                }
                Step::Tap(chord) | Step::Hold(_, chord) => (Some(chord), at_rest.modifiers),
            };
            let Some(chord): Option<Chord> = chord else {
                self.steps.pop_front();
                continue;
            };
            let ready = KeyReport {
                modifiers: chord.modifiers | held_modifiers,
                ..at_rest.only(|code| code != chord.code)
            };
            if self.sent != ready {
                return ready;
            }
            self.steps.pop_front();
            match step {
                Step::Hold(key, _) => _ = self.held.push((key, chord)),
                Step::CapsOff(_) | Step::CapsBack(_) => {
                    self.must_restore_caps = matches!(step, Step::CapsOff(_))
                }
                Step::Type(_) | Step::Tap(_) => {}
            }
            if chord.code == Code::Key(CAPS_LOCK) {
                self.caps_after_a_tap = Some((!caps_is_on, now));
            }
            if ready.with(chord.code) != ready {
                return ready.with(chord.code);
            }
        }
        self.at_rest()
    }
}
