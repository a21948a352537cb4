//! A program's own bytes, in two slots of one file on the card. The older slot is written in place,
//! so the directory is never touched, and a cut spoils nothing that counts. docs/inside/formats.md has the format.

use core::time::Duration;

use crate::{
    arch::spare::Spare,
    kernel::{
        Error,
        console::encoding::{crc32, split_number},
        deadline::Deadline,
        fat::{File, Volume},
        service::*,
        settings::Arbiter,
    },
};

const NAME: &str = "oledpi.dat";
const MOST_BYTES: usize = 4096;
/// It ends in the format's version.
const MARK: &[u8; 8] = b"oledpi\x00\x01";
/// The mark, a check of all that follows, a counter and the length.
const HEADER: usize = MARK.len() + 12;
const SLOT_BYTES: usize = (HEADER + MOST_BYTES).next_multiple_of(512);
/// Far apart, since a cut can also spoil flash beside what was being written.
const SLOT_OFFSETS: [usize; 2] = [0, 64 << 10];
const FILE_BYTES: usize = SLOT_OFFSETS[1] + SLOT_BYTES;

/// Stores within this time of the first cost one write.
const GATHERING_TIME: Duration = Duration::from_millis(350);
/// A card that fails holds the kernel up, so it is left alone for this long, or for this many times
/// as long as the attempt took.
const SHORTEST_REST: Duration = Duration::from_secs(10);
const REST_FACTOR: u32 = 30;

const OFF: Error = Error::Other("they last only until the next boot, since oled.card is off");
const FOREIGN: Error =
    Error::Other("oledpi.dat is damaged, or not of this kernel's format; move it off the card");
const UNSEEN: Error = Error::Other("they would replace others, which could not be loaded");

type Bytes = heapless::Vec<u8, MOST_BYTES>;

pub struct Store {
    /// `None` until the first store, or load that succeeds.
    bytes: Option<Bytes>,
    /// Why the last load failed. The program may have started afresh for that, so what it stores
    /// must not replace what it has not seen.
    failed_load: Option<Error>,
    is_unwritten: bool,
    next_write: Deadline,
    rests_until: Deadline,
    last_failure: Option<Error>,
    buffer: Spare,
}

impl Default for Store {
    fn default() -> Self {
        Self {
            bytes: None,
            failed_load: None,
            is_unwritten: false,
            next_write: Deadline::NEVER,
            rests_until: Deadline::AT_ONCE,
            last_failure: None,
            buffer: Spare::take(FILE_BYTES),
        }
    }
}

/// A slot's number, its counter and its bytes.
type Newer<'a> = (usize, u32, &'a [u8]);

/// The counter and the bytes of a slot that is whole.
fn open_slot(slot: &[u8]) -> Option<(u32, &[u8])> {
    let (check, checked) = split_number(slot.strip_prefix(MARK)?)?;
    let (counter, rest) = split_number(checked)?;
    let (length, rest) = split_number(rest)?;
    let bytes = rest[..MOST_BYTES].get(..length as usize)?;
    (crc32(&checked[..8 + bytes.len()]) == check).then_some((counter, bytes))
}

/// Returns the part of `slot` that is used.
fn fill_slot<'a>(slot: &'a mut [u8], counter: u32, bytes: &[u8]) -> &'a [u8] {
    let slot = &mut slot[..HEADER + bytes.len()];
    slot[HEADER..].copy_from_slice(bytes);
    slot[12..HEADER]
        .copy_from_slice([counter, bytes.len() as u32].map(u32::to_le_bytes).as_flattened());
    let check = crc32(&slot[12..]);
    slot[8..12].copy_from_slice(&check.to_le_bytes());
    slot[..8].copy_from_slice(MARK);
    slot
}

/// Reads both slots into their places in `buffer`.
fn read_the_newer<'a>(
    volume: &mut Volume<'_>,
    file: &File,
    buffer: &'a mut [u8],
) -> Result<Option<Newer<'a>>, Error> {
    if file.length as usize != FILE_BYTES {
        return Err(FOREIGN);
    }
    for offset in SLOT_OFFSETS {
        volume.read(file, offset as u32, &mut buffer[offset..][..SLOT_BYTES])?;
    }
    Ok(match SLOT_OFFSETS.map(|offset| open_slot(&buffer[offset..])) {
        [Some((first, _)), Some((second, bytes))]
            if second.wrapping_sub(first).cast_signed() > 0 =>
        {
            Some((1, second, bytes))
        }
        [Some((counter, bytes)), _] => Some((0, counter, bytes)),
        [None, Some((counter, bytes))] => Some((1, counter, bytes)),
        _ if SLOT_OFFSETS.iter().all(|&offset| buffer[offset..][..HEADER] == [0; HEADER]) => None,
        // No cut leaves this: the file is made with a whole slot, and only the other is ever written.
        _ => return Err(FOREIGN),
    })
}

