//! A terminal never says that a key has come up. It only repeats one that is held, so a key counts
//! as down until its repeats stop.

use std::time::{Duration, Instant};

/// Longer than the time between two repeats, and shorter than that between two taps.
const LAST_REPEAT: Duration = Duration::from_millis(110);

#[derive(Default)]
pub struct HeldKey(Option<(String, Instant)>);

impl HeldKey {
    /// Returns the directives for a key that was read at `now`. Two that are read together were typed
    /// ahead or pasted, and are two taps.
    pub fn press(&mut self, name: &str, now: Instant) -> Vec<String> {
        match self.0.replace((name.to_owned(), now)) {
            Some((held, last)) if held == name && now > last => Vec::new(),
            other => other
                .map(|(held, _)| format!("@key {held} up"))
                .into_iter()
                .chain([format!("@key {name} down")])
                .collect(),
        }
    }

    /// The directive that lets the key go, if it is time.
    pub fn release(&mut self, now: Instant) -> Option<String> {
        self.0
            .take_if(|(_, last)| now - *last > LAST_REPEAT)
            .map(|(held, _)| format!("@key {held} up"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_hold_a_key_and_anything_else_is_a_tap() {
        let (start, mut held, mut seen) = (Instant::now(), HeldKey::default(), Vec::new());
        for (ms, name) in
            [(0, "a"), (33, "a"), (66, "a"), (150, "a"), (400, "a"), (400, "a"), (420, "b")]
        {
            let now = start + Duration::from_millis(ms);
            seen.extend(held.release(now).into_iter().chain(held.press(name, now)));
        }
        assert_eq!(
            seen.join(",").replace("@key ", ""),
            "a down,a up,a down,a up,a down,a up,b down"
        );
    }
}
