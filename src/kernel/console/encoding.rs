//! Bytes on a line of text: base64, and CRC-32 as a check.

use base64::{
    Engine, alphabet,
    display::Base64Display,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use crc::{CRC_32_ISO_HDLC, Crc};

use super::rejection::LONGEST_LINE;
use crate::kernel::{Error, text::Print};

pub const DAMAGED: Error = Error::Other("the request is damaged; send it again");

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
pub static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

pub fn crc32(bytes: &[u8]) -> u32 {
    CRC.checksum(bytes)
}

/// The reply to a request for bytes.
pub fn print_checked(bytes: &[u8], out: &mut dyn Print) {
    writeln!(out, "bytes: {}\ncheck: {}", Base64Display::new(bytes, &BASE64), crc32(bytes));
}

/// Parts a number of four bytes, lowest first, from what follows it.
pub fn split_number(bytes: &[u8]) -> Option<(u32, &[u8])> {
    bytes.split_first_chunk().map(|(number, rest)| (u32::from_le_bytes(*number), rest))
}

/// What a tool asks of the line, the loader or the card.
pub struct Request<'a> {
    pub name: &'a str,
    pub number: u32,
    pub bytes: &'a [u8],
}

impl<'a> Request<'a> {
    /// After the name come a check of the rest, a number, and any bytes.
    pub fn open(line: &'a str, buffer: &'a mut Buffer) -> Option<Self> {
        let (name, argument) = line.trim_ascii_start().split_once(' ')?;
        let (check, rest) = split_number(decode(argument, buffer)?)?;
        let (number, bytes) = split_number(rest).filter(|_| crc32(rest) == check)?;
        Some(Self { name, number, bytes })
    }
}

/// A request that is about a file of the card.
pub struct FileRequest<'a> {
    pub name: &'a str,
    /// The length to write, or the place to read from.
    pub number: u32,
    /// Of the whole file that is to be written.
    pub check: u32,
}

impl<'a> FileRequest<'a> {
    pub const LOCKED: Error = Error::Other("files are locked: cmdline.txt says oled.lock=on");
    pub const NO_MEMORY: Error =
        Error::Other("files cannot be copied: another boot loader started this kernel");
    pub const WRONG_CHECK: Error =
        Error::Other("its CRC-32 does not hold, so the card's file is as it was");

    pub fn new(request: &Request<'a>) -> Result<Self, Error> {
        let (check, name) = split_number(request.bytes).ok_or(DAMAGED)?;
        let name = str::from_utf8(name).ok().filter(|name| !name.contains(char::is_control));
        Ok(Self { name: name.ok_or(DAMAGED)?, number: request.number, check })
    }
}
