//! Splits text into characters and ANSI control sequences.

const ESC: char = '\x1b';
const BEL: char = '\x07';
pub const VT: char = '\x0b';
/// These two cancel a sequence.
const CAN: char = '\x18';
const SUB: char = '\x1a';
const MOST_PARAMETERS: usize = 32;

/// One piece of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A character to draw, or a control character.
    Character(char),
    /// `ESC [`, numbers, and this final letter.
    Sequence(char, Parameters),
    /// `ESC` and this letter.
    Escape(char),
}

/// The numbers in a control sequence. One that was left out is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters {
    values: [u8; MOST_PARAMETERS],
    last: usize,
}

impl Parameters {
    pub fn get(&self, index: usize) -> u32 {
        self.values[index].into()
    }

    pub fn all(&self) -> &[u8] {
        &self.values[..(self.last + 1).min(MOST_PARAMETERS)]
    }
}

/// Where the parser is. A sequence may be split over any number of writes.
#[derive(Clone, Copy, Debug, Default)]
pub enum Parser {
    #[default]
    Text,
    Escape,
    /// After `ESC (` and the like, which take one more character.
    Designation,
    Sequence(Parameters),
    /// In a private sequence, such as `ESC [ ? 25 l`.
    IgnoredSequence,
    /// In a control string, such as a window title or a hyperlink. It ends at BEL or `ESC \`.
    IgnoredString,
}

impl Parser {
    /// Takes the next character, and returns the token that it completes.
    #[inline]
    pub fn feed(&mut self, mut character: char) -> Option<Token> {
        if let '\u{80}'..='\u{9F}' = character {
            // Each of these is short for ESC and a letter.
            *self = Self::Escape;
            character = char::from(character as u8 - 0x40);
        } else if matches!(self, Self::Text) && character != ESC {
            return Some(Token::Character(character));
        }
        let (next, token) = match (*self, character) {
            (_, ESC) => (Self::Escape, None),
            (Self::IgnoredString, BEL) => (Self::Text, None),
            // No sequence holds a line end, so a broken one swallows at most the rest of its line.
            (_, '\n' | VT | CAN | SUB) => (Self::Text, Some(Token::Character(character))),
            (Self::IgnoredString, _) => (Self::IgnoredString, None),
            // Any other control character acts, and the sequence goes on round it.
            (state, '\0'..='\x1f' | '\x7f') => (state, Some(Token::Character(character))),
            (Self::Escape, '[') => (Self::Sequence(Parameters::default()), None),
            (Self::Escape, ']' | 'P' | 'X' | '^' | '_') => (Self::IgnoredString, None),
            (Self::Escape | Self::Designation, ' '..='/') => (Self::Designation, None),
            (Self::Escape, '0'..='~') => (Self::Text, Some(Token::Escape(character))),
            (Self::Sequence(mut numbers), '0'..='9') => {
                if let Some(value) = numbers.values.get_mut(numbers.last) {
                    *value = value.saturating_mul(10).saturating_add(character as u8 - b'0');
                }
                (Self::Sequence(numbers), None)
            }
            // A number with parts, such as the curly underline `4:3`, means nothing to us. Its neighbours may.
            (Self::Sequence(mut numbers), ':') => {
                if let Some(value) = numbers.values.get_mut(numbers.last) {
                    *value = u8::MAX;
                }
                (Self::Sequence(numbers), None)
            }
            (Self::Sequence(numbers), ';') => {
                let last = (numbers.last + 1).min(MOST_PARAMETERS);
                (Self::Sequence(Parameters { last, ..numbers }), None)
            }
            (Self::Sequence(numbers), '@'..='~') => {
                (Self::Text, Some(Token::Sequence(character, numbers)))
            }
            (Self::Sequence(_) | Self::IgnoredSequence, ' '..='?') => (Self::IgnoredSequence, None),
            (_, ' '..='~') => (Self::Text, None),
            _ => (Self::Text, Some(Token::Character(character))),
        };
        *self = next;
        token
    }
}
