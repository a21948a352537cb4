//! From samples of the switches to presses and releases. There are no pins and no clock in here.
//!
//! A press counts at its first contact, once a second look has shown that it is no spike. Bounce
//! follows a contact, so it is the release that waits until the switch has been still.

use core::time::Duration;

use crate::kernel::{Key, key::KeySet};

/// Under a millisecond, even with the time that a scan of the largest matrix takes.
const SCAN_PERIOD: Duration = Duration::from_micros(800);
/// A lone contact that is shorter than this is noise on the wire.
const LONGEST_SPIKE: Duration = Duration::from_micros(100);

#[derive(Clone, Copy)]
enum State {
    /// It has not been seen since it was wired.
    Unknown,
    Up,
    Touched {
        since: Duration,
    },
    /// A key that was down when it was wired is silent until it has been let go.
    Down {
        is_silent: bool,
        open_since: Option<Duration>,
    },
}

pub struct Debouncer {
    keys: [State; Key::COUNT],
    /// Those that are not `Up`. The others need a look only when they are closed.
    active: KeySet,
    /// How long a switch must be open before its key is up.
    pub release_time: Duration,
}

impl Debouncer {
    pub const fn new() -> Self {
        Self { keys: [State::Up; _], active: KeySet::NONE, release_time: Duration::ZERO }
    }

    pub fn forget(&mut self, keys: KeySet) {
        for key in keys.iter() {
            self.keys[key.index()] = State::Unknown;
        }
        self.active = self.active.union(keys);
    }

    /// Takes the switches that are closed now, and returns how soon to look again. `report` gets each
    /// key that has gone down (`true`) or up. If it has no room and says so, it gets that one again.
    pub fn sample(
        &mut self,
        closed: KeySet,
        now: Duration,
        report: &mut dyn FnMut(Key, bool) -> bool,
    ) -> Duration {
        let mut wait = SCAN_PERIOD;
        for key in self.active.union(closed).iter() {
            let state = &mut self.keys[key.index()];
            *state = match (*state, closed.contains(key)) {
                (State::Unknown, true) => State::Down { is_silent: true, open_since: None },
                (State::Unknown | State::Up | State::Touched { .. }, false) => State::Up,
                (State::Up, true) => {
                    wait = LONGEST_SPIKE;
                    State::Touched { since: now }
                }
                (State::Touched { since }, true)
                    if now - since >= LONGEST_SPIKE && report(key, true) =>
                {
                    State::Down { is_silent: false, open_since: None }
                }
                (touched @ State::Touched { .. }, true) => touched,
                (State::Down { is_silent, .. }, true) => {
                    State::Down { is_silent, open_since: None }
                }
                (State::Down { is_silent, open_since }, false) => {
                    let since = open_since.unwrap_or(now);
                    if now - since >= self.release_time && (is_silent || report(key, false)) {
                        State::Up
                    } else {
                        State::Down { is_silent, open_since: Some(since) }
                    }
                }
            };
            self.active.set(key, !matches!(state, State::Up));
        }
        wait
    }
}

#[cfg(test)]
mod tests {
    use core::ops::Range;
    use std::{vec, vec::Vec};

    use fastrand::Rng;

    use super::*;

    /// Each key's contacts, in microseconds. Returns each change and its time. Reports before
    /// `full_until` find no room.
    fn scan(contacts: &[(Key, Vec<Range<u64>>)], full_until: u64) -> Vec<(Key, bool, u64)> {
        let mut debouncer =
            Debouncer { release_time: Duration::from_millis(10), ..Debouncer::new() };
        debouncer.forget(Key::all().collect());
        let (mut changes, mut now) = (Vec::new(), 0);
        while now < 600_000 {
            let closed =
                contacts.iter().filter(|(_, times)| times.iter().any(|time| time.contains(&now)));
            let wait = debouncer.sample(
                closed.map(|(key, _)| *key).collect(),
                Duration::from_micros(now),
                &mut |key, down| {
                    changes.extend((now >= full_until).then_some((key, down, now)));
                    now >= full_until
                },
            );
            assert!(wait <= Duration::from_millis(1));
            now += wait.as_micros() as u64;
        }
        changes
    }

    fn one(contact: Range<u64>) -> [(Key, Vec<Range<u64>>); 1] {
        [(Key::A, vec![contact])]
    }

    #[test]
    fn every_tap_of_every_key_with_10_ms_of_bounce_is_one_press_and_one_release() {
        const TAPS: u64 = 5;
        for seed in 0..30 {
            let random = &mut Rng::with_seed(seed);
            let mut taps = || {
                let mut contacts = Vec::new();
                for down in (0..TAPS).map(|tap| 100_000 * tap + 1000) {
                    let up = down + random.u64(15_000..50_000);
                    for bounce in [down, up].repeat(random.usize(..12)) {
                        let start = bounce + random.u64(..9_500);
                        contacts.push(start..start + random.u64(..500));
                    }
                    contacts.push(down + 10_000..up);
                }
                contacts
            };
            let changes = scan(&Vec::from_iter(Key::all().map(|key| (key, taps()))), 0);
            for key in Key::all() {
                let seen = changes.iter().filter(|change| change.0 == key).map(|change| change.1);
                assert_eq!(
                    Vec::from_iter(seen),
                    [true, false].repeat(TAPS as usize),
                    "seed {seed}"
                );
            }
        }
    }

    #[test]
    fn a_press_counts_within_a_millisecond_and_its_release_after_the_debounce_time() {
        for start in (1000..2000).step_by(37) {
            let changes = scan(&one(start..50_000), 0);
            let [(Key::A, true, down), (Key::A, false, up)] = changes[..] else {
                panic!("{changes:?}")
            };
            assert!(down - start <= 1000 && (60_000..62_000).contains(&up), "{changes:?}");
        }
    }

    #[test]
    fn a_lone_spike_is_no_press() {
        for start in 1000..2000 {
            assert_eq!(scan(&one(start..start + 99), 0), []);
        }
    }

    #[test]
    fn a_key_that_is_down_from_the_start_is_silent_until_it_has_been_let_go() {
        let changes = scan(&[(Key::A, vec![0..50_000, 52_000..53_000, 100_000..150_000])], 0);
        assert!(matches!(changes[..], [(_, true, 100_000..), (_, false, _)]), "{changes:?}");
    }

    #[test]
    fn a_change_that_finds_no_room_comes_later() {
        assert!(matches!(
            scan(&one(1000..50_000), 20_000)[..],
            [(_, true, 20_000..), (_, false, _)]
        ));
    }
}
