//! The table of commands. Each has its name, help, parser and action here, and nowhere else.

use super::{
    change,
    command::{AnyCommand, Call, Command, nothing, something, split},
    encoding::decode,
    rejection::Rejection,
    reports, set,
};
use crate::{
    devices::mcp3008::Channel,
    display::Direction,
    kernel::{
        Error, Failure, Key, Outcome,
        fan::Control,
        settings::{App, values::*},
        stage::MAIN,
        state::Kernel,
    },
};

const KEY: &str = "key";

const COMMANDS: &[&dyn AnyCommand] = &[
    &Command {
        name: "text",
        arguments: "STRING",
        purpose: r"write at the cursor; \n, \e and \\ are escapes",
        parse: |_| Some(()),
        act: |call, ()| {
            // One space ends the name; any more are text.
            let text =
                call.rest.get(1..).ok_or(Error::Other("missing argument; usage: text STRING"))?;
            let terminal = call.kernel.terminal();
            unescape(text, &mut |piece| terminal.print(piece));
            call.kernel.take_over()
        },
    },
    &Command {
        name: "clear",
        arguments: "",
        purpose: "blank the picture and home the cursor",
        parse: nothing,
        act: |call, ()| {
            call.kernel.terminal().clear();
            call.kernel.take_over()
        },
    },
    &Command {
        name: "frame",
        arguments: "BASE64",
        purpose: "show a whole picture",
        parse: something,
        act: |call, ()| {
            let buffer = &mut [0; _];
            let bytes =
                decode(call.rest, buffer).ok_or(Error::Other("the frame is not valid base64"))?;
            call.kernel.screen.frame_mut().load(bytes).map_err(Error::from)?;
            call.kernel.take_over()
        },
    },
    &Command {
        name: "app",
        arguments: "demo|terminal|status|ldr|logo|testcard|main",
        purpose: "start an app; main is yours",
        parse: |name| named(name, &App::NAMES).map(App::name).or(named(name, &[(MAIN, MAIN)])),
        act: |call, name| call.kernel.start_program(name, call.out),
    },
    &Command {
        name: "contrast",
        arguments: "0-255",
        purpose: "set the brightness",
        parse: byte,
        act: |call, level| call.kernel.set_contrast(level),
    },
    &Command {
        name: "invert",
        arguments: "on|off",
        purpose: "swap lit and dark",
        parse: switch,
        act: |call, on| Ok(call.kernel.screen.send(&|display| display.set_inverted(on))?),
    },
    &Command {
        name: "rotate",
        arguments: "0|90|180|270",
        purpose: "turn the picture clockwise",
        parse: rotation,
        act: |call, rotation| call.kernel.set_rotation(rotation),
    },
    &Command {
        name: "power",
        arguments: "on|off",
        purpose: "wake the panel or put it to sleep",
        parse: switch,
        act: |call, on| Ok(call.kernel.screen.switch(on)?),
    },
    &Command {
        name: "scroll",
        arguments: "left|right|stop",
        purpose: "have the chip move the picture",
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
        act: |call, direction| {
            let Some(direction) = direction else { return Ok(call.kernel.screen.show()?) };
            call.kernel.screen.send(&|display| Ok(display.start_scrolling(direction)?))?;
            call.kernel.stage.stop();
            Ok(())
        },
    },
    &Command {
        name: "led",
        arguments: "on|off|release",
        purpose: "drive the LED, or make its pin an input",
        parse: |word| named(word, &[("release", None)]).or(switch(word).map(Some)),
        act: |call, lit| Ok(call.kernel.machine.set_led(lit)?),
    },
    &Command {
        name: "adc",
        arguments: "0-7",
        purpose: "read a channel of the MCP3008",
        parse: |number| byte(number).and_then(Channel::new),
        act: |call, channel| Ok(writeln!(call.out, "{}", call.kernel.machine.read_adc(channel)?)?),
    },
    &Command {
        name: "fan",
        arguments: "auto|0-100",
        purpose: "follow the temperature, or hold a duty",
        parse: |word| {
            let percent = byte(less_unit(word, "%")).filter(|&percent| percent <= 100);
            named(word, &[("auto", Control::Curve)]).or(percent.map(Control::Held))
        },
        act: |call, control| Ok(call.kernel.fan.borrow_mut().set(control)?),
    },
    &Command {
        name: "i2c",
        arguments: "scan",
        purpose: "list the addresses that answer",
        parse: |word| named(word, &[("scan", ())]),
        act: |call, ()| reports::scan(call.kernel.machine, call.out),
    },
    &Command {
        name: "set",
        arguments: "KEY=VALUE...",
        purpose: "change settings until the next boot",
        parse: |words| words.contains('=').then_some(()),
        act: |call, ()| set::set(call.kernel, call.rest, call.out),
    },
    &Command {
        name: KEY,
        arguments: "NAME",
        purpose: "press a key and let it go",
        parse: Key::named,
        act: |call, key| {
            call.kernel.typed_key = Some(key);
            Ok(())
        },
    },
    &Command {
        name: "info",
        arguments: "",
        purpose: "board, clocks, panel and wiring",
        parse: nothing,
        act: |call, ()| {
            Ok(reports::title(call.kernel, call.out).and(reports::info(call.kernel, call.out))?)
        },
    },
    &Command {
        name: "state",
        arguments: "",
        purpose: "what the commands have set",
        parse: nothing,
        act: |call, ()| Ok(reports::state(call.kernel, call.out)?),
    },
    &Command {
        name: "stats",
        arguments: "",
        purpose: "traffic to the panel",
        parse: nothing,
        act: |call, ()| Ok(reports::stats(&call.kernel.screen, call.out)?),
    },
    &Command {
        name: "screenshot",
        arguments: "[base64]",
        purpose: "print the picture",
        parse: |form| {
            named::<reports::OfFrame>(
                form,
                &[("", reports::picture), ("base64", reports::frame_command)],
            )
        },
        act: |call, report| Ok(report(call.kernel.screen.display().frame(), call.out)?),
    },
    &Command {
        name: "reboot",
        arguments: "",
        purpose: "restart the board",
        parse: nothing,
        act: |call, ()| {
            call.kernel.wants_reboot = true;
            Ok(())
        },
    },
    &Command { name: "help", arguments: "", purpose: "this list", parse: nothing, act: help },
];

