//! SPI0, polled, in mode 0. SCLK is the core clock divided by CDIV.
//!
//! A frame takes under a millisecond at full speed, which is too little to be worth sleeping
//! through. DMA, the other modes and LoSSI are not used.

use core::{
    fmt,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use embedded_hal::spi::{self, Operation, SpiDevice};

use super::{
    clock::{core_hz, even_divider},
    gpio::{Function, Gpio},
    soc::peripheral,
};
use crate::arch::{
    mmio::{Block, Register, fields},
    time,
};

pub const CE1: Gpio = Gpio::pin::<7>();
pub const CE0: Gpio = Gpio::pin::<8>();
/// The chip selects, MISO, MOSI and SCLK.
pub const PINS: [Gpio; 5] = [CE1, CE0, Gpio::pin::<9>(), Gpio::pin::<10>(), Gpio::pin::<11>()];

/// The chip select value that has no pin, so CE0 and CE1 keep their levels.
const NO_LINE: u32 = 3;
const FIFO_BYTES: usize = 64;
/// What an empty FIFO takes unasked. The manual counts 16 entries, and a polled byte may use one.
const BLIND_BYTES: usize = 16;
/// Longer than a whole FIFO takes at the slowest clock.
const STALL_LIMIT: Duration = Duration::from_millis(200);

fields! {
    /// Control and status.
    struct Cs {
        _, set_cs: 1, 0;
        _, set_clear_tx: 4;
        _, set_clear_rx: 5;
        ta, set_ta: 7;
        done, set_done: 16;
        rxd, _: 17;
        txd, _: 18;
        _, set_cspol1: 22;
    }
}

#[repr(C)]
struct Registers {
    cs: Register<Cs>,
    fifo: Register,
    clk: Register,
    dlen: Register,
}

fn registers() -> Block<Registers> {
    // SAFETY: this is SPI0's layout and offset, and DMA is never enabled.
    unsafe { Block::at(peripheral(0x20_4000)) }
}

/// CS is always written whole, never modified, so the level of CE1 is remembered here.
static CSPOL1: AtomicBool = AtomicBool::new(false);

/// A program that has the whole bus may have a device selected at any moment.
pub(super) static IS_LENT_WHOLE: AtomicBool = AtomicBool::new(false);
static IS_IN_A_TRANSACTION: AtomicBool = AtomicBool::new(false);

/// Whether the bus can be used without harm to a kernel that has been stopped.
pub fn is_idle() -> bool {
    !IS_LENT_WHOLE.load(Ordering::Relaxed) && !IS_IN_A_TRANSACTION.load(Ordering::Relaxed)
}

/// CS between transfers. Writing DONE and both clears is the workaround for an erratum that
/// otherwise breaks a later transfer now and then.
fn idle() -> Cs {
    let mut cs = Cs::default();
    cs.set_clear_tx(true);
    cs.set_clear_rx(true);
    cs.set_done(true);
    cs.set_cspol1(CSPOL1.load(Ordering::Relaxed));
    cs
}

/// CS that starts a transfer on chip select `line`, or ends it.
fn control(line: u32, active: bool) -> Cs {
    let mut cs = idle();
    cs.set_cs(line);
    cs.set_ta(active);
    cs.set_done(!active);
    cs
}

pub(super) fn start() {
    stop();
    // Undocumented: any length from 2 up drops the idle clock period after each byte.
    registers().dlen.write(2);
    for pin in &PINS {
        pin.set_function(Function::Alt0);
    }
}

pub(super) fn stop() {
    finish_interrupted_transfer();
    CSPOL1.store(false, Ordering::Relaxed);
    let spi = registers();
    spi.cs.write(idle());
    spi.dlen.write(0);
}

/// Lets the bytes of a transfer that a crash cut short go out, so that none is torn.
pub(super) fn finish_interrupted_transfer() {
    let spi = registers();
    time::poll(STALL_LIMIT, || {
        let cs = spi.cs.read();
        if cs.rxd() {
            spi.fifo.read();
        }
        !cs.ta() || cs.done()
    });
}

/// The line that selects an SPI device, active low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipSelect {
    /// GPIO8, moved by the controller.
    Ce0,
    /// GPIO7, moved by the controller.
    Ce1,
    /// Any free pin.
    Gpio(Gpio),
}

impl ChipSelect {
    /// The pin that the line is on.
    pub const fn pin(self) -> Gpio {
        match self {
            Self::Ce0 => CE0,
            Self::Ce1 => CE1,
            Self::Gpio(pin) => pin,
        }
    }
}

impl fmt::Display for ChipSelect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ce0 => f.write_str("ce0"),
            Self::Ce1 => f.write_str("ce1"),
            Self::Gpio(pin) => pin.fmt(f),
        }
    }
}

/// Why an SPI transfer failed.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpiError {
    /// The controller stopped moving bytes.
    Timeout,
}

impl fmt::Display for SpiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("spi: timeout: the controller stopped moving bytes")
    }
}

plain_error!(SpiError);

impl spi::Error for SpiError {
    fn kind(&self) -> spi::ErrorKind {
        spi::ErrorKind::Other
    }
}

/// One device on SPI0, with its own chip select and clock.
#[derive(Debug)]
pub struct Spi {
    select: ChipSelect,
    divider: u32,
    /// Slow chips also want time round their chip select: one clock period, in whole microseconds.
    select_pause: Duration,
}

