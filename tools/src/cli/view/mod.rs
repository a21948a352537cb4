//! The simulator on a terminal: the live picture, with the console under it.

mod held;
mod keys;
mod prompt;
mod screen;

use std::{
    collections::VecDeque,
    io::{IsTerminal, stdout},
    sync::mpsc::TryRecvError,
    time::Instant,
};

use anyhow::{Result, ensure};
use held::HeldKey;
use keys::Key;
use oledpi_mock::{Picture, pi::Bench};
use prompt::{Prompt, phrases_in};
use screen::Screen;

use super::keyboard::{TICK, keyboard};
use oledpi_host::{
    input::text::Decoder,
    kernel::builtin,
    session::Session,
    sim::{DIRECTIVES, Simulator, Typing},
    system::stop,
};

const HINT: &str =
    "Type help, or @ for inputs. PgUp scrolls, Ctrl-K works the keys, Ctrl-D leaves.";
const KEYS_HINT: &str = "The board's keys: arrows, Enter, a, b, c, 1 to 9, < and >. Esc goes back.";
const SCROLLING_HINT: &str = "PgUp and PgDn scroll. Any other key goes back to the picture.";
const LEAST_CONSOLE_ROWS: usize = 5;
const REMEMBERED_LINES: usize = 2000;

/// What is shown beside the picture.
pub fn side_panel(bench: &Bench) -> Vec<String> {
    let led = bench.led().map_or("not driven", |lit| if lit { "on" } else { "off" });
    let fan = bench.fan_percent().map_or("absent".to_owned(), |percent| format!("{percent}%"));
    let bytes = format!("{} bytes to the panel", bench.panel_bytes);
    let of_devices = bench.devices().filter_map(|device| device.status());
    [format!("LED {led}"), format!("fan {fan}"), bytes].into_iter().chain(of_devices).collect()
}

pub fn print_typed(simulator: &Simulator) {
    let typed = simulator.typed();
    if !typed.is_empty() {
        say!("typed on the PC: {}", on_one_line(&typed));
    }
}

fn on_one_line(typed: &str) -> String {
    typed.replace('\n', "<enter>").replace('\t', "<tab>")
}

/// Prints a picture, in a form that fits if it goes to a terminal.
pub fn print_picture(picture: &Picture) {
    let is_too_wide = stdout().is_terminal() && picture.width + 2 > screen::size().0;
    say!("{}", if is_too_wide { picture.to_braille() } else { picture.to_blocks() }.join("\n"));
}

