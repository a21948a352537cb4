//! Gets requests to the panel, and repairs it. On I2C the bytes only go into a queue, so what came of
//! them is learnt later.

use core::time::Duration;

use super::shift::Shift;
use crate::{
    devices::oled::{Interface, Traffic},
    display::{Display, REPAIR_PIECES, Request},
    kernel::{
        Error,
        deadline::Deadline,
        service::{Callers, Io, Message},
    },
};

/// How often a panel that does not answer is tried again.
const RETRY_EVERY: Duration = Duration::from_millis(750);
/// A repair starts this much early: the bytes take time, and glass lights 100 ms after its command.
const REPAIR_MARGIN: Duration = Duration::from_millis(250);

type Bus<'a> = &'a mut dyn Interface<Error = Error>;

/// Of what has arrived.
#[derive(Default)]
pub struct Statistics {
    pub traffic: Traffic,
    pub flushes: u64,
    pub repairs: u64,
    /// Its bytes, and the time that it took.
    pub last_flush: (u64, Duration),
}

/// What has been handed to the bus, and is not yet known to have arrived.
#[derive(Default)]
struct InFlight {
    traffic: Traffic,
    callers: Callers,
    /// The bytes of a flush among it, and when that began.
    flush: Option<(u64, Duration)>,
    ends_a_repair: bool,
    next_look: Deadline,
}

#[derive(Default)]
pub struct Sender {
    pub statistics: Statistics,
    pub shift: Shift,
    in_flight: Option<InFlight>,
    /// Who waits for a picture that has not been handed to the bus yet. Only the newest is ever sent.
    unsent_picture: Option<Callers>,
    repair_every: Option<Duration>,
    next_repair: Deadline,
    /// Of a repair that is under way.
    next_piece: Option<u8>,
    /// Pictures and a repair's pieces take turns, so that neither starves the other.
    piece_is_next: bool,
    /// Whether bytes go out while the kernel does other things. Only then is a repair cut into pieces.
    pub bus_is_queued: bool,
    is_failing: bool,
}

impl Sender {
    /// 0 is never.
    pub fn repair_within(&mut self, seconds: u32, now: Duration) {
        self.repair_every = Duration::from_secs(seconds.into()).checked_sub(REPAIR_MARGIN);
        self.next_repair = if self.is_failing {
            Deadline::after(now, RETRY_EVERY)
        } else {
            Deadline::maybe_after(now, self.repair_every)
        };
    }

    /// Has the frame sent as soon as the bus is free.
    pub fn send_picture(&mut self, caller: Callers) {
        self.unsent_picture = Some(self.unsent_picture.unwrap_or_default().and(caller));
    }

    /// Hands a request to the bus at once, behind whatever is there.
    pub fn request(
        &mut self,
        request: Request,
        caller: Callers,
        display: &mut Display<()>,
        io: &mut Io<'_>,
    ) {
        let mut callers = caller;
        match request {
            // It sends the frame too.
            Request::Scroll(_) => {
                callers = callers.and(self.unsent_picture.take().unwrap_or_default())
            }
            // After a power cut, the glass would light with noise in the pages not yet repaired.
            Request::Power(true) if self.next_piece.is_some() => self.repair_whole(display, io),
            _ => {}
        }
        self.hand_over(display, io, InFlight { callers, ..InFlight::default() }, |display, bus| {
            display.send(request, bus)
        });
    }

    pub fn busy_for(&self) -> Callers {
        let in_flight = self.in_flight.as_ref().map_or(Callers::NONE, |sent| sent.callers);
        in_flight.and(self.unsent_picture.unwrap_or_default())
    }

    pub fn deadline(&self) -> Deadline {
        match &self.in_flight {
            Some(in_flight) => in_flight.next_look,
            None if self.unsent_picture.is_some() || self.next_piece.is_some() => Deadline::AT_ONCE,
            None => self.next_repair,
        }
    }

    /// If the bus is free, gives it the next picture, or the next part of a repair.
    pub fn send_next(&mut self, display: &mut Display<()>, io: &mut Io<'_>) {
        if self.in_flight.is_some() {
            return;
        }
        if self.next_repair.is_due(io.now()) {
            self.next_repair = Deadline::maybe_after(io.now(), self.repair_every);
            self.next_piece = self.next_piece.or(Some(0));
        }
        match self.next_piece.filter(|_| self.piece_is_next || self.unsent_picture.is_none()) {
            Some(piece) => self.repair(piece, display, io),
            None => self.flush(display, io),
        }
    }

