//! A real board's serial port.

use std::{
    fs::File,
    io::{self, ErrorKind, Write},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow};
use serialport::{ClearBuffer, SerialPort, SerialPortInfo};

use super::{
    KILL_LINE, Link, RETURN_TIME, SLOW_DOWN, SLOWING_TIME, USUAL_BAUD,
    ports::{self, Choice},
    sharing::{Sharing, Turn},
};
use crate::system::{self, NativePort, stop};

const WRITE_LIMIT: Duration = Duration::from_secs(5);
/// How often the PC's ports are listed while a board is away.
const LOOK_EVERY: Duration = Duration::from_millis(50);

/// How long a port that another program has is waited for.
const QUEUE_LIMIT: Duration = Duration::from_secs(5);
const QUEUE_STEP: Duration = Duration::from_millis(5);

type Lister = Box<dyn Fn() -> Vec<SerialPortInfo> + Send>;

pub struct Port {
    /// `None` once it has been lost.
    port: Option<NativePort>,
    /// It ends after the port is closed, so it must come after that.
    turn: Option<Turn>,
    choice: Choice,
    /// Otherwise it was the only adapter, which may come back under another name.
    was_named: bool,
    has_returned: bool,
    list: Lister,
}

/// Each of the PC's ports on USB, and what it is.
pub fn describe_ports() -> Vec<(String, String)> {
    ports::describe(&serialport::available_ports().unwrap_or_default())
}

/// Asks whoever has the port to make way, and waits for that.
fn open_in_turn(choice: &Choice) -> serialport::Result<(NativePort, Turn)> {
    let sharing = Sharing::of(choice);
    let started = Instant::now();
    // Those who were there before go first.
    while sharing.is_wanted() && started.elapsed() < 20 * QUEUE_STEP {
        thread::sleep(QUEUE_STEP);
    }
    let _in_line = sharing.wait_in_line();
    loop {
        let turn = sharing.take_the_turn().ok_or(io::Error::from(ErrorKind::ResourceBusy).into());
        match turn.and_then(|turn| Ok((system::open_port(&choice.name, USUAL_BAUD)?, turn))) {
            Err(error)
                if is_busy(&choice.name, &error)
                    && started.elapsed() < QUEUE_LIMIT
                    && !stop::requested() =>
            {
                thread::sleep(QUEUE_STEP)
            }
            outcome => return outcome,
        }
    }
}

fn is_busy(name: &str, error: &serialport::Error) -> bool {
    use serialport::ErrorKind::{Io, NoDevice};
    matches!(error.kind(), NoDevice | Io(ErrorKind::ResourceBusy | ErrorKind::WouldBlock))
        && system::port_exists(name)
}

impl Drop for Port {
    fn drop(&mut self) {
        // Whoever is next could make nothing of half a key event.
        let give_up = Instant::now() + LOOK_EVERY;
        while self
            .turn
            .as_ref()
            .is_some_and(|turn| turn.is_within_a_line() && turn.sharing.has_listeners())
            && Instant::now() < give_up
            && self.read_once(QUEUE_STEP).is_ok()
        {}
        self.port.iter_mut().for_each(system::unlock_port);
    }
}

impl Port {
    /// Opens the port with this name or serial number, or the only board or adapter.
    pub fn open(name: Option<&str>) -> Result<Self> {
        Self::open_among(Box::new(|| serialport::available_ports().unwrap_or_default()), name)
    }

    fn open_among(list: Lister, name: Option<&str>) -> Result<Self> {
        let choice = ports::choose(&list(), name)?;
        let mut port = Self {
            port: None,
            turn: None,
            choice: choice.clone(),
            was_named: name.is_some(),
            has_returned: false,
            list,
        };
        port.connect(choice).map(|()| port)
    }

    fn connect(&mut self, choice: Choice) -> Result<()> {
        let name = &choice.name;
        self.turn = None;
        let (mut port, turn) = open_in_turn(&choice).map_err(|error| explain(&choice, &error))?;
        raise_dtr(&mut port);
        // Otherwise there may be key events in it.
        if !turn.sharing.has_listeners() {
            port.clear(ClearBuffer::Input).with_context(|| format!("cannot use {name}"))?;
        }
        (self.port, self.turn) = (Some(port), Some(turn));
        self.choice = choice;
        // A tool that was killed a moment ago may have left the board at a faster rate. And on its own
        // USB port, the board says nothing until it has had a byte.
        self.attempt(WRITE_LIMIT, |port| port.write_all(SLOW_DOWN))?;
        thread::sleep(SLOWING_TIME);
        self.attempt(WRITE_LIMIT, |port| port.write_all(KILL_LINE))
    }