impl Spi {
    /// For a chip select that has been taken.
    pub(crate) fn new(select: ChipSelect, max_hz: u32) -> Self {
        let select_pause = Duration::from_micros((1_000_000 / max_hz.max(1000)).into());
        Self { select, divider: even_divider(core_hz(), max_hz), select_pause }
    }

    /// The clock that the device really gets.
    pub fn hz(&self) -> u32 {
        core_hz() / self.divider
    }

    fn set_selected(&self, spi: &Registers, selected: bool) {
        let line = match self.select {
            ChipSelect::Ce0 => 0,
            ChipSelect::Ce1 => 1,
            ChipSelect::Gpio(pin) => {
                pin.set_level(!selected);
                NO_LINE
            }
        };
        spi.cs.write(control(line, selected));
        if !self.select_pause.is_zero() {
            time::delay(self.select_pause);
        }
    }
}

impl spi::ErrorType for Spi {
    type Error = SpiError;
}

impl SpiDevice for Spi {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), SpiError> {
        let spi = registers();
        IS_IN_A_TRANSACTION.store(true, Ordering::Relaxed);
        spi.clk.write(self.divider);
        self.set_selected(&spi, true);
        let result = operations.iter_mut().try_for_each(|operation| match operation {
            Operation::Read(read) => exchange(&spi, read, Some(&[])),
            Operation::Write(write) => exchange(&spi, &mut [], Some(write)),
            Operation::Transfer(read, write) => exchange(&spi, read, Some(write)),
            Operation::TransferInPlace(bytes) => exchange(&spi, bytes, None),
            Operation::DelayNs(ns) => {
                time::delay(Duration::from_nanos((*ns).into()));
                Ok(())
            }
        });
        self.set_selected(&spi, false);
        IS_IN_A_TRANSACTION.store(false, Ordering::Relaxed);
        result
    }
}

/// SPI0 with no chip select, for drivers that take a whole bus or move their own.
#[derive(Debug)]
pub struct SpiBus {
    pub(super) divider: u32,
}

impl SpiBus {
    fn run(&self, read: &mut [u8], write: Option<&[u8]>) -> Result<(), SpiError> {
        let spi = registers();
        spi.clk.write(self.divider);
        spi.cs.write(control(NO_LINE, true));
        let result = exchange(&spi, read, write);
        spi.cs.write(idle());
        result
    }
}

impl spi::ErrorType for SpiBus {
    type Error = SpiError;
}

impl spi::SpiBus for SpiBus {
    fn read(&mut self, words: &mut [u8]) -> Result<(), SpiError> {
        self.run(words, Some(&[]))
    }

    fn write(&mut self, words: &[u8]) -> Result<(), SpiError> {
        self.run(&mut [], Some(words))
    }

    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), SpiError> {
        self.run(read, Some(write))
    }

    fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), SpiError> {
        self.run(words, None)
    }

    /// Every other call has already waited for DONE.
    fn flush(&mut self) -> Result<(), SpiError> {
        Ok(())
    }
}

/// Sends `write`, or with `None` what `read` holds, and fills `read`. The shorter is padded.
/// It returns only after DONE, so D/C and chip select are then free to move.
fn exchange(spi: &Registers, read: &mut [u8], write: Option<&[u8]>) -> Result<(), SpiError> {
    let length = read.len().max(write.map_or(0, <[u8]>::len));
    let (mut sent, mut received) = (0, 0);
    let (mut to_receive, mut to_send) = (0, BLIND_BYTES);
    loop {
        // Even when the replies are not wanted: a full RX FIFO stops SCLK.
        for index in received..received + to_receive {
            let byte = spi.fifo.read() as u8;
            if let Some(slot) = read.get_mut(index) {
                *slot = byte;
            }
        }
        received += to_receive;
        let source = write.unwrap_or(read);
        let end = length.min(sent + to_send);
        for index in sent..end {
            spi.fifo.write(source.get(index).copied().unwrap_or(0).into());
        }
        sent = end;

        let in_flight = sent - received;
        let mut finished = false;
        let progress = time::poll(STALL_LIMIT, || {
            let cs = spi.cs.read();
            // DONE is also set before the first byte; with a reply waiting it cannot be that.
            if cs.done() && (cs.rxd() || in_flight == 0) {
                finished = sent == length && in_flight == 0;
                to_receive = in_flight;
                to_send = BLIND_BYTES;
                return true;
            }
            let room = cs.txd() && sent < length && in_flight < FIFO_BYTES;
            to_receive = usize::from(cs.rxd() && in_flight > 0);
            to_send = usize::from(room);
            to_receive + to_send > 0
        });
        match (progress, finished) {
            (false, _) => return Err(SpiError::Timeout),
            (true, true) => return Ok(()),
            (true, false) => {}
        }
    }
}

/// CE1 as an output. Making an unselected line active-high drops its idle level at once.
#[derive(Debug)]
pub struct Ce1Output;

impl Ce1Output {
    pub fn set(&mut self, high: bool) {
        CSPOL1.store(!high, Ordering::Relaxed);
        registers().cs.write(idle());
    }
}

impl From<Gpio> for ChipSelect {
    fn from(pin: Gpio) -> Self {
        Self::Gpio(pin)
    }
}