    fn flush(&mut self, display: &mut Display<()>, io: &mut Io<'_>) {
        let Some(callers) = self.unsent_picture.take() else { return };
        self.piece_is_next = self.next_piece.is_some();
        // A plain flush would leave an unchanged picture scrolling.
        let request =
            if display.scrolling().is_some() { Request::Scroll(None) } else { Request::Flush };
        let flush = InFlight { callers, flush: Some((0, io.now())), ..InFlight::default() };
        self.hand_over(display, io, flush, |display, bus| display.send(request, bus));
    }

    fn repair(&mut self, piece: u8, display: &mut Display<()>, io: &mut Io<'_>) {
        self.piece_is_next = false;
        // In the last two cases no picture could go between the pieces without being sent whole.
        if !self.bus_is_queued || self.is_failing || display.scrolling().is_some() {
            return self.repair_whole(display, io);
        }
        self.next_piece = Some(piece + 1).filter(|&next| next < REPAIR_PIECES);
        let in_flight =
            InFlight { ends_a_repair: self.next_piece.is_none(), ..InFlight::default() };
        self.hand_over(display, io, in_flight, |display, bus| {
            display.send_repair_piece(piece, bus)
        });
    }

    fn repair_whole(&mut self, display: &mut Display<()>, io: &mut Io<'_>) {
        self.next_piece = None;
        let in_flight = InFlight { ends_a_repair: true, ..InFlight::default() };
        self.hand_over(display, io, in_flight, |display, bus| display.send(Request::Repair, bus));
    }

    fn hand_over(
        &mut self,
        display: &mut Display<()>,
        io: &mut Io<'_>,
        mut new: InFlight,
        send: impl FnOnce(&mut Display<()>, Bus<'_>) -> Result<(), Error>,
    ) {
        let before = display.traffic();
        let result = display.while_moved(self.shift.offset_for(display), |display| {
            io.panel_link().panel().map_or(Ok(()), |bus| send(display, bus))
        });
        let after = display.traffic();
        new.traffic = Traffic {
            bytes: after.bytes - before.bytes,
            transfers: after.transfers - before.transfers,
        };
        if let Some((bytes, _)) = &mut new.flush {
            *bytes = new.traffic.bytes;
        }

        let all = self.in_flight.get_or_insert_default();
        all.traffic += new.traffic;
        all.callers = all.callers.and(new.callers);
        all.flush = all.flush.or(new.flush);
        all.ends_a_repair |= new.ends_a_repair;
        match result {
            Ok(()) => self.look(display, io),
            Err(error) => self.note_failure(error, display, io),
        }
    }

    /// Finds out what has become of the bytes that are in flight.
    pub fn look(&mut self, display: &mut Display<()>, io: &mut Io<'_>) {
        let Some(in_flight) = &mut self.in_flight else { return };
        match io.panel_link().panel_progress() {
            Ok(Some(wait)) => in_flight.next_look = Deadline::after(io.now(), wait),
            Ok(None) => self.note_arrival(io),
            Err(error) => self.note_failure(error, display, io),
        }
    }

    /// Waits until the bus is free.
    pub fn wait(&mut self, display: &mut Display<()>, io: &mut Io<'_>) {
        while let Some(in_flight) = &self.in_flight {
            io.clock().delay().0(in_flight.next_look.0.saturating_sub(io.now()));
            self.look(display, io);
        }
    }

    /// Waits until the newest picture has arrived, or has failed to.
    pub fn finish(&mut self, display: &mut Display<()>, io: &mut Io<'_>) {
        self.wait(display, io);
        self.flush(display, io);
        self.wait(display, io);
    }

    /// The panel has been reset, so the next picture sets it up.
    pub fn start_again(&mut self, caller: Callers) {
        self.next_piece = None;
        self.send_picture(caller);
    }

    fn note_arrival(&mut self, io: &mut Io<'_>) {
        let arrived = self.in_flight.take().unwrap_or_default();
        let statistics = &mut self.statistics;
        statistics.traffic += arrived.traffic;
        statistics.repairs += u64::from(arrived.ends_a_repair);
        if let Some((bytes, began)) = arrived.flush {
            statistics.flushes += 1;
            statistics.last_flush = (bytes, io.now() - began);
        }
        if core::mem::take(&mut self.is_failing) {
            io.announce("the panel answers again");
            io.tell(Message::PanelAnswers(true));
        }
    }

    fn note_failure(&mut self, error: Error, display: &mut Display<()>, io: &mut Io<'_>) {
        display.doubt();
        io.fail(self.in_flight.take().unwrap_or_default().callers, error);
        self.next_piece = None;
        self.next_repair = self.next_repair.min(Deadline::after(io.now(), RETRY_EVERY));
        if !core::mem::replace(&mut self.is_failing, true) {
            io.announce(format_args!("warning: the panel does not answer: {error}"));
            io.tell(Message::PanelAnswers(false));
        }
    }
}