    /// Looks for the board by its serial number, for up to `time`. Returns whether its port is open.
    fn await_the_board(&mut self, time: Duration) -> bool {
        let deadline = Instant::now() + time;
        while self.port.is_none() {
            let choice = self
                .choice
                .board
                .as_ref()
                .and_then(|board| ports::of_the_board(&(self.list)(), board));
            // A new port is forbidden until udev has seen to it.
            if choice.is_some_and(|choice| self.connect(choice).is_ok()) {
                self.has_returned = true;
            } else if Instant::now() >= deadline || stop::requested() {
                return false;
            } else {
                thread::sleep(LOOK_EVERY);
            }
        }
        true
    }

    fn read_once(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        // On Windows a timeout is in milliseconds, and 0 is not always taken for none.
        if timeout.is_zero() && self.attempt(WRITE_LIMIT, |port| Ok(port.bytes_to_read()?))? == 0 {
            return Ok(Vec::new());
        }
        let mut buffer = [0; 4096];
        let bytes = self.attempt(timeout.max(Duration::from_millis(1)), |port| {
            match port.read(&mut buffer) {
                Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                Err(error)
                    if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) =>
                {
                    Ok(Vec::new())
                }
                count => Ok(buffer[..count?].to_vec()),
            }
        })?;
        self.turn.iter_mut().for_each(|turn| turn.overhear(&bytes));
        Ok(bytes)
    }

    /// If `action` fails, the port counts as lost.
    fn attempt<T>(
        &mut self,
        limit: Duration,
        action: impl FnOnce(&mut dyn SerialPort) -> io::Result<T>,
    ) -> Result<T> {
        let port = self.port.as_mut().ok_or_else(|| io::Error::from(ErrorKind::NotConnected));
        let result = port.and_then(|port| {
            port.set_timeout(limit)?;
            action(port)
        });
        result.map_err(|cause| {
            // Linux would otherwise try for 30 s to send the rest, as the port is closed.
            let _ = self.port.take().map(|port| port.clear(ClearBuffer::Output));
            anyhow!(
                "lost {} ({cause}): was the adapter unplugged? Plug it in and try again",
                self.choice.name
            )
        })
    }
}

impl Link for Port {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.attempt(WRITE_LIMIT, |port| port.write_all(bytes)).or_else(|loss| {
            if !self.is_the_boards_usb() {
                let choice =
                    ports::choose(&(self.list)(), self.was_named.then_some(&self.choice.name));
                choice.and_then(|choice| self.connect(choice)).map_err(|_| loss)?;
            } else if !self.await_the_board(RETURN_TIME) {
                // As on a wire to a board without power, it is the silence that tells.
                return Ok(());
            }
            self.attempt(WRITE_LIMIT, |port| port.write_all(bytes))
        })
    }

    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        if !self.is_the_boards_usb() {
            self.read_once(timeout)
        } else if self.await_the_board(timeout) {
            Ok(self.read_once(timeout).unwrap_or_default())
        } else {
            Ok(Vec::new())
        }
    }

    fn is_the_boards_usb(&self) -> bool {
        self.choice.board.is_some()
    }

    fn take_return(&mut self) -> bool {
        std::mem::take(&mut self.has_returned)
    }

    fn sharing(&self) -> Option<&Sharing> {
        self.turn.as_ref().map(|turn| &turn.sharing)
    }

    fn keep_open(&mut self) -> Option<File> {
        system::unlock_port(self.port.as_mut()?);
        system::keep_port_open(&self.choice.name)
    }

    fn set_baud(&mut self, baud: u32) -> Result<()> {
        // A lost port comes back at the usual rate.
        let Some(port) = &mut self.port else { return Ok(()) };
        let _may_be_cut_short = port.flush();
        port.set_baud_rate(baud)?;
        raise_dtr(port);
        Ok(())
    }

    fn silence(&self, _: Duration, has_console: bool) -> String {
        if self.is_the_boards_usb() && self.port.is_none() {
            return format!(
                "{} has gone and not come back: the board has lost power, or runs a kernel without oled.usb=on",
                self.choice.name
            );
        }
        if has_console || self.is_the_boards_usb() {
            return format!(
                "{} has gone silent: the board has lost power, or its program hangs",
                self.choice.name
            );
        }
        format!(
            "{} is silent; check that the board has power and runs oledpi, and that the adapter's \
             RX is on pin 8, its TX on pin 10 and its ground on pin 6",
            self.choice.name
        )
    }
}