/// Unless the kernel `has_console`, or shows its banner, it gets each key as it is pressed.
pub fn watch(
    session: &mut Session,
    simulator: &Simulator,
    notes: Vec<String>,
    has_console: bool,
) -> Result<()> {
    let mut screen = Screen::enter()?;
    let mut view = View { has_console, ..View::default() };
    view.lines.extend(notes.into_iter().map(String::into_bytes).chain([Vec::new()]));
    let input = keyboard();
    let mut decoder = Decoder::default();
    let started = Instant::now();
    let mut alive = false;
    while !stop::requested() {
        let now = Instant::now();
        match input.try_recv() {
            Ok(bytes)
                if keys::split(&decoder.feed(&bytes))
                    .all(|(key, sent)| view.press(key, sent, now, simulator)) => {}
            Err(TryRecvError::Empty) => view
                .held
                .release(now)
                .into_iter()
                .for_each(|line| view.typing.push_line(line.as_bytes())),
            Ok(_) | Err(TryRecvError::Disconnected) => break,
        }
        let output = session.read(TICK)?;
        view.print(&output);
        // A crash report ends the run here.
        while let Some(line) = session.next_line(Instant::now())? {
            view.typing.heard(&line);
        }
        view.has_console |= session.take_boot();
        for (line, outcome) in view.typing.advance(session, simulator)? {
            let outcome = outcome.map_or_else(|error| format!("{error:#}"), |()| "done".into());
            view.print(format!("@{line}\n{outcome}\n").as_bytes());
        }
        alive |= !output.is_empty() || simulator.bench(|bench| bench.panel.is_lit());
        if !alive && started.elapsed() >= session.patience {
            alive = simulator.is_healthy(session.patience);
            ensure!(alive, "{}", session.no_answer("sign of life"));
        }
        let (rows, cursor) = view.lay_out(simulator);
        screen.draw(rows, cursor)?;
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
enum Mode {
    #[default]
    Typing,
    /// The keyboard works the board's keys.
    Keys,
    /// The console has the whole screen, and ends this many rows before its last.
    Scrolled(usize),
}

#[derive(Default)]
struct View {
    /// The console; the last line has not ended.
    lines: VecDeque<Vec<u8>>,
    prompt: Prompt,
    mode: Mode,
    has_console: bool,
    /// A kernel with no console has had some keys of a line.
    mid_line: bool,
    typing: Typing,
    held: HeldKey,
}

impl View {
    /// Returns whether to go on. The terminal has `sent` this for the key.
    fn press(&mut self, key: Key, sent: &str, now: Instant, simulator: &Simulator) -> bool {
        let page = screen::size().1 - 1;
        let is_idle = self.prompt.is_empty() && !self.mid_line;
        match (std::mem::take(&mut self.mode), key) {
            (_, Key::Ctrl(']')) => return false,
            (_, Key::Ctrl('D')) if self.prompt.sides().1.is_empty() => return false,
            (_, Key::Ctrl('C')) if is_idle => return false,
            (Mode::Scrolled(rows), Key::PageUp) => self.mode = Mode::Scrolled(rows + page),
            (Mode::Scrolled(rows @ 1..), Key::PageDown) => {
                self.mode = Mode::Scrolled(rows.saturating_sub(page))
            }
            (_, Key::PageUp) => self.mode = Mode::Scrolled(0),
            (_, Key::PageDown) | (Mode::Keys, Key::Escape | Key::Ctrl('K')) => {}
            (_, Key::Ctrl('K')) => self.mode = Mode::Keys,
            (Mode::Keys, _) => {
                self.mode = Mode::Keys;
                self.work_a_key(key, now, simulator);
            }
            _ if !self.has_console
                && self.prompt.is_empty()
                && (self.mid_line || key != Key::Character('@')) =>
            {
                self.mid_line = !matches!(key, Key::Enter | Key::Ctrl('C' | 'U'));
                self.typing.push_keys(sent.as_bytes());
            }
            (_, Key::Tab) => {
                let choices = self.prompt.complete(&self.phrases());
                if !choices.is_empty() {
                    self.print(format!("{}\n", choices.join(" ")).as_bytes());
                }
            }
            _ => match self.prompt.edit(key, sent) {
                Some(Ok(line)) => self.typing.push_line(line.as_bytes()),
                Some(Err(cause)) => self.print(format!("error: {cause}\n").as_bytes()),
                None if key == Key::Enter => self.typing.push_line(b""),
                None => {}
            },
        }
        true
    }

    fn work_a_key(&mut self, key: Key, now: Instant, simulator: &Simulator) {
        let name = match key {
            Key::Up => "up".into(),
            Key::Down => "down".into(),
            Key::Left => "left".into(),
            Key::Right => "right".into(),
            Key::Enter | Key::Character(' ') => "select".into(),
            Key::Character(name @ ('a'..='c' | '1'..='9')) => name.to_string(),
            Key::Character('<' | ',') => "ccw".into(),
            Key::Character('>' | '.') => "cw".into(),
            _ => return,
        };
        // A key with no switch can still be pressed through the console.
        let is_wired =
            simulator.bench(|bench| bench.wiring.keys.iter().any(|(wired, _)| *wired == name));
        let lines = if is_wired || !self.has_console {
            self.held.press(&name, now)
        } else {
            vec![format!("key {name}")]
        };
        for line in &lines {
            self.typing.push_line(line.as_bytes());
        }
    }

    /// The standard commands, any others that `help` has listed, and the mock's.
    fn phrases(&self) -> Vec<String> {
        let listed = self.lines.iter().map(|line| String::from_utf8_lossy(line).into_owned());
        let commands =
            builtin::help().iter().cloned().chain(listed).flat_map(|line| phrases_in(&line));
        commands.chain(DIRECTIVES.iter().map(|(name, ..)| format!("@{name} "))).collect()
    }

    fn print(&mut self, output: &[u8]) {
        for &byte in output {
            match (byte, self.lines.back_mut()) {
                (b'\n', _) => self.lines.push_back(Vec::new()),
                (0x08, Some(line)) => while line.pop().is_some_and(|byte| byte & 0xC0 == 0x80) {},
                (b'\t', Some(line)) => line.push(b' '),
                (b' '.., Some(line)) => line.push(byte),
                _ => {}
            }
        }
        self.lines.drain(..self.lines.len().saturating_sub(REMEMBERED_LINES));
    }

    /// The screen's rows, and the cursor's column and row.
    fn lay_out(&mut self, simulator: &Simulator) -> (Vec<String>, (usize, usize)) {
        let (columns, rows) = screen::size();
        let mut screen = match self.mode {
            Mode::Typing => head(simulator, HINT),
            Mode::Keys => head(simulator, KEYS_HINT),
            Mode::Scrolled(_) => vec![SCROLLING_HINT.to_owned()],
        };
        let room = rows.saturating_sub(screen.len()).max(1);

        // The space is for the cursor at the end of a full row.
        let mut lines = self.lines.iter().rev().map(|line| String::from_utf8_lossy(line));
        let (before, after) = self.prompt.sides();
        let typed = format!("{}{before}", lines.next().unwrap_or_default());
        let last = wrap(&format!("{typed}{after} "), columns - 1);
        let cursor_row = typed.chars().count() / (columns - 1);
        let cursor_column = typed.chars().count() % (columns - 1);
        let below_the_cursor = last.len() - 1 - cursor_row;

        let wanted = room + if let Mode::Scrolled(back) = self.mode { back } else { 0 };
        let earlier = lines.flat_map(|line| wrap(&line, columns - 1).into_iter().rev());
        let upwards: Vec<_> = last.into_iter().rev().chain(earlier).take(wanted).collect();
        if let Mode::Scrolled(back) = &mut self.mode {
            *back = upwards.len().saturating_sub(room);
        }
        screen.extend(upwards.into_iter().rev().take(room));
        screen.drain(..screen.len().saturating_sub(rows));
        let cursor = (cursor_column, (screen.len() - 1).saturating_sub(below_the_cursor));
        (screen, cursor)
    }
}

/// The picture, what is beside it, and a line under it.
fn head(simulator: &Simulator, hint: &str) -> Vec<String> {
    let (columns, rows) = screen::size();
    let picture = simulator.view();
    let (side, broken) =
        simulator.bench(|bench| (side_panel(bench), bench.violations.first().cloned()));
    let fits = picture.width + 2 <= columns && picture.height / 2 + 3 + LEAST_CONSOLE_ROWS <= rows;
    let mut head = if fits { picture.to_blocks() } else { picture.to_braille() };
    let box_width = head[0].chars().count();
    if side.len() < head.len() && side.iter().all(|fact| box_width + 2 + fact.len() <= columns) {
        for (row, fact) in head[1..].iter_mut().zip(side) {
            *row += &format!("  {fact}");
        }
    } else {
        head.push(side.join(", "));
    }
    let typed = Vec::from_iter(on_one_line(&simulator.typed()).chars());
    if !typed.is_empty() {
        let end = &typed[typed.len().saturating_sub(columns.saturating_sub(18))..];
        head.push(format!("typed on the PC: {}", String::from_iter(end)));
    }
    head.push(broken.map_or(hint.to_owned(), |violation| format!("RULE BROKEN: {violation}")));
    head
}

fn wrap(line: &str, columns: usize) -> Vec<String> {
    let characters: Vec<char> = line.chars().collect();
    if characters.is_empty() {
        vec![String::new()]
    } else {
        characters.chunks(columns).map(String::from_iter).collect()
    }
}
