//! A user's debugger. QEMU has one gdb stub, and the mock needs it, so the user's packets go through here.

use std::{
    io::{ErrorKind, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    time::Duration,
};

use anyhow::{Context, Result};

use super::{
    inputs::Inputs,
    machine::{INTERRUPT, Machine, frame},
};

const INTERRUPTED: &str = "T02thread:01;";
const TRAPPED: &str = "T05thread:01;";
/// A debugger's requests come in bursts. The next is awaited for this long.
const BURST_GAP: Duration = Duration::from_millis(3);

pub struct Debugger {
    listener: TcpListener,
    stream: Option<TcpStream>,
    input: Vec<u8>,
}

impl Debugger {
    pub fn listen(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}; give --gdb another"))?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, stream: None, input: Vec::new() })
    }

    /// A debugger that has gone shows at the next read.
    pub fn tell(&mut self, packet: &str) {
        if let Some(stream) = &mut self.stream {
            let _ = stream.write_all(&frame(packet.as_bytes()));
        }
    }

    /// Does all that the debugger has asked.
    pub fn serve(&mut self, machine: &mut Machine, inputs: &mut Inputs) -> Result<()> {
        if let Ok((stream, _)) = self.listener.accept() {
            stream.set_nodelay(true)?;
            stream.set_read_timeout(Some(BURST_GAP))?;
            self.stream = Some(stream);
            self.input = Vec::new();
            inputs.pause(machine)?;
        }
        while let Some(packet) = self.next_packet(inputs.is_paused()) {
            match &packet[..] {
                [INTERRUPT] if inputs.is_paused() => {}
                [INTERRUPT] => inputs.pause(machine).map(|()| self.tell(INTERRUPTED))?,
                [b'c' | b'C', ..] | [b'v', b'C', b'o', b'n', b't', b';', b'c' | b'C', ..] => {
                    inputs.go_on(machine)?
                }
                // QEMU would take this for a fresh start, and drop the mock's watchpoints.
                b"?" => self.tell(TRAPPED),
                [b'D', ..] => inputs.go_on(machine).map(|()| self.tell("OK"))?,
                // The mock's own requests name the cores plainly, so the debugger's must too.
                _ if packet.starts_with(b"qSupported") => {
                    self.pass_on(b"qSupported", machine, inputs)?
                }
                _ => self.pass_on(&packet, machine, inputs)?,
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, packet: &[u8], machine: &mut Machine, inputs: &mut Inputs) -> Result<()> {
        // It may be a step onto one of the mock's registers.
        inputs.arm(machine)?;
        machine.send_raw(&frame(packet))?;
        loop {
            let reply = machine.await_packet()?.replace(";multiprocess+", "");
            let is_ours = inputs.serve_stop(machine, &reply)?;
            self.tell(if is_ours { TRAPPED } else { &reply });
            // The output of a `monitor` command comes before its reply.
            if !reply.starts_with('O') || reply == "OK" {
                return Ok(());
            }
        }
    }

    fn next_packet(&mut self, may_wait: bool) -> Option<Vec<u8>> {
        let stream = self.stream.as_mut()?;
        loop {
            let start = self.input.iter().position(|byte| [b'$', INTERRUPT].contains(byte));
            self.input.drain(..start.unwrap_or(self.input.len()));
            if self.input.first() == Some(&INTERRUPT) {
                return Some(vec![self.input.remove(0)]);
            }
            if let Some(end) = self
                .input
                .iter()
                .position(|&byte| byte == b'#')
                .filter(|end| end + 3 <= self.input.len())
            {
                let _ = stream.write_all(b"+");
                return Some(self.input.drain(..end + 3).take(end).skip(1).collect());
            }
            let mut buffer = [0; 4096];
            let read = stream.set_nonblocking(!may_wait).and_then(|()| stream.read(&mut buffer));
            let _ = stream.set_nonblocking(false);
            match read {
                Ok(count @ 1..) => self.input.extend(&buffer[..count]),
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
                {
                    return None;
                }
                Ok(0) | Err(_) => return self.stream.take().and(None),
            }
        }
    }
}
