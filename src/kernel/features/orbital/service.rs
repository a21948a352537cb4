//! The port's part in the runtime. What arrives there reaches only the module, and so never a command or a key.

use core::time::Duration;

use super::{
    drawing::draw,
    module::Module,
    parser::{Parser, Token},
};
use crate::{
    board::line::Received,
    kernel::{
        Key,
        deadline::Deadline,
        features::usb,
        service::{hardware::Transport, *},
        settings::{Arbiter, Cause, values::named},
        text::Print,
    },
};

const BAUD: u32 = 19_200;
/// So that a flood cannot make a turn long.
const BYTES_PER_TURN: usize = 256;
/// A screen is shown once the line has been quiet for this long, and so never half drawn.
const QUIET: Duration = Duration::from_millis(15);
/// Or after this, in which a whole screen and its characters arrive at 19200 baud.
const LONGEST_DELAY: Duration = Duration::from_millis(120);
/// After this, the rest of a command will not come.
const PATIENCE: Duration = Duration::from_millis(250);

/// Where the board is a Matrix Orbital display.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrbitalPort {
    /// On a second serial port.
    Usb,
    /// On the mini-UART, in the console's place.
    Uart,
}

words! {
    orbital: Option<OrbitalPort> = None, port, "none, usb or uart";
}

fn port(text: &str) -> Option<Option<OrbitalPort>> {
    let (usb, uart) = (Some(OrbitalPort::Usb), Some(OrbitalPort::Uart));
    named(text, &[("none", None), ("off", None), ("usb", usb), ("uart", uart)])
}

/// They are those of LCDd's own configuration file.
fn letter(key: Key) -> Option<u8> {
    Some(match key {
        Key::Left => b'A',
        Key::Right => b'B',
        Key::Up | Key::Ccw => b'C',
        Key::Down | Key::Cw => b'D',
        Key::Select => b'E',
        Key::A => b'F',
        Key::B => b'G',
        Key::C => b'H',
        Key::Matrix(number) => (b'A'..=b'Y').nth(usize::from(number).wrapping_sub(1))?,
    })
}

#[derive(Default)]
pub struct Orbital {
    wanted: Option<Transport>,
    line: Option<Transport>,
    /// While those two differ.
    next_try: Deadline,
    parser: Parser,
    module: Module,
    /// What the displays were last given, unless that has gone stale.
    shown: Option<Characters>,
    /// A program that writes the same again takes the panel back from an alert. One that repeats its light does not.
    has_new_text: bool,
    brightness: Option<u8>,
    last_byte: Duration,
    /// The first byte since the displays were last looked after.
    first_byte: Option<Duration>,
    may_have_input: bool,
}

impl Orbital {
    /// The reply to the `set` that asks for this still goes out on the console.
    fn change_the_line(&mut self, io: &mut Io<'_>) {
        self.next_try = Deadline::maybe_after(
            io.now(),
            (self.line != self.wanted).then_some(Duration::from_millis(1)),
        );
        if self.line != self.wanted && !io.console(Transport::Uart).0.owes_a_reply() {
            if [self.line, self.wanted].contains(&Some(Transport::Uart)) {
                io.plain_lines()
                    .lend_the_uart((self.wanted == Some(Transport::Uart)).then_some(BAUD));
            }
            *self = Self { wanted: self.wanted, line: self.wanted, ..Self::default() };
            io.shared.pc_has_the_keys = false;
        }
    }

    /// Returns whether there may be more.
    fn read(&mut self, line: Transport, io: &mut Io<'_>) -> bool {
        let now = io.now();
        for _ in 0..BYTES_PER_TURN {
            let Some(received) = io.plain_lines().receive_plain(line) else { return false };
            io.shared.pc_has_the_keys = received != Received::HangUp;
            let Received::Byte(byte) = received else {
                self.parser = Parser::default();
                continue;
            };
            (self.last_byte, self.first_byte) = (now, self.first_byte.or(Some(now)));
            let token = self.parser.feed(byte);
            self.has_new_text |= matches!(token, Some(Token::Character(_)));
            if let Some(reply) = token.and_then(|token| self.module.follow(token, now)) {
                io.plain_lines().send_plain(line, &reply);
            }
        }
        true
    }

