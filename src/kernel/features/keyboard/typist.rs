//! From chords and texts to reports, one at a time. There is no I/O in here.
//!
//! Modifiers go down in a report before their key and up in one after it, since some remote desktops take a
//! report's parts in the wrong order. Those inside a chord are its key's; one that is held alone is everybody's.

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
    Tap(Chord),
    /// It stays down for as long as this switch.
    Hold(Key, Chord),
    /// Round a text. They are passed over unless Caps Lock was on.
    CapsOff(Stroke),
    CapsBack(Stroke),
}

#[derive(Clone, Copy)]
struct Held {
    switch: Key,
    chord: Chord,
    /// The driver has let it go while the kernel was held up. As a modifier it still counts for what was pressed before that.
    is_lifted: bool,
}

#[derive(Default)]
pub struct Typist {
    /// Room for the longest text, all of it on dead keys.
    pub steps: Deque<Step, { 2 * LONGEST_TEXT + 8 }>,
    held: Vec<Held, 64>,
    sent: KeyReport,
    must_restore_caps: bool,
    /// What Caps Lock is since our last tap, and when that was.
    caps_after_a_tap: Option<(bool, Duration)>,
}

impl Chord {
    /// Whether it changes what later keys do, so that its release must wait for its turn. Any other would repeat meanwhile.
    pub fn is_a_modifier(self) -> bool {
        matches!(self.code, Code::None | Code::Button(_))
    }

    fn report(self) -> KeyReport {
        KeyReport { modifiers: self.modifiers, ..KeyReport::default() }.with(self.code)
    }
}

impl KeyReport {
    fn with(mut self, code: Code) -> Self {
        match code {
            Code::Key(usage) if !self.keys.contains(&usage) => {
                if let Some(slot) = self.keys.iter_mut().find(|slot| **slot == 0) {
                    *slot = usage;
                }
            }
            Code::Media(usage) => self.media = usage,
            Code::Button(bit) => self.buttons |= bit,
            Code::Motion(motion) => self.motion = motion,
            _ => {}
        }
        self
    }

    /// The keys that both have, with the modifiers of this one.
    fn shared_with(self, other: Self) -> Self {
        Self { modifiers: self.modifiers, ..self.without(self.without(other)) }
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

    pub fn is_in_a_text(&self) -> bool {
        matches!(self.steps.back(), Some(Step::CapsBack(_)))
    }

    /// What its switch holds comes up, and what it has yet to press is only tapped. Modifiers wait for the release's turn.
    pub fn let_go(&mut self, switch: Key, has_its_turn: bool) {
        let ends =
            |key: Key, chord: Chord| key == switch && (has_its_turn || !chord.is_a_modifier());
        self.held.retain(|held| !ends(held.switch, held.chord));
        for step in &mut self.steps {
            if let Step::Hold(key, chord) = *step
                && ends(key, chord)
            {
                *step = Step::Tap(chord);
            }
        }
    }

    /// Each switch that keeps something down, and what.
    pub fn holds(&self) -> impl Iterator<Item = (Key, KeyReport)> {
        self.held
            .iter()
            .filter(|held| !held.is_lifted)
            .map(|held| (held.switch, held.chord.report()))
    }

    /// The driver has let go of what this switch holds.
    pub fn note_lifted(&mut self, switch: Key) {
        for held in self.held.iter_mut().filter(|held| held.switch == switch) {
            held.is_lifted = true;
            // The modifiers follow a little later, unless another report comes first.
            self.sent = self.sent.without(KeyReport { modifiers: 0, ..held.chord.report() });
        }
    }

    pub fn is_done(&self) -> bool {
        self.steps.is_empty() && self.sent == self.at_rest()
    }

    fn at_rest(&self) -> KeyReport {
        self.held.iter().filter(|held| !held.is_lifted).fold(
            KeyReport::default(),
            |report, held| KeyReport {
                modifiers: report.modifiers | held.chord.modifiers,
                ..report.with(held.chord.code)
            },
        )
    }

    /// The next report, and the same without the key that it only taps.
    pub fn next_report(
        &mut self,
        caps_lamp: bool,
        now: Duration,
    ) -> Option<(KeyReport, KeyReport)> {
        let (wanted, sent) = (self.next_wanted(caps_lamp, now), self.sent);
        let kept = sent.shared_with(wanted);
        let report = match (sent.modifiers & !wanted.modifiers, wanted.modifiers == sent.modifiers)
        {
            (_, true) => wanted,
            (1.., _) if kept != (KeyReport { motion: [0; 4], ..sent }) => kept,
            _ => KeyReport { modifiers: wanted.modifiers, ..kept },
        };
        self.sent = report;
        (report != sent).then(|| (report, report.shared_with(self.at_rest())))
    }

    fn next_wanted(&mut self, caps_lamp: bool, now: Duration) -> KeyReport {
        let caps_is_on = self
            .caps_after_a_tap
            .filter(|&(_, when)| now < when + LAMP_LAG)
            .map_or(caps_lamp, |(is_on, _)| is_on);
        while let Some(&step) = self.steps.front() {
            let chord = match step {
                Step::CapsOff(stroke) if caps_is_on => stroke.into(),
                Step::CapsBack(stroke) if self.must_restore_caps => stroke.into(),
                Step::Tap(chord) | Step::Hold(_, chord) => chord,
                Step::CapsOff(_) | Step::CapsBack(_) => {
                    self.steps.pop_front();
                    continue;
                }
            };
            let ready = self.make_way_for(chord);
            if self.sent != ready {
                return ready;
            }
            self.steps.pop_front();
            match step {
                Step::Hold(_, Chord { code: Code::Motion(_), .. }) | Step::Tap(_) => {}
                Step::Hold(switch, _) => {
                    _ = self.held.push(Held { switch, chord, is_lifted: false })
                }
                Step::CapsOff(_) | Step::CapsBack(_) => {
                    self.must_restore_caps = matches!(step, Step::CapsOff(_))
                }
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

    /// Returns the report that must be with the PC before the chord's key goes down.
    fn make_way_for(&mut self, chord: Chord) -> KeyReport {
        let is_media = |code: Code| matches!(code, Code::Media(_));
        if is_media(chord.code) {
            // There is room for one, and to bring the other back would be to press it again.
            self.held.retain(|held| !is_media(held.chord.code));
        } else if chord.code != Code::None {
            self.held
                .iter_mut()
                .filter(|held| !held.chord.is_a_modifier())
                .for_each(|held| held.chord.modifiers = 0);
        }
        let others = |this: &Self| this.at_rest().without(Chord { modifiers: 0, ..chord }.report());
        if matches!(chord.code, Code::Key(_))
            && !others(self).keys.contains(&0)
            && let Some(oldest) =
                self.held.iter().position(|held| matches!(held.chord.code, Code::Key(_)))
        {
            self.held.remove(oldest);
        }
        let modifiers =
            self.held.iter().filter(|held| !held.is_lifted || held.chord.is_a_modifier());
        KeyReport {
            modifiers: modifiers.fold(chord.modifiers, |all, held| all | held.chord.modifiers),
            ..others(self)
        }
    }
}
