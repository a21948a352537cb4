//! The property mailbox: how the kernel asks the firmware, one tag at a time.

use core::{fmt, time::Duration};

use spin::mutex::SpinMutex;

use super::soc::peripheral;
use crate::arch::{
    cpu,
    mmio::{Block, Register, fields},
    time,
};

/// The most words in a tag's value.
pub const MOST_VALUE_WORDS: usize = 1024;

const PROPERTY_CHANNEL: u32 = 8;
/// How the firmware's side of the bus reaches RAM, bypassing its own cache.
const BUS_ALIAS: u32 = 0xC000_0000;
const ANSWERED: u32 = 1 << 31;
/// The buffer's size and status, then the tag's id, size and status.
const HEADER_WORDS: usize = 5;
const REPLY_LIMIT: Duration = Duration::from_millis(500);

fields! {
    struct Status {
        empty, _: 30;
        full, _: 31;
    }
}

#[repr(C)]
struct Registers {
    read: Register,
    _gap: [Register; 5],
    read_status: Register<Status>,
    _config: Register,
    write: Register,
    _second_gap: [Register; 5],
    write_status: Register<Status>,
}

fn registers() -> Block<Registers> {
    // SAFETY: this is the mailbox's layout and offset. The firmware writes only the buffer that it
    // is sent, which is `BUFFER`, and any bits are valid there.
    unsafe { Block::at(peripheral(0xB880)) }
}

/// Whole cache lines, so that upkeep touches nothing else. Static, so that a reply which comes
/// after its deadline cannot land on a stack.
#[repr(C, align(64))]
struct Buffer([u32; MOST_VALUE_WORDS + 16]);

static BUFFER: SpinMutex<Buffer> = SpinMutex::new(Buffer([0; _]));

/// Why the firmware gave no answer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FirmwareError {
    /// It did not reply in time.
    Timeout,
    /// It does not know this property tag, or left it empty.
    Unanswered(u32),
}

impl fmt::Display for FirmwareError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Timeout => f.write_str("firmware: timeout"),
            Self::Unanswered(tag) => write!(f, "firmware: no answer to tag {tag:#010x}"),
        }
    }
}

plain_error!(FirmwareError);

/// Sends `value` under `tag`, and replaces it with the answer. Returns the answer's full length in
/// bytes, which is more than `value` holds if it was cut short.
pub fn call(tag: u32, value: &mut [u32]) -> Result<usize, FirmwareError> {
    call_within(REPLY_LIMIT, tag, value)
}

/// The same, for a tag that may take longer.
pub fn call_within(limit: Duration, tag: u32, value: &mut [u32]) -> Result<usize, FirmwareError> {
    // Only a crash report can find it locked, and must not wait for ever.
    let mut buffer = BUFFER.try_lock().ok_or(FirmwareError::Timeout)?;
    let message = &mut buffer.0[..HEADER_WORDS + value.len() + 1];
    let header = [size_of_val(message) as u32, 0, tag, size_of_val(value) as u32, 0];
    let end_tag = &0;
    for (word, &new) in message.iter_mut().zip(header.iter().chain(&*value).chain([end_tag])) {
        *word = new;
    }

    cpu::sync_with_firmware(message);
    post(message.as_mut_ptr() as u32 | BUS_ALIAS | PROPERTY_CHANNEL, limit)?;
    cpu::sync_with_firmware(message);

    let (status, tag_status) = (message[1], message[4]);
    if status != ANSWERED || tag_status & ANSWERED == 0 {
        return Err(FirmwareError::Unanswered(tag));
    }
    value.copy_from_slice(&message[HEADER_WORDS..][..value.len()]);
    Ok((tag_status & !ANSWERED) as usize)
}

fn post(word: u32, limit: Duration) -> Result<(), FirmwareError> {
    let mailbox = registers();
    let take = || (!mailbox.read_status.read().empty()).then(|| mailbox.read.read());
    // A late reply to an earlier call would look just like this one's.
    let replied =
        time::poll(REPLY_LIMIT, || take().is_none() && !mailbox.write_status.read().full()) && {
            mailbox.write.write(word);
            time::poll(limit, || take() == Some(word))
        };
    if replied { Ok(()) } else { Err(FirmwareError::Timeout) }
}
