//! Guesses which name somebody has meant.

const LONGEST: usize = 24;

/// Without case, spaces, `_` and `-`.
pub type Plain = heapless::Vec<u8, LONGEST>;

pub fn plain(name: &str) -> Plain {
    let letters = name.bytes().filter(|byte| !b" _-".contains(byte));
    letters.map(|byte| byte.to_ascii_lowercase()).take(LONGEST).collect()
}

/// The one of `names` that the fewest changes of a letter lead to, unless those are too many for a slip.
pub fn nearest(name: &str, names: &mut dyn Iterator<Item = &'static str>) -> Option<&'static str> {
    let name = plain(name);
    let (changes, nearest) = names
        .map(|known| (distance(&plain(known), &name), known))
        .min_by_key(|&(changes, _)| changes)?;
    (usize::from(changes) <= (name.len() / 4).max(1)).then_some(nearest)
}

/// Two letters that have changed places count as one change.
fn distance(from: &Plain, to: &Plain) -> u8 {
    let mut table = [[0; LONGEST + 1]; LONGEST + 1];
    for (i, j) in (0..=from.len()).flat_map(|i| (0..=to.len()).map(move |j| (i, j))) {
        table[i][j] = if i.min(j) == 0 {
            i.max(j) as u8
        } else if i.min(j) > 1
            && from[i - 2..i] == [to[j - 1], to[j - 2]]
            && from[i - 1] != to[j - 1]
        {
            table[i - 2][j - 2] + 1
        } else {
            let changed = table[i - 1][j - 1] + u8::from(from[i - 1] != to[j - 1]);
            changed.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1)
        };
    }
    table[from.len()][to.len()]
}
