//! A buzzer, which tells the tones from the edges on its pin.

use std::time::Duration;

use crate::{Chip, pi::Device};

/// A pause between two edges that is this much longer than it should be ends a tone.
const SHORTEST_GAP: Duration = Duration::from_millis(6);

/// A row of edges at one pace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tone {
    /// Of its first edge.
    pub start: Duration,
    /// Of its last.
    pub end: Duration,
    edges: u32,
}

impl Tone {
    /// Its pitch.
    pub fn hz(&self) -> f64 {
        f64::from(self.edges - 1) / 2.0 / (self.end - self.start).as_secs_f64().max(1e-6)
    }

    /// The nearest note, such as `A4`.
    pub fn name(&self) -> String {
        let semitones = (57.0 + 12.0 * (self.hz() / 440.0).log2()).round().max(0.0) as usize;
        let letters = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
        format!("{}{}", letters[semitones % 12], semitones / 12)
    }

    fn may_go_on_at(&self, moment: Duration) -> bool {
        let half_period = (self.end - self.start)
            .checked_div(self.edges - 1)
            .unwrap_or(Duration::from_millis(25));
        moment <= self.end + half_period + SHORTEST_GAP
    }
}

/// A passive buzzer between a pin and ground.
pub struct Buzzer {
    pin: u8,
    /// The level at which its current flows, and whether that does.
    sounding_level: bool,
    is_driven: bool,
    /// Those since the time was last told.
    new_edges: u32,
    now: Duration,
    tones: Vec<Tone>,
}

impl Buzzer {
    /// On this pin.
    pub fn new(pin: u8) -> Self {
        let (now, tones) = (Duration::ZERO, Vec::new());
        Self { pin, sounding_level: true, is_driven: false, new_edges: 0, now, tones }
    }

    /// A module whose transistor conducts while this pin is low.
    pub fn active_low(pin: u8) -> Self {
        Self { sounding_level: false, ..Self::new(pin) }
    }

    /// Tells it the time. The edges since the last call are taken to have come just now, so call it often.
    pub fn set_time(&mut self, now: Duration) {
        let edges = std::mem::take(&mut self.new_edges);
        let before = std::mem::replace(&mut self.now, now);
        match self.tones.last_mut() {
            _ if edges == 0 => {}
            // Many edges at once have only been slow to arrive.
            Some(tone) if tone.may_go_on_at(now) || edges > 2 && tone.end == before => {
                (tone.end, tone.edges) = (now, tone.edges + edges)
            }
            _ => self.tones.push(Tone { start: now, end: now, edges: 1 }),
        }
    }

    /// Those that were long enough to have a pitch.
    pub fn tones(&self) -> impl DoubleEndedIterator<Item = &Tone> {
        self.tones.iter().filter(|tone| tone.edges >= 4)
    }
}

impl Chip for Buzzer {}

impl Device for Buzzer {
    fn watch_pins(&mut self, driven: &dyn Fn(u8) -> Option<bool>) {
        let is_driven = driven(self.pin) == Some(self.sounding_level);
        self.new_edges += u32::from(std::mem::replace(&mut self.is_driven, is_driven) != is_driven);
    }

    fn status(&self) -> Option<String> {
        Some(match self.tones().next_back() {
            Some(tone) if tone.may_go_on_at(self.now) => {
                format!("buzzer {} at {:.0} Hz", tone.name(), tone.hz())
            }
            _ if self.is_driven && self.sounding_level => "buzzer left high".into(),
            _ if self.is_driven => "buzzer left low".into(),
            Some(tone) => format!("buzzer silent after {} at {:.0} Hz", tone.name(), tone.hz()),
            None => "buzzer silent".into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_names_the_note_that_it_has_heard() {
        let mut buzzer = Buzzer::new(18);
        for edge in 0..100 {
            buzzer.watch_pins(&|_| Some(edge % 2 == 0));
            buzzer.set_time(Duration::from_secs(1) / 880 * edge);
        }
        assert_eq!(buzzer.status().unwrap(), "buzzer A4 at 440 Hz");
        buzzer.set_time(Duration::from_secs(1));
        assert_eq!(buzzer.status().unwrap(), "buzzer silent after A4 at 440 Hz");
    }
}
