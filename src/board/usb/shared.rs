//! The one gadget, which the interrupt and the kernel share: how it starts, and how it ends.

use core::{cell::UnsafeCell, fmt::Write, mem::MaybeUninit, time::Duration};

use usb_device::bus::UsbBusAllocator;

use super::{
    bus::Bus,
    gadget::Gadget,
    keyboard::Keyboard,
    serial::SerialPort,
    start::{self, NO_ANSWER, StartUp},
    status::{KeyReport, KeyboardStatus, UsbLayout, UsbStatus},
};
use crate::{
    arch::{
        lock::{IrqLock, without_interrupts},
        time::{self, Instant},
    },
    board::{
        alarms::{self, Alarm},
        firmware,
        interrupts::{self, Source},
        news,
    },
};

/// A PC that takes no packet for this long is not reading.
const PC_PATIENCE: Duration = Duration::from_millis(100);
/// Linux drops what its programs have not yet read when a port goes.
const READING_TIME: Duration = Duration::from_millis(50);
const OFF_THE_BUS: Duration = Duration::from_millis(100);

#[expect(clippy::large_enum_variant, reason = "there is only one, and no heap")]
// With a plain tag, `Off` is all zeros, and so its buffers take no room in the image.
#[repr(u8)]
enum State {
    Off,
    Starting(StartUp, UsbLayout),
    Running(Gadget<'static>, UsbLayout),
    Stuck,
}

// SAFETY: the gadget's references are to `BORROWED`, and are followed only under `STATE`'s lock.
unsafe impl Send for State {}

static STATE: IrqLock<State> = IrqLock::new(State::Off);

/// What `usb-device` borrows for as long as the gadget lives: its allocator, and the serial number.
struct Borrowed(UnsafeCell<MaybeUninit<(UsbBusAllocator<Bus>, heapless::String<16>)>>);

// SAFETY: it is reached only under `STATE`'s lock.
unsafe impl Sync for Borrowed {}

static BORROWED: Borrowed = Borrowed(UnsafeCell::new(MaybeUninit::uninit()));

/// Powers the controller, unless it is running with this layout already. [`progress`] does the rest.
pub fn start(layout: UsbLayout) -> Result<(), &'static str> {
    if !STATE.with(|state| matches!(state, State::Running(_, running) if *running == layout)) {
        stop();
        let start_up = StartUp::power_on()?;
        STATE.with(|state| *state = State::Starting(start_up, layout));
    }
    Ok(())
}

/// While the controller starts, how soon to call again. A failure is told once.
pub fn progress() -> Result<Option<Duration>, &'static str> {
    let step = STATE.with(|state| match state {
        State::Starting(start_up, layout) => start_up.advance().map(|wait| Some((wait, *layout))),
        State::Stuck => Err("the USB controller is stuck, so it has been turned off"),
        State::Off | State::Running(..) => Ok(None),
    });
    match step.inspect_err(|_| stop())? {
        Some((None, layout)) => connect(layout).map(|()| None),
        step => Ok(step.and_then(|(wait, _)| wait)),
    }
}

fn connect(layout: UsbLayout) -> Result<(), &'static str> {
    let mut serial_number = heapless::String::new();
    let _always_fits = write!(serial_number, "{:016x}", firmware::serial_number().unwrap_or(0));
    STATE.with(|state| {
        *state = State::Off;
        // SAFETY: only a gadget refers to it, there is none now, and this holds `STATE`'s lock.
        let borrowed = unsafe { &mut *BORROWED.0.get() };
        let (allocator, serial_number) =
            borrowed.write((UsbBusAllocator::new(Bus::default()), serial_number));
        *state =
            State::Running(Gadget::new(allocator, layout, serial_number).ok_or(NO_ANSWER)?, layout);
        interrupts::enable(Source::Usb, on_interrupt);
        Ok(())
    })
}

fn on_interrupt() {
    if with_gadget(Gadget::serve) != Some(true) {
        stop();
        STATE.with(|state| *state = State::Stuck);
        news::announce();
    }
    with_keyboard(|_, _| {});
}

