//! Keeps a crash's report for the kernel that the watchdog boots.

use spin::Once;

use crate::{
    arch::lasting::{self, Words},
    kernel::{Failure, console::encoding::crc32},
};

/// The check comes before them.
const TEXT_BYTES: usize = size_of::<Words>() - 4;

pub fn keep(report: &str) {
    let (mut bytes, mut words) = ([0; TEXT_BYTES], [0; _]);
    bytes.iter_mut().zip(report.bytes()).for_each(|(slot, byte)| *slot = byte);
    for (word, bytes) in words[1..].iter_mut().zip(bytes.as_chunks().0) {
        *word = u32::from_le_bytes(*bytes);
    }
    words[0] = crc32(&bytes);
    lasting::replace(words);
}

/// When somebody has seen the report, and goes on with another kernel.
pub fn forget() {
    lasting::replace([0; _]);
}

/// That of the boot before this one. The next boot does not find it again.
pub fn get() -> Option<&'static Failure> {
    static FOUND: Once<Option<Failure>> = Once::new();
    let take = || {
        let [check, words @ ..] = lasting::replace([0; _]);
        let bytes = words.map(u32::to_le_bytes);
        let text = bytes.as_flattened().utf8_chunks().next()?.valid().trim_end_matches('\0');
        (crc32(bytes.as_flattened()) == check).then(|| Failure::new(text))
    };
    FOUND.call_once(take).as_ref()
}