/// What programs that mirror the panel poll with. These lines must not keep it awake.
const POLLS: [(&str, &str); 2] = [("state", ""), ("screenshot", "base64")];

/// Runs a line: one of the kernel's commands, or else one of a program's.
pub fn execute(kernel: &mut Kernel<'_>, line: &str, out: &mut dyn core::fmt::Write) -> Outcome {
    let (name, rest) = split(line);
    let argument = rest.trim_ascii();
    if !POLLS.iter().any(|poll| same(poll.0, name) && same(poll.1, argument)) {
        kernel.screen.wake();
    }
    if let Some(command) = COMMANDS.iter().find(|command| same(command.usage().name, name)) {
        let usage = command.usage();
        let refusal = Rejection::BadArgument(argument, usage.name, usage.arguments);
        let outcome = command.run(&mut Call { kernel, out, rest }, argument);
        return outcome.unwrap_or_else(|| Err(Failure::new(refusal)));
    }
    let known = kernel.stage.commands().find(|(_, usage)| same(usage.name, name));
    let (owner, usage) = known.ok_or_else(|| Failure::new(Rejection::UnknownCommand(name)))?;
    kernel.command_program(owner, usage.name, argument, out)
}

/// Like `frame`, for a picture that comes as a change.
pub fn show_change(kernel: &mut Kernel<'_>, change: &str) -> Outcome {
    kernel.screen.wake();
    change::apply(change, kernel.screen.frame_mut())
        .ok_or(Error::Other("the change is damaged or for another picture; send a whole one"))?;
    kernel.take_over()
}

/// Whether a key could run this line. Nothing happens.
pub fn check_binding(kernel: &Kernel<'_>, line: &str) -> Outcome {
    let (name, rest) = split(line);
    let argument = rest.trim_ascii();
    let rejection = match COMMANDS.iter().find(|command| same(command.usage().name, name)) {
        _ if same(name, KEY) => {
            return Err(Failure::new("a key cannot press a key: that could go on for ever"));
        }
        Some(command) if command.accepts(argument) => return Ok(()),
        Some(command) => {
            Rejection::BadArgument(argument, command.usage().name, command.usage().arguments)
        }
        None if kernel.stage.commands().any(|(_, usage)| same(usage.name, name)) => return Ok(()),
        None => Rejection::UnknownCommand(name),
    };
    Err(Failure::new(rejection))
}

fn help(call: &mut Call<'_, '_>, (): ()) -> Outcome {
    const PURPOSE_COLUMN: usize = 23;
    let of_programs = call.kernel.stage.commands().map(|(_, usage)| usage);
    for usage in COMMANDS.iter().map(|command| command.usage()).chain(of_programs) {
        let width = PURPOSE_COLUMN.saturating_sub(usage.name.len());
        writeln!(call.out, "  {} {:width$}  {}", usage.name, usage.arguments, usage.purpose)?;
    }
    Ok(())
}

/// Gives `text` to `print` with `\n`, `\e` and `\\` replaced. Any other backslash stands for itself.
pub(super) fn unescape(text: &str, print: &mut dyn FnMut(&str)) {
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let escape =
            characters.next_if(|next| character == '\\' && matches!(next, 'n' | 'e' | '\\'));
        let character = match escape {
            Some('n') => '\n',
            Some('e') => '\x1b',
            _ => character,
        };
        print(character.encode_utf8(&mut [0; 4]));
    }
}