impl Store {
    /// Whether the next load goes to the card.
    pub fn must_read(&self, io: &Io<'_>) -> bool {
        let is_unknown = self.bytes.is_none() || self.failed_load.is_some();
        io.shared.card_is_on && is_unknown && self.rests_until.is_due(io.now())
    }

    /// With the bytes that have been stored since, if it fails.
    pub fn load(&mut self, io: &mut Io<'_>) -> (&[u8], Result<(), Error>) {
        if self.must_read(io) {
            self.failed_load = self.attempt("read", Self::read, io).err();
        }
        (self.bytes.as_deref().unwrap_or_default(), self.failed_load.map_or(Ok(()), Err))
    }

    pub fn store(&mut self, bytes: &[u8], now: Duration) -> Result<(), Error> {
        let bytes = bytes.try_into().map_err(|_| Error::Other("store takes at most 4096 bytes"))?;
        self.is_unwritten |= self.bytes.as_ref() != Some(&bytes);
        self.bytes = Some(bytes);
        if self.is_unwritten {
            self.next_write =
                self.next_write.min(Deadline::after(now, GATHERING_TIME).max(self.rests_until));
        }
        Ok(())
    }

    fn read(&mut self, io: &mut Io<'_>) -> Result<(), Error> {
        let volume = &mut io.mount()?;
        let file = volume.find(NAME)?;
        self.bytes.get_or_insert_default();
        let Some(file) = file else { return Ok(()) };
        let newer = read_the_newer(volume, &file, &mut self.buffer)?;
        if let Some((.., bytes)) = newer {
            self.bytes = bytes.try_into().ok();
            self.is_unwritten = false;
        }
        Ok(())
    }

    fn write(&mut self, io: &mut Io<'_>) -> Result<(), Error> {
        let bytes = self.bytes.as_deref().filter(|_| io.shared.card_is_on).ok_or(OFF)?;
        let volume = &mut io.mount()?;
        let Some(file) = volume.find(NAME)? else {
            self.buffer.fill(0);
            fill_slot(&mut self.buffer, 1, bytes);
            let outcome = volume.replace(NAME, &self.buffer);
            io.tell(Message::CardChanged);
            return outcome;
        };
        let (older, counter) = match read_the_newer(volume, &file, &mut self.buffer)? {
            Some((.., stored)) if stored == bytes => return Ok(()),
            Some(_) if self.failed_load.is_some() => return Err(UNSEEN),
            Some((newer, counter, _)) => (1 - newer, counter.wrapping_add(1)),
            None => (0, 1),
        };
        volume.overwrite(
            &file,
            SLOT_OFFSETS[older] as u32,
            fill_slot(&mut self.buffer, counter, bytes),
        )
    }

    fn flush(&mut self, io: &mut Io<'_>) {
        self.next_write = Deadline::NEVER;
        if self.is_unwritten {
            match self.attempt("kept", Self::write, io) {
                Ok(()) => (self.is_unwritten, self.failed_load) = (false, None),
                Err(error) if [OFF, UNSEEN].contains(&error) => {}
                Err(_) => self.next_write = self.rests_until,
            }
        }
    }

    /// The same failure is told only once.
    fn attempt(
        &mut self,
        what: &str,
        action: fn(&mut Self, &mut Io<'_>) -> Result<(), Error>,
        io: &mut Io<'_>,
    ) -> Result<(), Error> {
        let (started, outcome) = (io.now(), action(self, io));
        let before = core::mem::replace(&mut self.last_failure, outcome.err());
        outcome.inspect_err(|&error| {
            let rest = SHORTEST_REST.max((io.now() - started) * REST_FACTOR);
            self.rests_until = Deadline::after(io.now(), rest);
            if before != Some(error) {
                io.warn(format_args!("the program's bytes were not {what}: {error}"));
            }
        })
    }
}

impl Feature for Store {
    type Words = ();
    type Config = ();

    fn resolve((): &(), _: &dyn AllWords, _: &mut Arbiter<'_>) {}
}

impl Service for Store {
    fn poll(&mut self, io: &mut Io<'_>) {
        if self.next_write.is_due(io.now()) {
            self.flush(io);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_write
    }

    fn before_exit(&mut self, io: &mut Io<'_>) {
        self.flush(io);
    }
}
