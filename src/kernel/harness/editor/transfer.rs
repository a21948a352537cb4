//! The requests that read and write a board's files, and the checks of their replies. docs/inside/serial-line.md has
//! the format. All of them were there in 134e1b7.

use std::{format, string::String, vec::Vec};

use base64::Engine;

use crate::kernel::{
    console::encoding::{BASE64, crc32},
    settings::file::NAME,
};

/// With its head, in base64, it is well within a line.
const PIECE_BYTES: usize = 1024;

pub fn request(name: &str, number: u32, bytes: &[u8]) -> String {
    let argument = [&number.to_le_bytes(), bytes].concat();
    format!(
        "\x1e{name} {}",
        BASE64.encode([&crc32(&argument).to_le_bytes(), &argument[..]].concat())
    )
}

pub fn file_request(name: &str, file: &str, number: u32, check: u32) -> String {
    request(name, number, &[&check.to_le_bytes(), file.as_bytes()].concat())
}

fn piece(start: u32, bytes: &[u8]) -> String {
    // One step that keeps nothing. Its first byte counts up to 7 new bytes, and a number the rest.
    let head: &[u8] = match bytes.len().checked_sub(7) {
        None => &[bytes.len() as u8],
        Some(more) => &[7, more as u8 | 0x80, (more >> 7) as u8],
    };
    request("piece", start, &[head, bytes].concat())
}

/// A `read` has left `present` in the board's memory, so only the pieces that differ are sent.
pub fn write_settings(wanted: &[u8], present: &[u8]) -> Vec<String> {
    (0..)
        .step_by(PIECE_BYTES)
        .zip(wanted.chunks(PIECE_BYTES))
        .filter(|&(start, bytes)| present.get(start..start + bytes.len()) != Some(bytes))
        .map(|(start, bytes)| piece(start as u32, bytes))
        .chain([file_request("write", NAME, wanted.len() as u32, crc32(wanted))])
        .collect()
}
