//! The keyboard and the media keys together. This runs in interrupts, so it is what keeps a key from
//! sticking when the PC goes away or the kernel is busy.

use core::time::Duration;

use super::{
    bus::Bus,
    hid::Hid,
    status::{KeyReport, KeyboardStatus, UsbStage},
};
use crate::{arch::time::Instant, board::news};

/// Well before a PC starts to repeat a key.
const LONGEST_TAP: Duration = Duration::from_millis(150);
/// USB allows 1 to 15 ms.
const WAKE_SIGNAL: Duration = Duration::from_millis(8);

pub struct Keyboard<'a> {
    pub keys: Hid<'a>,
    pub media: Hid<'a>,
    pub status: KeyboardStatus,
    last: KeyReport,
    /// What the PC gets at that moment, unless the kernel has said more by then.
    fallback: Option<(Instant, KeyReport)>,
    wake_signal_ends: Option<Instant>,
    suspends: u32,
    was_suspended: bool,
}

impl<'a> Keyboard<'a> {
    pub fn new(keys: Hid<'a>, media: Hid<'a>) -> Self {
        Self {
            keys,
            media,
            status: KeyboardStatus::default(),
            last: KeyReport::default(),
            fallback: None,
            wake_signal_ends: None,
            suspends: 0,
            was_suspended: false,
        }
    }

    pub fn send(&mut self, report: KeyReport, fallback: KeyReport) {
        // The PC may have gone since the kernel last looked.
        if self.status.listener.is_some() {
            let (keys, media, mouse) = report.to_bytes();
            self.keys.set_report(0, &keys);
            self.media.set_report(0, &media);
            self.media.set_report(1, &mouse);
            self.last = report;
            self.fallback = (fallback != report).then(|| (Instant::now() + LONGEST_TAP, fallback));
        }
    }

    /// The keys now, and the modifiers after them.
    pub fn lift(&mut self, held: KeyReport) {
        let fallback = self.fallback.map_or(self.last, |(_, fallback)| fallback).without(held);
        self.send(KeyReport { modifiers: self.last.modifiers, ..fallback }, fallback);
    }

    pub fn release_all(&mut self, bus: &Bus) {
        self.last = KeyReport::default();
        self.fallback = None;
        for hid in [&mut self.keys, &mut self.media] {
            hid.release_all(bus);
        }
    }

    pub fn wake_the_pc(&mut self, bus: &Bus) {
        if self.wake_signal_ends.is_none() {
            bus.controller().signal_a_wake_up(true);
            self.wake_signal_ends = Some(Instant::now() + WAKE_SIGNAL);
        }
    }

    /// Returns when it must next be called, if nothing else happens.
    pub fn keep_up(&mut self, bus: &Bus) -> Instant {
        if self.wake_signal_ends.take_if(|end| end.has_passed()).is_some() {
            bus.controller().signal_a_wake_up(false);
        }
        let (link, fresh_starts) = {
            let controller = bus.controller();
            (controller.status, controller.fresh_starts)
        };
        self.suspends += u32::from(link.is_suspended && !self.was_suspended);
        self.was_suspended = link.is_suspended;
        let listens = link.stage == UsbStage::Configured && !link.is_suspended;
        let listener = listens.then_some(fresh_starts.wrapping_add(self.suspends));
        if listener != self.status.listener {
            self.release_all(bus);
        }
        if let Some((_, report)) = self.fallback.take_if(|(moment, _)| moment.has_passed()) {
            self.send(report, report);
        }
        let repeat = self.keys.keep_up(bus).min(self.media.keep_up(bus));

        let status = KeyboardStatus {
            listener,
            is_busy: self.keys.is_busy() || self.media.is_busy(),
            lamps: if listens { self.keys.lamps() } else { 0 },
            is_in_a_bios: self.keys.uses_boot_protocol(),
        };
        if core::mem::replace(&mut self.status, status) != status {
            news::announce();
        }
        let fallback = self.fallback.map(|(moment, _)| moment);
        [fallback, self.wake_signal_ends].into_iter().flatten().fold(repeat, Instant::min)
    }
}
