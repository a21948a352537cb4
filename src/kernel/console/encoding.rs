//! Bytes on a line of text: base64, and CRC-32 as a check.

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use crc::{CRC_32_ISO_HDLC, Crc};

use super::rejection::LONGEST_LINE;

/// Room for all that one line can hold.
pub type Buffer = [u8; LONGEST_LINE / 4 * 3];

pub static BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub fn decode<'a>(text: &str, buffer: &'a mut Buffer) -> Option<&'a [u8]> {
    let length = BASE64.decode_slice(text.trim_ascii(), buffer).ok()?;
    buffer.get(..length)
}

/// The one of zlib and PNG.
pub fn crc32(bytes: &[u8]) -> u32 {
    static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// Parts a number of four bytes, lowest first, from what follows it.
pub fn split_number(bytes: &[u8]) -> Option<(u32, &[u8])> {
    bytes.split_first_chunk().map(|(number, rest)| (u32::from_le_bytes(*number), rest))
}
