//! The mini-UART: 8N1, received and sent under its interrupt. Its baud rate divides the core clock.
//!
//! Its FIFO holds eight bytes, which at 921600 baud is 87 µs of input. So the handler moves them to a
//! large queue, and whatever waits with interrupts masked calls [`keep_up`].

use core::{
    fmt,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use heapless::Deque;

use super::{
    clock::core_hz,
    gpio::{Function, Gpio, Pull},
    line::{BreakIn, Received, with_crlf},
    news,
    soc::peripheral,
};
use crate::arch::{
    lock::IrqLock,
    mmio::{Block, Register, fields},
    time,
};

pub const PINS: [Gpio; 2] = [Gpio::pin::<14>(), Gpio::pin::<15>()];

pub const USUAL_BAUD: u32 = 115_200;
const FIFO_BYTES: usize = 8;
/// A hundred lines of the greatest length: replies go out no faster than commands come in.
const QUEUE_BYTES: usize = 256 << 10;
/// Twice the longest reply, which is a screenshot.
const UNSENT_BYTES: usize = 16 << 10;
/// A line that is lent is slow, and must be drained before it is given back.
const LENT_BACKLOG: usize = 64;
/// Ten times what the whole FIFO needs at the usual rate, and more than it needs at 19200 baud.
const SEND_LIMIT: Duration = Duration::from_millis(7);

/// Stands in the queue where bytes were lost. Neither it nor its stand-in occurs in UTF-8.
const LOST: u8 = 0xFF;
const RECEIVED_LOST: u8 = 0xFE;

// The manual is wrong on both: it has bit 1 for receiving, and one bit for the data size.
const IER_RECEIVE: u32 = 0b101;
const IER_SEND: u32 = 0b110;
const LCR_8_BITS: u32 = 0b11;
const IIR_CLEAR_RECEIVED: u32 = 0b010;
const IIR_CLEAR_FIFOS: u32 = 0b110;
const CNTL_RECEIVE_AND_SEND: u32 = 0b11;

fields! {
    /// Line status. Reading it clears the overrun flag.
    struct Lsr {
        data_ready, _: 0;
        overrun, _: 1;
        room_to_send, _: 5;
        all_sent, _: 6;
    }
}

#[repr(C)]
struct Registers {
    _irq: Register,
    enables: Register,
    _gap: [Register; 14],
    io: Register,
    ier: Register,
    iir: Register,
    lcr: Register,
    mcr: Register,
    lsr: Register<Lsr>,
    _msr_and_scratch: [Register; 2],
    cntl: Register,
    _stat: Register,
    baud: Register,
}

fn registers() -> Block<Registers> {
    // SAFETY: this is the AUX block's layout and offset, and it cannot write memory.
    unsafe { Block::at(peripheral(0x21_5000)) }
}

struct Queues {
    received: Deque<u8, QUEUE_BYTES>,
    /// How many of the bytes in the FIFO arrived before some were lost.
    before_the_gap: Option<usize>,
    /// `received` was full, so its interrupt is off.
    paused: bool,
    unsent: Deque<u8, UNSENT_BYTES>,
    /// What IER was last set to.
    ier: u32,
    break_in: BreakIn,
}

static QUEUES: IrqLock<Queues> = IrqLock::new(Queues {
    received: Deque::new(),
    before_the_gap: None,
    paused: false,
    unsent: Deque::new(),
    ier: 0,
    break_in: BreakIn::new(),
});

/// While a feature has the line, no console hears it or speaks on it, not even after a crash.
static IS_LENT: AtomicBool = AtomicBool::new(false);

pub(super) fn start() {
    IS_LENT.store(false, Relaxed);
    set_up(IIR_CLEAR_FIFOS);
}

fn set_up(iir: u32) {
    // The pins first: a receiver on a low line reads an endless stream of zeros.
    for pin in PINS {
        pin.set_pull(Pull::Up);
        pin.set_function(Function::Alt5);
    }
    let uart = registers();
    uart.enables.write_field(0, 1, 1);
    uart.cntl.write(0);
    uart.lcr.write(LCR_8_BITS);
    uart.mcr.write(0);
    uart.baud.write(divider(USUAL_BAUD) - 1);
    uart.iir.write(iir);
    QUEUES.with(|queues| {
        queues.ier = IER_RECEIVE;
        uart.ier.write(queues.ier);
    });
    uart.cntl.write(CNTL_RECEIVE_AND_SEND);
}

/// Starts again, with empty queues. The FIFO keeps its bytes, which may answer the crash report.
///
/// # Safety
///
/// Whatever was using the console must never run again.
pub(super) unsafe fn restart() {
    // SAFETY: by the caller's promise.
    unsafe { QUEUES.break_open() };
    QUEUES.with(|queues| {
        queues.unsent.clear();
        queues.received.clear();
        queues.before_the_gap = None;
        queues.paused = false;
    });
    set_up(0);
}

/// Leaves it at the usual rate, with its interrupt off.
pub(super) fn stop() {
    switch_to(USUAL_BAUD);
    registers().ier.write(0);
}

fn divider(baud: u32) -> u32 {
    (core_hz() / 4 / baud).div_ceil(2)
}

/// Whether the core clock divides to within 2 % of `baud`, which leaves the adapter as much.
pub fn can_reach(baud: u32) -> bool {
    (USUAL_BAUD..=core_hz() / 8).contains(&baud)
        && (core_hz() / 8 / divider(baud)).abs_diff(baud) <= baud / 50
}

/// Changes the console's rate, once all has been sent at the old one.
pub fn set_baud(baud: u32) {
    if !is_lent() {
        switch_to(baud);
    }
}

fn switch_to(baud: u32) {
    drain();
    registers().baud.write(divider(baud) - 1);
}

fn is_lent() -> bool {
    IS_LENT.load(Relaxed)
}

/// Takes the line from the console for plain bytes at this rate, or with `None` gives it back. What has
/// arrived for the one never reaches the other.
pub fn lend(baud: Option<u32>) {
    switch_to(baud.unwrap_or(USUAL_BAUD));
    QUEUES.with(|queues| {
        IS_LENT.store(baud.is_some(), Relaxed);
        registers().iir.write(IIR_CLEAR_RECEIVED);
        queues.received.clear();
        queues.before_the_gap = None;
    });
}

/// The next byte of a line that is lent.
pub fn receive_lent() -> Option<u8> {
    is_lent().then(next_byte)?
}

/// Queues the bytes on a line that is lent, or drops them all.
pub fn send_lent(bytes: &[u8]) {
    QUEUES.with(|queues| {
        if is_lent() && queues.unsent.len() + bytes.len() <= LENT_BACKLOG {
            queues.unsent.extend(bytes.iter().copied());
            queues.serve();
        }
    });
}

/// Empties one FIFO and fills the other. It is also the interrupt's handler.
pub(super) fn keep_up() {
    QUEUES.with_if_free(Queues::serve);
}

impl Queues {
    fn serve(&mut self) {
        let uart = registers();
        let mut status = self.receive(&uart);
        while status.room_to_send()
            && let Some(byte) = self.unsent.pop_front()
        {
            uart.io.write(byte.into());
            status = self.status(&uart, false);
            if self.unsent.is_empty() && self.ier & IER_SEND == IER_SEND {
                news::announce();
            }
        }
        let ier = if self.paused { 0 } else { IER_RECEIVE }
            | if self.unsent.is_empty() { 0 } else { IER_SEND };
        if core::mem::replace(&mut self.ier, ier) != ier {
            uart.ier.write(ier);
        }
    }

    /// Returns the last status.
    fn receive(&mut self, uart: &Registers) -> Lsr {
        let mut just_read = false;
        loop {
            let status = self.status(uart, just_read);
            self.paused |= self.received.len() + 2 > QUEUE_BYTES;
            if self.paused {
                return status;
            }
            if self.before_the_gap.is_some_and(|bytes| bytes == 0 || !status.data_ready()) {
                self.before_the_gap = None;
                self.keep(None);
            }
            if !status.data_ready() {
                return status;
            }
            self.keep(Some(uart.io.read() as u8));
            self.before_the_gap = self.before_the_gap.map(|bytes| bytes - 1);
            just_read = true;
        }
    }

    /// `None` is a gap. Room has been kept for either.
    fn keep(&mut self, byte: Option<u8>) {
        if is_lent() {
            self.received.extend(byte);
        } else {
            let byte = byte.map_or(LOST, |byte| byte.min(RECEIVED_LOST));
            self.break_in.hear(byte);
            self.received.extend([byte]);
        }
        news::announce();
    }

    /// Reads the status without losing the overrun flag. The FIFO drops new bytes, so the gap lies
    /// behind all that it held.
    fn status(&mut self, uart: &Registers, just_read: bool) -> Lsr {
        let status = uart.lsr.read();
        if status.overrun() && self.before_the_gap.is_none() {
            self.before_the_gap = Some(FIFO_BYTES - usize::from(just_read));
        }
        status
    }
}

pub fn receive() -> Option<Received> {
    let byte = (!is_lent()).then(next_byte)??;
    Some(if byte == LOST { Received::Overrun } else { Received::Byte(byte) })
}

fn next_byte() -> Option<u8> {
    QUEUES.with(|queues| {
        if queues.paused && queues.received.len() < QUEUE_BYTES - 2 * FIFO_BYTES {
            queues.paused = false;
            queues.serve();
        }
        queues.received.pop_front()
    })
}

/// The bytes that wait to go into the FIFO.
pub fn unsent() -> usize {
    QUEUES.with_if_free(|queues| queues.unsent.len()).unwrap_or(0)
}

/// Has `text` sent, with CRLF line ends. It waits only while the queue is full.
pub fn send(text: &str) -> fmt::Result {
    /// Few enough to be queued before the receiver's FIFO fills.
    const PIECE_BYTES: usize = 256;
    text.as_bytes().chunks(PIECE_BYTES).filter(|_| !is_lent()).try_for_each(|piece| {
        wait_for_unsent(UNSENT_BYTES - 2 * PIECE_BYTES)?;
        QUEUES.with(|queues| {
            queues.unsent.extend(with_crlf(piece));
            queues.serve();
        });
        Ok(())
    })
}

/// Waits until no more than `most` bytes are unsent. If the UART takes none, they are given up.
fn wait_for_unsent(most: usize) -> fmt::Result {
    loop {
        let before = unsent();
        if before <= most {
            return Ok(());
        }
        let has_moved = time::poll(SEND_LIMIT, || {
            keep_up();
            unsent() < before
        });
        if !has_moved {
            QUEUES.with_if_free(|queues| queues.unsent.clear());
            return Err(fmt::Error);
        }
    }
}

/// Waits until the last bit has left, so that a reboot does not cut a reply short.
pub fn drain() {
    if wait_for_unsent(0).is_ok() {
        let uart = registers();
        time::poll(SEND_LIMIT, || uart.lsr.read().all_sent());
    }
}

/// The serial console. Writing fails only if the UART stops taking bytes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Console;

impl Console {
    /// The next byte that arrived, if there is one. 0xFF means that bytes were lost at that point;
    /// one that was really sent arrives as 0xFE.
    pub fn read(&mut self) -> Option<u8> {
        receive().map(|received| match received {
            Received::Byte(byte) => byte,
            Received::Overrun | Received::HangUp => LOST,
        })
    }
}

impl fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        send(text).and_then(|()| wait_for_unsent(0))
    }
}

/// The console for crash reports: it takes no lock.
pub struct CrashConsole;

impl CrashConsole {
    /// Drops what has arrived while nobody listened. Whatever arrives from now on is kept.
    pub fn start_listening(&self) {
        registers().iir.write(IIR_CLEAR_RECEIVED);
        registers().lsr.read();
    }
}

impl fmt::Write for CrashConsole {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let uart = registers();
        with_crlf(text.as_bytes()).filter(|_| !is_lent()).try_for_each(|byte| {
            let has_room = time::poll(SEND_LIMIT, || uart.lsr.read().room_to_send());
            has_room.then(|| uart.io.write(byte.into())).ok_or(fmt::Error)
        })
    }
}
