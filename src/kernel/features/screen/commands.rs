//! The screen's commands.

use super::{Screen, reports};
use crate::{
    display::{Direction, Request, ScrollError},
    kernel::{
        Error, Outcome,
        console::{change, encoding::decode},
        service::{Command, Commands, Io, Message, TextCommand, Usage, nothing},
        settings::values::{byte, named, rotation, switch},
        text::unescape,
    },
};

const FRAME: Usage = Usage::new("frame", "BASE64", "show a whole picture");
const NOT_BASE64: Error = Error::Other("the frame is not valid base64");

pub const COMMANDS: Commands<Screen> = &[
    &TextCommand::<Screen> {
        usage: Usage::new("text", "STRING", r"write at the cursor; \n, \e and \\ are escapes")
            .with_any_text(),
        check: |_, _| Ok(()),
        act: |screen, io, text| {
            if screen.is_a_programs {
                screen.terminal.clear();
            }
            for character in unescape(text, &[('n', '\n'), ('e', '\x1b')]) {
                screen.terminal.print(character.encode_utf8(&mut [0; 4]));
            }
            screen.take_over(io);
            Ok(())
        },
    },
    &Command::<Screen, _> {
        usage: Usage::new("clear", "", "blank the picture and home the cursor"),
        parse: nothing,
        act: |screen, io, ()| {
            screen.terminal.clear();
            screen.take_over(io);
            Ok(())
        },
    },
    &TextCommand::<Screen> {
        usage: FRAME,
        check: |text, _| match decode(text, &mut [0; _]).ok_or(NOT_BASE64)? {
            [] => Err(FRAME.refuse("")),
            _ => Ok(()),
        },
        act: |screen, io, text| {
            let buffer = &mut [0; _];
            let bytes = decode(text, buffer).ok_or(NOT_BASE64)?;
            screen.terminal.screen_mut().frame_mut().load(bytes).map_err(Error::from)?;
            screen.take_over(io);
            Ok(())
        },
    },
    &Command::<Screen, _> {
        usage: Usage::new("contrast", "0-255", "set the brightness"),
        parse: byte,
        act: |_, io, level| {
            io.tell(Message::SetContrast(level));
            Ok(())
        },
    },
    &Command::<Screen, _> {
        usage: Usage::new("invert", "on|off", "swap lit and dark"),
        parse: switch,
        act: |screen, io, on| {
            screen.request(Request::Inverted(on), io);
            Ok(())
        },
    },
    &Command::<Screen, _> {
        usage: Usage::new("rotate", "0|90|180|270", "turn the picture clockwise"),
        parse: rotation,
        act: |_, io, rotation| {
            io.tell(Message::SetRotation(rotation));
            Ok(())
        },
    },
    &Command::<Screen, _> {
        usage: Usage::new("power", "on|off", "wake the panel or put it to sleep"),
        parse: switch,
        act: |screen, io, on| {
            (screen.is_switched_on, screen.is_unlit) = (on, false);
            screen.request(Request::Power(screen.is_to_be_lit()), io);
            Ok(())
        },
    },
    &Command::<Screen, _> {
        usage: Usage::new("scroll", "left|right|stop", "have the chip move the picture"),
        parse: |word| {
            named(
                word,
                &[
                    ("left", Some(Direction::Left)),
                    ("right", Some(Direction::Right)),
                    ("stop", None),
                ],
            )
        },
        act: scroll,
    },
    &Command::<Screen, _> {
        usage: Usage::new("stats", "", "traffic to the panel"),
        parse: nothing,
        act: |screen, io, ()| {
            reports::stats(&screen.sender.statistics, io);
            Ok(())
        },
    },
    &Command::<Screen, reports::OfFrame> {
        usage: Usage::new("screenshot", "[base64]", "print the picture"),
        parse: |form| {
            named::<reports::OfFrame>(
                form,
                &[("", reports::picture), ("base64", reports::frame_command)],
            )
        },
        act: |screen, io, report| {
            report(screen.frame(), io);
            Ok(())
        },
    },
];

fn scroll(screen: &mut Screen, io: &mut Io<'_>, direction: Option<Direction>) -> Outcome {
    match direction {
        Some(direction) => {
            let request = screen.terminal.screen().scroll_request(direction);
            screen
                .request(request.map_err(|refusal: ScrollError<Error>| Error::from(refusal))?, io);
            io.note_who_shows();
            io.tell(Message::PanelTakenOver);
        }
        None => screen.sender.send_picture(io.calling_console()),
    }
    Ok(())
}

impl Screen {
    /// Like `frame`, for a picture that comes as a change.
    pub fn show_change(&mut self, change: &str, io: &mut Io<'_>) -> Outcome {
        self.wake(io);
        change::apply(change, self.terminal.screen_mut().frame_mut()).ok_or(Error::Other(
            "the change is damaged or for another picture; send a whole one",
        ))?;
        self.take_over(io);
        Ok(())
    }
}