/// Afterwards the keyboard sends what is due, and its alarm is set for what is not yet.
fn with_keyboard(action: impl FnOnce(&mut Keyboard<'static>, &Bus)) {
    fn keep_up(_: Instant) -> Instant {
        let next = with_gadget(|gadget| {
            let (keyboard, bus) = gadget.keyboard_and_bus();
            keyboard.keep_up(bus)
        });
        next.unwrap_or(Instant::NEVER)
    }

    without_interrupts(|| {
        with_gadget(|gadget| {
            let (keyboard, bus) = gadget.keyboard_and_bus();
            action(keyboard, bus)
        });
        alarms::set(Alarm::Usb, keep_up(Instant::ZERO), keep_up);
    });
}

pub fn keyboard_status() -> KeyboardStatus {
    with_gadget(|gadget| gadget.keyboard.status).unwrap_or_default()
}

/// If no other report follows soon, `fallback` does.
pub fn send_keys(report: KeyReport, fallback: KeyReport) {
    with_keyboard(|keyboard, _| keyboard.send(report, fallback));
}

pub fn lift_keys(held: KeyReport) {
    with_keyboard(|keyboard, _| keyboard.lift(held));
}

pub fn release_keys() {
    with_keyboard(Keyboard::release_all);
}

/// Returns false unless the PC sleeps and has allowed this.
pub fn wake_the_pc() -> bool {
    let may = with_gadget(|gadget| gadget.may_wake_the_pc()) == Some(true);
    if may {
        with_keyboard(Keyboard::wake_the_pc);
    }
    may
}

fn with_gadget<R>(action: impl FnOnce(&mut Gadget<'static>) -> R) -> Option<R> {
    STATE.with(
        |state| if let State::Running(gadget, _) = state { Some(action(gadget)) } else { None },
    )
}

/// The console's. `None` unless the controller is running.
pub fn with_serial_port<R>(action: impl FnOnce(&mut SerialPort<'static>) -> R) -> Option<R> {
    with_gadget(|gadget| gadget.with_port(0, action))?
}

pub fn with_second_port<R>(action: impl FnOnce(&mut SerialPort<'static>) -> R) -> Option<R> {
    with_gadget(|gadget| gadget.with_port(1, action))?
}

pub fn status() -> UsbStatus {
    with_gadget(|gadget| gadget.bus().controller().status).unwrap_or_default()
}

/// Leaves the bus at once.
pub fn stop() {
    STATE.with(|state| {
        if let State::Running(..) = state {
            start::disconnect();
            interrupts::disable(Source::Usb);
        }
        *state = State::Off;
    });
}

/// Before a reboot or another kernel: lets the PC have the last reply, and see the board go.
pub fn leave() {
    release_keys();
    while let Some(left @ 1..) = with_gadget(|gadget| gadget.packets_left()) {
        if !time::poll(PC_PATIENCE, || with_gadget(|gadget| gadget.packets_left()) < Some(left)) {
            break;
        }
    }
    if with_gadget(|_| ()).is_some() {
        time::delay(READING_TIME);
        stop();
        time::delay(OFF_THE_BUS);
    }
}

/// Keeps the connection if it can, so that whoever has the port open reads the report. If the crash
/// struck inside the gadget, that is not to be trusted, and must be [`start`]ed again.
///
/// # Safety
///
/// Whatever was running must never run again.
pub unsafe fn after_a_crash() {
    if STATE.with_if_free(|_| ()).is_none() {
        // SAFETY: by the caller's promise.
        unsafe { STATE.break_open() };
        stop();
    }
    with_gadget(|_| interrupts::enable(Source::Usb, on_interrupt));
    release_keys();
}

/// Each test has a new chip.
#[cfg(test)]
pub fn forget() {
    STATE.with(|state| *state = State::Off);
}

#[cfg(test)]
pub fn crash() {
    // SAFETY: the test uses nothing more of its kernel.
    unsafe { after_a_crash() }
}
