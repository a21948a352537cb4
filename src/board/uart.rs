//! The mini-UART: 8N1, received by interrupt. Its baud rate divides the core clock.
//!
//! Its FIFO holds eight bytes, which at 921600 baud is 87 µs of input. So the handler moves them to a
//! large queue, and whatever waits with interrupts masked calls [`keep_up`].

use core::{fmt, time::Duration};

use heapless::Deque;

use super::{
    clock::core_hz,
    gpio::{Function, Gpio, Pull},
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
/// Ten times what the whole FIFO needs.
const SEND_LIMIT: Duration = Duration::from_millis(7);

/// Stands in the queue where bytes were lost. Neither it nor its stand-in occurs in UTF-8.
const LOST: u8 = 0xFF;
const RECEIVED_LOST: u8 = 0xFE;

// The manual is wrong on both: it has bit 1 for receiving, and one bit for the data size.
const IER_RECEIVE: u32 = 0b101;
const LCR_8_BITS: u32 = 0b11;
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

struct Inbox {
    queue: Deque<u8, QUEUE_BYTES>,
    /// How many of the bytes in the FIFO arrived before some were lost.
    before_the_gap: Option<usize>,
    /// The queue was full, so the interrupt is off.
    paused: bool,
}

static INBOX: IrqLock<Inbox> =
    IrqLock::new(Inbox { queue: Deque::new(), before_the_gap: None, paused: false });

pub(super) fn start() {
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
    uart.iir.write(IIR_CLEAR_FIFOS);
    uart.ier.write(IER_RECEIVE);
    uart.cntl.write(CNTL_RECEIVE_AND_SEND);
}

/// Starts again, with an empty queue.
///
/// # Safety
///
/// Whatever was using the console must never run again.
pub(super) unsafe fn restart() {
    // SAFETY: by the caller's promise.
    unsafe { INBOX.break_open() };
    INBOX.with(|inbox| {
        inbox.queue.clear();
        (inbox.before_the_gap, inbox.paused) = (None, false);
    });
    drain();
    start();
}

/// Leaves it at the usual rate, with its interrupt off.
pub(super) fn stop() {
    set_baud(USUAL_BAUD);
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

/// Changes the rate, once all has been sent at the old one.
pub fn set_baud(baud: u32) {
    drain();
    registers().baud.write(divider(baud) - 1);
}

/// Empties the FIFO. It is also the interrupt's handler.
pub(super) fn keep_up() {
    INBOX.with_if_free(|inbox| inbox.fill(&registers()));
}

impl Inbox {
    fn fill(&mut self, uart: &Registers) {
        let mut just_read = false;
        loop {
            let status = self.status(uart, just_read);
            if self.queue.len() + 2 > QUEUE_BYTES {
                uart.ier.write(0);
                self.paused = true;
                return;
            }
            if self.before_the_gap.is_some_and(|bytes| bytes == 0 || !status.data_ready()) {
                self.before_the_gap = None;
                let _room_was_kept = self.queue.push_back(LOST);
            }
            if !status.data_ready() {
                return;
            }
            let _room_was_kept = self.queue.push_back((uart.io.read() as u8).min(RECEIVED_LOST));
            self.before_the_gap = self.before_the_gap.map(|bytes| bytes - 1);
            just_read = true;
        }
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

/// What arrived next on the console.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Received {
    Byte(u8),
    /// Bytes were lost here.
    Overrun,
}

pub fn receive() -> Option<Received> {
    INBOX.with(|inbox| {
        if inbox.paused && inbox.queue.len() < QUEUE_BYTES - 2 * FIFO_BYTES {
            inbox.paused = false;
            registers().ier.write(IER_RECEIVE);
        }
        let byte = inbox.queue.pop_front()?;
        Some(if byte == LOST { Received::Overrun } else { Received::Byte(byte) })
    })
}

pub fn has_input() -> bool {
    INBOX.with(|inbox| !inbox.queue.is_empty())
}

/// Waits until the last bit has left, so that a reboot does not cut a reply short.
pub fn drain() {
    let uart = registers();
    time::poll(SEND_LIMIT, || uart.lsr.read().all_sent());
}

/// Writes `text` with CRLF line ends. `status` reads the line status.
#[inline(never)]
fn send(text: &str, status: fn(&Registers) -> Lsr) -> fmt::Result {
    let uart = registers();
    let put = |byte: u8| {
        let room = time::poll(SEND_LIMIT, || status(&uart).room_to_send());
        room.then(|| uart.io.write(byte.into())).ok_or(fmt::Error)
    };
    text.bytes().try_for_each(|byte| {
        if byte == b'\n' {
            put(b'\r')?;
        }
        put(byte)
    })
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
            Received::Overrun => LOST,
        })
    }
}

impl fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        send(text, |uart| INBOX.with(|inbox| inbox.status(uart, false)))
    }
}

/// The console for crash reports: it takes no lock.
pub struct CrashConsole;

impl fmt::Write for CrashConsole {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        send(text, |uart| uart.lsr.read())
    }
}
