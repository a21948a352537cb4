//! `oledpi run` and `oledpi console` on a real terminal: a tmux server of the test's own.

use oledpi_mock::pi::Model;

use crate::{serial::Board, support::*};

struct Terminal(Folder);

impl Terminal {
    /// Runs the tool, then prints how it ended and whether the terminal is as before.
    fn open(arguments: &str, (columns, rows): (u32, u32)) -> Self {
        let terminal = Self(Folder::new());
        let script = format!(
            "before=$(stty -g); '{TOOL}' {arguments}; echo \"status $?\"; [ $before = $(stty -g) ] && echo restored; read -r _"
        );
        let session = format!("new-session -d -x {columns} -y {rows} sh -c");
        terminal.tmux(&session).arg(script).succeeds();
        terminal
    }

    fn tmux(&self, arguments: &str) -> std::process::Command {
        self.0.command("tmux", &format!("-u -f /dev/null -S socket {arguments}"))
    }

    fn press(&self, keys: &str) {
        self.tmux(&format!("send-keys {keys}")).succeeds();
    }

    #[track_caller]
    fn await_text(&self, wanted: &str) -> String {
        eventually(|| self.tmux("capture-pane -p").succeeds(), |screen| screen.contains(wanted))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.tmux("kill-server").status();
    }
}

#[test]
fn the_picture_is_live_above_the_console_and_leaving_cleans_up() {
    let terminal = Terminal::open("run --set bus=i2c", (100, 45));
    terminal.await_text("ready");
    terminal.press(
        "text~Hix BSpace Enter led~on Enter @adc~0=99 Enter adc~0 Enter @adc~0=7 Enter adc~0 Enter",
    );
    assert!(terminal.await_text("\n7\nok").contains("\n99\nok"));
    let screen = terminal.await_text("LED on");
    assert!(
        screen.lines().zip(text("Hi").to_blocks()).all(|(line, row)| line.starts_with(&row)),
        "{screen}"
    );

    let shell = terminal.tmux("display-message -p #{pane_pid}").succeeds();
    let children = children_of(children_of(shell.trim().parse().unwrap())[0].parse().unwrap());
    terminal.press("C-d");
    terminal.await_text("status 0\nrestored");
    assert!(!children.is_empty() && !children.iter().any(|child| is_running(child)));
}

#[test]
fn a_small_terminal_still_shows_the_whole_picture() {
    let terminal = Terminal::open("run --set panel=128x64 --set app=logo", (80, 24));
    let screen = terminal.await_text("ready");
    assert!(screen.contains('┐') && screen.contains('┘') && screen.contains('⣿'), "{screen}");
    terminal.press("C-c");
    terminal.await_text("status 0\nrestored");
}

#[test]
fn a_crash_ends_the_run_with_its_report() {
    let terminal = Terminal::open("run", (100, 45));
    terminal.await_text("ready");
    terminal.press("@fault~exception Enter");
    assert!(terminal.await_text("status 1\nrestored").contains("the kernel crashed: exception"));
}

#[test]
fn the_console_is_a_serial_terminal() {
    let board = Board::plug_in(Model::Pi3, "app=terminal");
    let terminal = Terminal::open(&format!("console --port {}", board.port), (80, 24));
    terminal.await_text("Connected");
    terminal.press("text~A Enter");
    terminal.await_text("text A\nok");
    terminal.press("Up Enter");
    board.pi.await_glass(|glass| *glass == text("AA"));
    terminal.press("C-d");
    terminal.await_text("status 0\nrestored");
}

#[test]
fn at_80_by_24_lines_are_edited_help_can_be_read_and_the_last_picture_fits() {
    let terminal = Terminal::open("run --set hat=adafruit-bonnet --set app=terminal", (80, 24));
    terminal.await_text("ready");
    terminal.press("he Tab Enter");
    terminal.await_text("this list\nok");
    terminal.press("PageUp PageUp");
    terminal.await_text("  text STRING");
    terminal.press("PageDown PageDown PageDown");
    terminal.await_text("Ctrl-D leaves");

    terminal.press("ed~wrong C-w f Left o End f Home l Enter");
    terminal.await_text("led off\nok");
    terminal.press("@gpio~4=1 Enter Up BSpace open Enter");
    terminal.await_text("@gpio 4=open\ndone");
    terminal.press("C-k Right");
    terminal.await_text("key right up");
    terminal.press("C-k stat Tab e Enter PageUp");
    terminal.await_text("app: status");

    terminal.press("C-d");
    let screen = terminal.await_text("status 0\nrestored");
    assert!(screen.lines().any(|line| line.starts_with('┌') && line.ends_with('┐')), "{screen}");
}

#[test]
fn a_kernel_with_no_console_gets_each_key_at_once() {
    let terminal =
        Terminal::open(&format!("run --kernel {}", example("crash").display()), (80, 24));
    terminal.await_text("ready");
    terminal.press("p");
    assert!(terminal.await_text("status 1").contains("on purpose"));
}
