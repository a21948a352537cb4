//! The line that is being typed: the console's own editor, with a shell's shortcuts and completion.

use oledpi::kernel::LineEditor;

use super::keys::Key;

#[derive(Default)]
pub struct Prompt(Box<LineEditor>);

impl Prompt {
    pub fn is_empty(&self) -> bool {
        !self.0.has_text()
    }

    /// The text before the cursor, and after it.
    pub fn sides(&self) -> (&str, &str) {
        self.0.sides()
    }

    /// Returns the line that Enter ends, or why it is none. The terminal has `sent` this for the key.
    pub fn edit(&mut self, key: Key, sent: &str) -> Option<Result<String, String>> {
        let before = self.sides().0;
        let last_word = &before[before.trim_end().rfind(' ').map_or(0, |space| space + 1)..];
        let rubbing_out = "\x7f".repeat(last_word.chars().count());
        self.enter(match key {
            Key::Ctrl('A') => "\x1b[H",
            Key::Ctrl('E') => "\x1b[F",
            Key::Ctrl('D') => "\x1b[3~",
            Key::Ctrl('W') => &rubbing_out,
            Key::Ctrl('U' | 'C') => sent,
            Key::Ctrl(_) | Key::Escape | Key::Other => "",
            _ => sent,
        })
    }

    fn enter(&mut self, keys: &str) -> Option<Result<String, String>> {
        keys.bytes().find_map(|byte| {
            Some(self.0.take(byte)?.map(String::from).map_err(|cause| cause.to_string()))
        })
    }

    /// Completes the word at the cursor as far as is certain, and returns the choices that remain.
    /// Each of `phrases` is a command, perhaps with an argument.
    pub fn complete(&mut self, phrases: &[String]) -> Vec<String> {
        let before = self.sides().0;
        let start = before.rfind(' ').map_or(0, |space| space + 1);
        let matching = phrases.iter().filter(|phrase| phrase.starts_with(before));
        let mut words: Vec<_> =
            matching.filter_map(|phrase| phrase[start..].split_inclusive(' ').next()).collect();
        words.sort_unstable();
        words.dedup();
        let (Some(first), Some(last)) = (words.first(), words.last()) else { return Vec::new() };
        let shared = first.chars().zip(last.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a);
        let typed = before.len() - start;
        self.enter(&String::from_iter(shared)[typed..]);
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
        let press = |(key, sent)| {
            if key == Key::Tab {
                prompt.complete(&phrases).into_iter().reduce(|a, b| a + "|" + &b)
            } else {
                prompt.edit(key, sent).map(Result::unwrap)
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
