//! From samples of the switches to presses and releases. There are no pins and no clock in here.

use core::time::Duration;

use super::Key;

pub const SCAN_PERIOD: Duration = Duration::from_millis(4);
/// Twice as long as a switch bounces, and well within the shortest tap.
const SETTLING_MS: u32 = 10;

/// Sets of keys are a bit for each [`Key::index`].
pub struct Debouncer {
    down: u64,
    last_sample: u64,
    /// When each switch last moved, in milliseconds that may wrap.
    moved_at: [u32; Key::COUNT],
}

impl Debouncer {
    pub const fn new() -> Self {
        Self { down: 0, last_sample: 0, moved_at: [0; _] }
    }

    /// Takes the switches that are closed now. Reports each key that has settled down or up.
    pub fn sample(&mut self, closed: u64, now_ms: u32, report: &mut dyn FnMut(Key, bool)) {
        let moved = closed ^ core::mem::replace(&mut self.last_sample, closed);
        let unsettled = closed ^ self.down;
        for index in (0..Key::COUNT).filter(|index| unsettled >> index & 1 == 1) {
            if moved >> index & 1 == 1 {
                self.moved_at[index] = now_ms;
            } else if now_ms.wrapping_sub(self.moved_at[index]) >= SETTLING_MS {
                self.down ^= 1 << index;
                report(Key::from_index(index), closed >> index & 1 == 1);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use fastrand::Rng;

    use super::*;

    #[test]
    fn every_bouncing_tap_of_every_key_is_one_press_and_one_release() {
        const TAPS: usize = 5;
        for seed in 0..200 {
            let random = &mut Rng::with_seed(seed);
            // Each key's level in each millisecond: 30 or more in each state, the first 5 of them noise.
            let mut levels = |_| {
                let mut levels = std::vec![false; random.usize(..50)];
                for closed in [true, false].repeat(TAPS) {
                    levels.extend(
                        (0..random.usize(30..80))
                            .map(|ms| if ms < 5 { random.bool() } else { closed }),
                    );
                }
                levels
            };
            let keys: [_; Key::COUNT] = core::array::from_fn(&mut levels);
            let (mut debouncer, mut events) = (Debouncer::new(), Vec::new());
            for ms in (0..1000).step_by(SCAN_PERIOD.as_millis() as usize) {
                let closed = keys
                    .iter()
                    .rev()
                    .fold(0, |bits, key| bits << 1 | u64::from(key.get(ms) == Some(&true)));
                debouncer.sample(
                    closed,
                    (u32::MAX - 300).wrapping_add(ms as u32),
                    &mut |key, down| events.push((key.index(), down)),
                );
            }
            for index in 0..Key::COUNT {
                let seen = events.iter().filter(|event| event.0 == index).map(|event| event.1);
                assert_eq!(seen.collect::<Vec<_>>(), [true, false].repeat(TAPS), "seed {seed}");
            }
        }
    }

    #[test]
    fn a_glitch_is_no_press() {
        let mut debouncer = Debouncer::new();
        for ms in 0..1000 {
            debouncer.sample(u64::from(ms % 20 < 8), ms, &mut |key, _| panic!("{key} at {ms}"));
        }
    }
}
