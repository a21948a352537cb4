//! The command line.

/// `println!`, but a reader that has gone, as after `| head`, is no reason to panic.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}

mod console;
mod debug;
mod editor;
mod files;
mod font;
mod keyboard;
mod keys;
mod load;
mod new;
mod options;
mod player;
mod ports;
mod progress;
mod relay;
mod replay;
mod run;
mod script;
mod sd;
mod send;
mod serve;
mod show;
mod stream;
mod turns;
mod view;

use anyhow::Result;
use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  oledpi run                          watch the kernel in the simulator
  oledpi sd /media/me/bootfs          put it on a mounted card
  oledpi run --port /dev/ttyUSB0      load it into a running board
  oledpi put settings.txt             copy a file to that board's card
  oledpi send 'text Hello'            run a command on a board
  dmesg | oledpi send                 scroll text on its panel
  oledpi show cat.gif                 play a picture on it
  oledpi serve --sim                  control it from a web page
  oledpi editor                       edit a macro pad in the browser
  oledpi new blinker                  start a program of your own";

/// Simulator, SD card writer and serial tools for the oledpi kernel
#[derive(Parser)]
#[command(name = "oledpi", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Build(sd::Build),
    Sd(sd::Sd),
    Put(files::Put),
    Get(files::Get),
    Install(files::Install),
    Ports(ports::Ports),
    Console(console::Console),
    Send(send::Send),
    Show(show::Show),
    Font(font::Font),
    Keys(keys::Keys),
    Serve(serve::Serve),
    Editor(editor::Editor),
    Replay(replay::Replay),
    New(new::New),
}

pub fn main() -> Result<()> {
    let mut arguments = send::protect_text(std::env::args_os());
    if arguments.get(1).is_some_and(|command| command == "show") {
        show::complete_threshold(&mut arguments);
    }
    match Arguments::parse_from(arguments).command {
        Command::Run(command) => command.execute(),
        Command::Build(command) => command.execute(),
        Command::Sd(command) => command.execute(),
        Command::Put(command) => command.execute(),
        Command::Get(command) => command.execute(),
        Command::Install(command) => command.execute(),
        Command::Ports(command) => command.execute(),
        Command::Console(command) => command.execute(),
        Command::Send(command) => command.execute(),
        Command::Show(command) => command.execute(),
        Command::Font(command) => command.execute(),
        Command::Keys(command) => command.execute(),
        Command::Serve(command) => command.execute(),
        Command::Editor(command) => command.execute(),
        Command::Replay(command) => command.execute(),
        Command::New(command) => command.execute(),
    }
}
