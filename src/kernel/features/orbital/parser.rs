//! Cuts the bytes from the PC into characters and whole commands. There is no I/O in here.

const COMMAND: u8 = 0xFE;

pub type Arguments = heapless::Vec<u8, 9>;

#[derive(Debug, PartialEq, Eq)]
pub enum Token {
    Character(u8),
    Command(u8, Arguments),
}

/// How many arguments a command has. Some are here only so that theirs are not taken for text.
fn arguments_of(code: u8) -> usize {
    match code {
        0x4E => 9,
        0x7C => 4,
        0x6F => 3,
        0x23 | 0x34 | 0x3D | 0x47 | 0xC0 | 0xC3 => 2,
        0x33 | 0x39 | 0x42 | 0x50 | 0x55..=0x57 | 0x59 | 0x7E | 0x91 | 0x98 | 0x99 | 0xC1 => 1,
        _ => 0,
    }
}

/// Whether a byte can be this command's next argument. If not, the command was cut short.
fn can_follow(code: u8, place: usize, byte: u8) -> bool {
    match (code, place) {
        // An output's number may be left out.
        (0x56 | 0x57, _) => (1..=8).contains(&byte),
        // A level or a time may be any byte.
        (0x42 | 0x50 | 0x91 | 0x98 | 0x99, 0) | (0xC0, 1) => true,
        _ => byte != COMMAND,
    }
}

#[derive(Default)]
pub enum Parser {
    #[default]
    Text,
    AwaitsTheCode,
    Gathers(u8, Arguments),
}

impl Parser {
    pub fn is_in_a_command(&self) -> bool {
        !matches!(self, Self::Text)
    }

    pub fn feed(&mut self, byte: u8) -> Option<Token> {
        let (code, arguments) = match core::mem::take(self) {
            Self::Gathers(code, mut arguments) if can_follow(code, arguments.len(), byte) => {
                arguments.extend([byte]);
                (code, arguments)
            }
            _ if byte == COMMAND => {
                *self = Self::AwaitsTheCode;
                return None;
            }
            Self::AwaitsTheCode => (byte, Arguments::new()),
            _ => return Some(Token::Character(byte)),
        };
        if arguments.len() == arguments_of(code) {
            return Some(Token::Command(code, arguments));
        }
        *self = Self::Gathers(code, arguments);
        None
    }
}
