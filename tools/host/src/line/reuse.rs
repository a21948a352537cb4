//! Finds the parts of a new image that an old one has too, though moved, and with other addresses in them.

const KEY_BYTES: usize = 8;
/// Two places are compared over this many bytes, and a new one must win by this many, since a run costs 8.
const WINDOW: usize = 64;
const LEAST_GAIN: usize = 12;
const MOST_TRIES: usize = 16;

/// Each is a place in `old` and a length. One behind the other, they are as long as `new`, and much like it.
pub fn runs(new: &[u8], old: &[u8]) -> Vec<(usize, usize)> {
    let slot = |key: &[u8]| {
        let key = u64::from_le_bytes(*key.first_chunk()?);
        Some((key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 44) as usize)
    };
    // Chains of the places whose first bytes have the same hash.
    let mut latest = vec![None; 1 << 20];
    let earlier = Vec::from_iter(
        old.windows(KEY_BYTES).enumerate().map(|(place, key)| latest[slot(key)?].replace(place)),
    );

    let mut runs = vec![(0, 0)];
    for at in 0..new.len() {
        let next = runs.last().map_or(0, |(from, length)| from + length);
        if old.get(next) != Some(&new[at]) {
            let score = |from: usize| {
                old[from..].iter().zip(&new[at..]).take(WINDOW).filter(|(a, b)| a == b).count()
            };
            let first = slot(&new[at..]).and_then(|slot| latest[slot]);
            let places = std::iter::successors(first, |&place| earlier[place]).take(MOST_TRIES);
            let better = places
                .max_by_key(|&from| score(from))
                .filter(|&from| score(from) >= score(next) + LEAST_GAIN);
            runs.extend(better.or((next == old.len()).then_some(0)).map(|from| (from, 0)));
        }
        if let Some((_, length)) = runs.last_mut() {
            *length += 1;
        }
    }
    runs
}
