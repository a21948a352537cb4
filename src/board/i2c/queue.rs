//! Writes to one device that go out under interrupts, while the kernel does other things.
//!
//! A write is copied here, and counts as done at once. What became of it is told later, by
//! [`progress`]. After a failure the rest is dropped, and so are new writes until that has been told.

use core::time::Duration;

use embedded_hal::i2c::{self, Operation};
use heapless::Deque;

use super::{
    I2cError, I2cFault,
    clock::Clock,
    recovery,
    transfer::{Bytes, Transfer},
};
use crate::{
    arch::{
        lock::IrqLock,
        time::{self, Instant},
    },
    board::{
        interrupts::{self, Source},
        news,
    },
};

/// Three whole frames. Each write has its length in front, in two bytes.
type Unsent = Deque<u8, 4096>;

impl Bytes for Unsent {
    fn next_to_write(&mut self) -> u8 {
        self.pop_front().unwrap_or(0)
    }

    fn keep(&mut self, _: u8) {}
}

struct Queue {
    unsent: Unsent,
    /// The address and the clock of all that is unsent.
    device: Option<(u8, Clock)>,
    /// The write that is on the wire, and when it will have stood still for too long.
    running: Option<(Transfer, Instant)>,
    /// Somebody else wants the bus.
    is_paused: bool,
    failure: Option<I2cError>,
}

static QUEUE: IrqLock<Queue> = IrqLock::new(Queue {
    unsent: Deque::new(),
    device: None,
    running: None,
    is_paused: false,
    failure: None,
});

impl Queue {
    /// Does all that the controller is ready for. Returns whether there was anything.
    fn advance(&mut self) -> bool {
        let Some((address, clock)) = self.device else { return false };
        let mut has_advanced = false;
        loop {
            if let Some((transfer, deadline)) = &mut self.running {
                if transfer.advance(&mut self.unsent) {
                    *deadline = Instant::now() + clock.patience();
                    has_advanced = true;
                }
                match transfer.outcome() {
                    None => return has_advanced,
                    // Clearing up after it takes too long for a handler.
                    Some(Err(_)) => break,
                    Some(Ok(())) => clock.end_transfer(false),
                }
                self.running = None;
            }
            if self.is_paused || self.unsent.is_empty() {
                break;
            }
            let length = u16::from_le_bytes([(); 2].map(|()| self.unsent.next_to_write()));
            let mut transfer = Transfer::write(address, length.into());
            transfer.begin(clock.byte_time(), &mut self.unsent);
            self.running = Some((transfer, Instant::now() + clock.patience()));
            interrupts::enable(Source::I2c, on_interrupt);
            has_advanced = true;
        }
        interrupts::disable(Source::I2c);
        news::announce();
        true
    }

    fn fail(&mut self, address: u8, fault: I2cFault) {
        self.unsent.clear();
        self.running = None;
        self.failure = Some(I2cError { address, fault });
    }
}

fn on_interrupt() {
    // The request stays up if the controller only wants bytes that the write does not have.
    if !QUEUE.with(Queue::advance) {
        interrupts::disable(Source::I2c);
    }
}

/// Starts what waits, and does the handler's work in case its interrupt is lost. Returns how soon to
/// call again, if a write is on the wire.
fn look() -> Option<Duration> {
    let (device, is_running, may_start) = QUEUE.with(|queue| {
        (queue.device, queue.running.is_some(), !queue.unsent.is_empty() && !queue.is_paused)
    });
    let (address, clock) = device.filter(|_| is_running || may_start)?;
    if !is_running {
        if let Err(fault) = recovery::free_stuck_sda() {
            QUEUE.with(|queue| queue.fail(address, fault));
            return None;
        }
        clock.apply();
    }
    let fault = QUEUE.with(|queue| {
        queue.advance();
        let (transfer, deadline) = queue.running.as_ref()?;
        let fault = transfer.outcome().and_then(Result::err);
        Some(fault.or(deadline.has_passed().then_some(I2cFault::Timeout)))
    })?;
    let Some(fault) = fault else { return Some(clock.nap()) };
    interrupts::disable(Source::I2c);
    clock.end_transfer(true);
    QUEUE.with(|queue| queue.fail(address, fault));
    None
}

fn wait_while_running() {
    while let Some(nap) = look() {
        time::sleep_until(Instant::now() + nap, || QUEUE.with(|queue| queue.running.is_none()));
    }
}

/// `Ok(Some(time))` while writes are going out: ask again by then. A failure is told once.
pub fn progress() -> Result<Option<Duration>, I2cError> {
    let nap = look();
    QUEUE.with(|queue| queue.failure.take()).map_or(Ok(nap), Err)
}

pub fn is_busy() -> bool {
    QUEUE.with(|queue| queue.running.is_some() || !queue.unsent.is_empty())
}

/// Whether the bus can be used without harm to a kernel that has been stopped.
pub fn is_idle() -> bool {
    !is_busy() && !QUEUE.with(|queue| queue.is_paused)
}

/// Lets the write that is on the wire end, and holds the next back while `transaction` has the bus.
pub fn between_writes<R>(transaction: impl FnOnce() -> R) -> R {
    QUEUE.with(|queue| queue.is_paused = true);
    wait_while_running();
    let result = transaction();
    QUEUE.with(|queue| queue.is_paused = false);
    look();
    result
}

/// Forgets every write.
///
/// # Safety
///
/// Whatever was using the queue must never run again.
pub(in crate::board) unsafe fn abandon() {
    // SAFETY: by the caller's promise.
    unsafe { QUEUE.break_open() };
    QUEUE.with(|queue| {
        queue.unsent.clear();
        queue.running = None;
        queue.is_paused = false;
        queue.failure = None;
    });
}

/// The bus, for a device that is only written to. There is one queue, so there is one such device.
pub struct QueuedI2c(Clock);

impl QueuedI2c {
    /// For a bus that has been started.
    pub fn new(max_hz: u32) -> Self {
        Self(Clock::at_most(max_hz))
    }
}

impl i2c::ErrorType for QueuedI2c {
    type Error = I2cError;
}

impl i2c::I2c for QueuedI2c {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), I2cError> {
        let unsupported = I2cError { address, fault: I2cFault::Unsupported };
        let length = operations.iter().try_fold(0, |length, operation| match operation {
            Operation::Write(bytes) => Ok(length + bytes.len()),
            Operation::Read(_) => Err(unsupported),
        })?;
        let fits =
            || QUEUE.with(|queue| queue.unsent.len() + 2 + length <= queue.unsent.capacity());
        if !fits() {
            wait_while_running();
        }
        if !fits() {
            return Err(unsupported);
        }
        QUEUE.with(|queue| {
            if queue.failure.is_none() {
                queue.device = Some((address, self.0));
                queue.unsent.extend((length as u16).to_le_bytes());
                for operation in operations {
                    if let Operation::Write(bytes) = operation {
                        queue.unsent.extend(*bytes);
                    }
                }
            }
        });
        Ok(())
    }
}
