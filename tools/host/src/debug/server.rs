//! Takes one gdb after another, and follows the console meanwhile.

use std::{
    io::{ErrorKind, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    time::Duration,
};

use anyhow::{Context, Result, anyhow};
use gdbstub::stub::{GdbStub, state_machine::GdbStubStateMachine as Machine};

use super::target::Board;
use crate::{
    session::{Crashed, Session},
    system::stop,
};

const GLANCE: Duration = Duration::from_millis(5);
/// Well within the time after which a crashed kernel lets its watchdog reboot.
const KEEP_ALIVE: Duration = Duration::from_secs(3);

/// Gives the next line for the console of a kernel that is running, if there is one.
type Input<'a> = dyn FnMut() -> Option<String> + 'a;

pub struct Server(TcpListener);

impl Server {
    pub fn listen(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}; give --gdb another"))?;
        listener.set_nonblocking(true)?;
        Ok(Self(listener))
    }

    /// Until the user stops the tool. The kernel is then left running. If it `is_up`, it is past its boot.
    pub fn serve(&self, session: &mut Session, is_up: bool, input: &mut Input<'_>) -> Result<()> {
        let mut console = Console { is_up, input, next_word: session.now() };
        let mut board = Board::new(session);
        let mut outcome = Ok(());
        while outcome.is_ok() {
            outcome = match self.0.accept() {
                Ok((stream, _)) => serve_one(stream, &mut board, &mut console),
                Err(_) => console.follow(&mut board, 10 * GLANCE).map(drop),
            };
        }
        if stop::requested() { board.let_go() } else { outcome }
    }
}

struct Console<'a> {
    is_up: bool,
    input: &'a mut Input<'a>,
    next_word: std::time::Instant,
}

impl Console<'_> {
    /// Returns whether the kernel has stopped by itself.
    fn follow(&mut self, board: &mut Board<'_>, time: Duration) -> Result<bool> {
        stop::check()?;
        let session = &mut *board.session;
        if board.halt.is_some() && session.now() >= self.next_word {
            self.next_word = session.now() + KEEP_ALIVE;
            session.probe()?.halt()?;
        }
        if let Some(line) = (self.is_up && board.halt.is_none()).then(&mut self.input).flatten() {
            session.write_line(&line)?;
        }
        let transcript = session.transcript.take();
        let line = session.next_line(session.now() + time);
        session.transcript = transcript;
        let line = match line {
            Err(error) if error.is::<Crashed>() => return Ok(true),
            line => line?.unwrap_or_default(),
        };
        self.is_up |= line == "ready";
        let has_stopped = line == "stopped for a debugger";
        if let Some(transcript) =
            session.transcript.as_mut().filter(|_| !has_stopped && !line.is_empty())
        {
            let _the_debugger_matters_more = writeln!(transcript, "{line}");
        }
        Ok(has_stopped)
    }
}

/// `Err` if gdb has gone.
fn next_byte(stream: &mut TcpStream) -> Result<Option<u8>, ()> {
    let mut byte = [0];
    match stream.read(&mut byte) {
        Ok(1) => Ok(Some(byte[0])),
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
            ) =>
        {
            Ok(None)
        }
        _ => Err(()),
    }
}

fn serve_one(stream: TcpStream, board: &mut Board<'_>, console: &mut Console<'_>) -> Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(GLANCE / 5))?;
    board.stop()?;
    let mut next = GdbStub::new(stream).run_state_machine(board);
    loop {
        next = match next {
            Ok(Machine::Idle(mut gdb)) => match next_byte(gdb.borrow_conn()) {
                Ok(Some(byte)) => gdb.incoming_data(board, byte),
                Ok(None) => console.follow(board, GLANCE).map(|_| Ok(gdb.into()))?,
                Err(()) => break,
            },
            Ok(Machine::Running(mut gdb)) => match next_byte(gdb.borrow_conn()) {
                Ok(Some(byte)) => gdb.incoming_data(board, byte),
                Ok(None) if board.halt.is_some() || console.follow(board, GLANCE)? => {
                    let reason = board.stop()?;
                    gdb.report_stop(board, reason)
                }
                Ok(None) => Ok(gdb.into()),
                Err(()) => break,
            },
            Ok(Machine::CtrlCInterrupt(gdb)) => {
                let reason = board.stop()?;
                gdb.interrupt_handled(board, Some(reason))
            }
            Ok(Machine::Disconnected(_)) => break,
            Err(error) if error.is_target_error() => {
                return Err(error
                    .into_target_error()
                    .unwrap_or_else(|| anyhow!("the board is lost")));
            }
            Err(_) => break,
        };
    }
    board.let_go()
}
