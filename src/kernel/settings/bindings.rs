//! What a key can be given, and how a binding is parted into commands.

/// The first part of a word such as `on.a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    On,
    Long,
    Label,
    Again,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::On, Self::Long, Self::Label, Self::Again];

    pub fn prefix(self) -> &'static str {
        ["on.", "long.", "label.", "again."][self as usize]
    }

    /// The role that a word starts with, and the rest of the word.
    pub fn split(word: &[u8]) -> Option<(Self, &[u8])> {
        Self::ALL.into_iter().find_map(|role| {
            let (start, rest) = word.split_at_checked(role.prefix().len())?;
            start.eq_ignore_ascii_case(role.prefix().as_bytes()).then_some((role, rest))
        })
    }
}

/// The first command of a binding, and the others. A semicolon parts two, unless a digit follows it,
/// as in an escape sequence, or `type` or `lcd` has it as `\;`. So does the end of a line of the file.
pub fn first_command(binding: &str) -> Option<(&str, &str)> {
    let binding = binding.trim_start_matches(|c: char| c == ';' || c.is_ascii_whitespace());
    let name = binding.split_ascii_whitespace().next()?;
    let has_escapes = ["type", "lcd"].iter().any(|known| known.eq_ignore_ascii_case(name));
    let mut is_escaped = false;
    let end = binding.char_indices().find(|&(at, character)| {
        let was_escaped = is_escaped;
        is_escaped = has_escapes && character == '\\' && !was_escaped;
        let is_in_a_number = || binding[at + 1..].starts_with(|c: char| c.is_ascii_digit());
        character == '\n' || character == ';' && !was_escaped && !is_in_a_number()
    });
    Some(binding.split_at(end.map_or(binding.len(), |(at, _)| at)))
}

pub fn commands(mut binding: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let command;
        (command, binding) = first_command(binding)?;
        Some(command)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_binding_is_parted_at_its_semicolons() {
        for (binding, commands) in [
            (r" a;; b c ; ", "a|b c "),
            (r"text \e[2;1Hx\;clear", r"text \e[2;1Hx\|clear"),
            (r"type a\;b\\; press enter", r"type a\;b\\|press enter"),
        ] {
            assert_eq!(std::vec::Vec::from_iter(super::commands(binding)).join("|"), commands);
        }
    }
}
