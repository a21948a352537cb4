//! Functions that run from the timer's interrupt, on time whatever the kernel is busy with.

use crate::arch::{
    lock::IrqLock,
    time::{self, Instant},
    trap,
};

#[derive(Clone, Copy)]
pub enum Alarm {
    Keys,
    Tone,
    Usb,
    Hang,
}

/// Gets the moment that it was set for, and returns the next, or [`Instant::NEVER`].
type Handler = fn(Instant) -> Instant;

type Alarms = [Option<(Instant, Handler)>; 4];

static ALARMS: IrqLock<Alarms> = IrqLock::new([None; _]);

pub fn set(alarm: Alarm, moment: Instant, handler: Handler) {
    change(|alarms| alarms[alarm as usize] = Some((moment, handler)));
}

pub fn cancel(alarm: Alarm) {
    change(|alarms| alarms[alarm as usize] = None);
}

pub fn is_set(alarm: Alarm) -> bool {
    ALARMS.with(|alarms| alarms[alarm as usize].is_some_and(|(moment, _)| moment != Instant::NEVER))
}

pub(super) fn cancel_all() {
    ALARMS.with_if_free(|alarms| alarms.fill(None));
    time::set_alarm(Instant::NEVER);
}

/// The timer's interrupt handler.
pub(super) fn run_those_due() {
    // One at a time, since a handler may set another's.
    for slot in 0..Alarms::default().len() {
        let alarm = ALARMS.with(|alarms| alarms[slot]);
        if let Some((moment, handler)) = alarm.filter(|(moment, _)| moment.has_passed()) {
            let next = handler(moment);
            ALARMS.with(|alarms| alarms[slot] = Some((next, handler)));
        }
    }
    change(|_| {});
}

fn change(action: impl FnOnce(&mut Alarms)) {
    ALARMS.with(|alarms| {
        action(alarms);
        let earliest = alarms.iter().flatten().map(|&(moment, _)| moment).min();
        let at_once = trap::wanted_stop().map(|_| Instant::ZERO);
        time::set_alarm(at_once.or(earliest).unwrap_or(Instant::NEVER));
    });
}