/// Some adapters, such as the Debug Probe, pass nothing on without it. Windows opens a port with DTR
/// low, and lowers it again at each change of rate.
fn raise_dtr(port: &mut dyn SerialPort) {
    let _a_pseudo_terminal_has_none = port.write_data_terminal_ready(true);
}

fn explain(Choice { name, board }: &Choice, error: &serialport::Error) -> anyhow::Error {
    let advice = match error.kind() {
        _ if !system::port_exists(name) => {
            "it does not exist; plug the adapter in, or leave --port out to search"
        }
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            &format!("permission denied; {}", system::how_to_get_access(name))
        }
        _ if is_busy(name, error) && board.is_some() && cfg!(target_os = "linux") => {
            "it is busy; close the other program that has it open. If that is ModemManager, put \
             this line in /etc/udev/rules.d/70-oledpi.rules and plug the board in again: \
             SUBSYSTEM==\"tty\", ATTRS{product}==\"oledpi\", ENV{ID_MM_DEVICE_IGNORE}=\"1\", TAG+=\"uaccess\""
        }
        _ if is_busy(name, error) => "it is busy; close the other program that has it open",
        _ => return anyhow!("cannot open {name} as a serial port ({error}); check --port"),
    };
    anyhow!("cannot open {name}: {advice}")
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::{
        io::{BufRead, BufReader},
        sync::{Arc, Mutex},
    };

    use serialport::TTYPort;

    use super::{super::Session, *};

    /// Tests may run as root, whom no port refuses.
    #[test]
    fn a_port_that_is_refused_names_the_group_or_the_udev_rule() {
        let advice = |kind: ErrorKind| {
            let choice = Choice { name: "/".into(), board: Some("1".into()) };
            explain(&choice, &std::io::Error::from(kind).into()).to_string()
        };
        assert!(advice(ErrorKind::PermissionDenied).contains("usermod -aG root $USER"));
        let busy = advice(ErrorKind::ResourceBusy);
        let rule = &busy[busy.find(r#"SUBSYSTEM=="tty""#).unwrap()..];
        assert!(include_str!(concat!(env!("OLEDPI_SOURCE"), "/docs/usb.md")).contains(rule));
    }

    /// Plugs in a board that gives one reply to its first line, and leaves when it is joined.
    fn plug_in(
        ports: &Mutex<Vec<SerialPortInfo>>,
        number: &str,
        reply: &'static str,
    ) -> thread::JoinHandle<(TTYPort, TTYPort)> {
        let (mut board, pc) = TTYPort::pair().unwrap();
        board.set_timeout(Duration::from_secs(60)).unwrap();
        ports.lock().unwrap().push(ports::tests::port(
            &pc.name().unwrap(),
            0x1209,
            number,
            "oledpi",
        ));
        thread::spawn(move || {
            BufReader::new(&mut board).read_until(b'\n', &mut Vec::new()).unwrap();
            board.write_all(reply.as_bytes()).unwrap();
            (board, pc)
        })
    }

    #[test]
    fn after_a_reboot_the_board_is_found_again_under_another_name() {
        let ports = Arc::new(Mutex::new(Vec::new()));
        let board = plug_in(&ports, "aa", "reboot\r\nok\r\n");
        let listed = ports.clone();
        let port =
            Port::open_among(Box::new(move || listed.lock().unwrap().clone()), None).unwrap();
        let mut session = Session::new(port, Duration::from_secs(60));
        session.run("reboot").unwrap();

        let old_port = board.join().unwrap();
        *ports.lock().unwrap() = vec![ports::tests::port("/dev/null", 0x1209, "bb", "oledpi")];
        let board = plug_in(&ports, "aa", "info\r\nboard: Raspberry Pi 4B\r\nok\r\n");
        drop(old_port);
        assert_eq!(session.wait_until_ready().unwrap().value("board").unwrap(), "Raspberry Pi 4B");

        ports.lock().unwrap().clear();
        drop(board.join().unwrap());
        session.idle(Duration::from_millis(100)).unwrap();
        assert!(session.no_answer("reply").contains("has gone and not come back"));
    }
}