    fn next_showing(&self) -> Deadline {
        let is_lit = self.shown.is_some_and(|shown| shown.is_lit);
        match self.first_byte {
            Some(first) => {
                Deadline::after(first, LONGEST_DELAY).min(Deadline::after(self.last_byte, QUIET))
            }
            None if is_lit => self.module.light_goes_off,
            None => Deadline::NEVER,
        }
    }

    /// Programs repeat themselves, so only what has changed is passed on.
    fn show(&mut self, io: &mut Io<'_>) {
        if self.first_byte.take().is_some() {
            io.tell(Message::FedByThePc);
        }
        if let Some(level @ 1..) = self.module.brightness
            && self.brightness.replace(level) != Some(level)
        {
            io.tell(Message::SetContrast(level));
        }
        let characters = self.module.characters(io.now());
        if (self.shown.replace(characters) != Some(characters))
            | core::mem::take(&mut self.has_new_text)
        {
            io.tell(Message::Show(characters, draw));
        }
    }

    fn end_of_patience(&self) -> Deadline {
        Deadline::maybe_after(self.last_byte, self.parser.is_in_a_command().then_some(PATIENCE))
    }
}

impl Feature for Orbital {
    type Words = Words;
    type Config = Option<OrbitalPort>;

    fn resolve(words: &Words, all: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Self::Config {
        let wants_usb = words.orbital() == Some(OrbitalPort::Usb);
        if wants_usb && all.of::<usb::Words>().usb == Some(usb::Mode::Off) {
            arbiter.refuse("orbital", Cause::Because("its port is on USB, but oled.usb is off"));
            return None;
        }
        arbiter.has_second_usb_port |= wants_usb;
        words.orbital()
    }

    fn keeps_open(config: &Self::Config, transport: Transport) -> bool {
        (*config, transport) != (Some(OrbitalPort::Uart), Transport::Uart)
    }

    fn configure(&mut self, config: Self::Config, io: &mut Io<'_>) {
        self.wanted = config.map(|port| match port {
            OrbitalPort::Usb => Transport::Usb,
            OrbitalPort::Uart => Transport::Uart,
        });
        self.change_the_line(io);
    }
}

impl Service for Orbital {
    fn poll(&mut self, io: &mut Io<'_>) {
        self.change_the_line(io);
        let Some(line) = self.line else { return };
        self.may_have_input = self.read(line, io);
        if self.end_of_patience().is_due(io.now()) && !self.may_have_input {
            self.parser = Parser::default();
        }
        if self.next_showing().is_due(io.now()) {
            self.show(io);
        }
    }

    fn deadline(&self) -> Deadline {
        Deadline::at_once_if(self.may_have_input)
            .min(self.next_showing())
            .min(self.end_of_patience())
            .min(self.next_try)
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match (message, self.line) {
            (&Message::Key(key, change, _), Some(line)) if io.shared.pc_has_the_keys => {
                let is_a_press = change == KeyChange::Down
                    || change == KeyChange::Repeat && self.module.repeats_keys;
                if let Some(letter) =
                    letter(key).filter(|_| is_a_press && !io.shared.bindings.binds(key))
                {
                    io.plain_lines().send_plain(line, &[letter]);
                }
            }
            (Message::Stale, _) => (self.shown, io.shared.pc_has_the_keys) = (None, false),
            (Message::RedrawNeeded, _) if io.shared.pc_has_the_keys => {
                self.shown = None;
                self.show(io);
            }
            _ => {}
        }
    }

    fn info(&self, io: &mut Io<'_>) {
        match self.wanted {
            Some(Transport::Usb) => writeln!(io, "orbital: on the second USB port"),
            Some(Transport::Uart) => writeln!(io, "orbital: on the mini-UART, at {BAUD} baud"),
            None => {}
        }
    }
}
