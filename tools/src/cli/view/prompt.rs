//! The line that is being typed, with its cursor, history and completion.

use super::keys::Key;

#[derive(Default)]
pub struct Prompt {
    /// The text on each side of the cursor.
    pub before: String,
    pub after: String,
    history: Vec<String>,
    /// How many lines back the arrows have gone, and what was typed before they did.
    recalled: usize,
    draft: String,
}

impl Prompt {
    pub fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }

    /// Returns the line that Enter ends.
    pub fn edit(&mut self, key: Key) -> Option<String> {
        match key {
            Key::Character(character) => self.before.push(character),
            Key::Backspace => _ = self.before.pop(),
            Key::Delete | Key::Ctrl('D') if !self.after.is_empty() => _ = self.after.remove(0),
            Key::Left => self.after.insert_str(0, &String::from_iter(self.before.pop())),
            Key::Right if !self.after.is_empty() => self.before.push(self.after.remove(0)),
            Key::Home | Key::Ctrl('A') => self.after = self.take(),
            Key::End | Key::Ctrl('E') => self.before = self.take(),
            Key::Ctrl('W') => {
                self.before.truncate(self.before.trim_end().rfind(' ').map_or(0, |space| space + 1))
            }
            Key::Ctrl('U' | 'C') => {
                self.take();
                self.recalled = 0;
            }
            Key::Up if self.recalled < self.history.len() => self.recall(self.recalled + 1),
            Key::Down if self.recalled > 0 => self.recall(self.recalled - 1),
            Key::Enter => {
                let line = self.take();
                self.recalled = 0;
                if !line.trim().is_empty() && self.history.last() != Some(&line) {
                    self.history.push(line.clone());
                }
                return Some(line);
            }
            _ => {}
        }
        None
    }

    fn take(&mut self) -> String {
        std::mem::take(&mut self.before) + &std::mem::take(&mut self.after)
    }

    fn recall(&mut self, steps_back: usize) {
        let typed = self.take();
        if std::mem::replace(&mut self.recalled, steps_back) == 0 {
            self.draft = typed;
        }
        self.before =
            self.history.get(self.history.len() - steps_back).unwrap_or(&self.draft).clone();
    }

    /// Completes the word at the cursor as far as is certain, and returns the choices that remain.
    /// Each of `phrases` is a command, perhaps with an argument.
    pub fn complete(&mut self, phrases: &[String]) -> Vec<String> {
        let start = self.before.rfind(' ').map_or(0, |space| space + 1);
        let matching = phrases.iter().filter(|phrase| phrase.starts_with(&self.before));
        let mut words: Vec<_> =
            matching.filter_map(|phrase| phrase[start..].split_inclusive(' ').next()).collect();
        words.sort_unstable();
        words.dedup();
        let (Some(first), Some(last)) = (words.first(), words.last()) else { return Vec::new() };
        let shared = first.chars().zip(last.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a);
        self.before.replace_range(start.., &String::from_iter(shared));
        words.iter().filter(|_| words.len() > 1).map(|word| word.trim().to_owned()).collect()
    }
}

/// What can be typed, by a line of `help` such as `  led on|off|release   drive the LED`.
pub fn phrases_in(help: &str) -> Vec<String> {
    let words: Vec<_> = help.strip_prefix("  ").unwrap_or("").split(' ').collect();
    let [name, arguments, ..] = words[..] else { return Vec::new() };
    let is_literal = |word: &&str| !word.contains(|c: char| c.is_ascii_uppercase() || c == '-');
    let choices = arguments.trim_matches(['[', ']']).split('|').filter(is_literal).chain([""]);
    choices.map(|choice| format!("{name} {choice}")).collect()
}

#[cfg(test)]
mod tests {
    use super::{super::keys::split, *};

    fn entered(keys: &str) -> Vec<String> {
        let help = [
            "  led on|off|release  drive it",
            "  stats   traffic",
            "  state   size",
            "  text STRING  write",
        ];
        let (mut prompt, phrases) =
            (Prompt::default(), Vec::from_iter(help.into_iter().flat_map(phrases_in)));
        let press = |(key, _)| {
            if key == Key::Tab {
                prompt.complete(&phrases).into_iter().reduce(|a, b| a + "|" + &b)
            } else {
                prompt.edit(key)
            }
        };
        split(keys).filter_map(press).collect()
    }

    #[test]
    fn keys_edit_the_line() {
        for (keys, lines) in [
            ("aé\x1b[Db\x1b[Cc\r\n", &["abéc"][..]),
            ("bc\x1b[Ha\x1b[4~d\x01\x1b[3~\x05\x7f\r", &["bc"]),
            ("one two  \x17three\r", &["one three"]),
            ("@adc\rled\rnew\x1b[A\x1bOA\x1b[A\r", &["@adc", "led", "@adc"]),
            ("old\rnew\x1b[A\x1b[B\r", &["old", "new"]),
            ("\x1b[200~x\x1b[201~\x1b[D\x1b[D\x7f\r", &["x"]),
            ("l\tr\t\r", &["led release"]),
            ("s\t\r", &["state|stats", "stat"]),
            ("te\t\tx\t\r", &["text x"]),
        ] {
            assert_eq!(entered(keys), lines, "{keys:?}");
        }
    }
}
