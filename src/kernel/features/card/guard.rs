//! The files that a tool may not write.

use crate::kernel::Error;

/// A star stands for any letters. They fit long names and their 8.3 forms alike.
const OF_THE_FIRMWARE: &str = "bootcode.bin start*.elf fixup*.dat *.dtb licence*.bro licence.broadcom recovery.bin pieeprom.* vl805.*";
/// Each is code, or can name other code to boot.
const OF_THE_BOOT: &str =
    "*.img *.elf armstub*.bin cmdline.txt config.txt autoboot.txt tryboot.txt";

fn is_among(name: &str, patterns: &str) -> bool {
    let is = |part: Option<&[u8]>, wanted: &str| {
        part.is_some_and(|part| part.eq_ignore_ascii_case(wanted.as_bytes()))
    };
    let name = name.as_bytes();
    patterns.split(' ').any(|pattern| match pattern.split_once('*') {
        Some((start, end)) => {
            is(name.get(..start.len()), start)
                && is(name.get(name.len().saturating_sub(end.len())..), end)
        }
        None => is(Some(name), pattern),
    })
}

pub fn may_write(name: &str, loader_is_on: bool) -> Result<(), Error> {
    if is_among(name, OF_THE_FIRMWARE) {
        Err(Error::Other(
            "it belongs to the firmware, and a wrong one would stop the board from booting; write it from a PC",
        ))
    } else if !loader_is_on && is_among(name, OF_THE_BOOT) {
        Err(Error::Other(
            "it decides what the board boots, and the loader is off (oled.loader=off)",
        ))
    } else {
        Ok(())
    }
}
