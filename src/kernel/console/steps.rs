//! The packed form of a picture's change and of a kernel's image. docs/inside/serial-line.md has the format.

const COPIES: u8 = 1 << 7;
/// A count of this much in a step's first byte goes on in a number.
const MOST_OLD: u8 = 0b1111;
const MOST_NEW: u8 = 0b111;

/// Carries out `steps` on `memory`, from `at` on. `None` if they are cut short or reach outside it.
pub fn unpack(mut steps: &[u8], memory: &mut [u8], mut at: usize) -> Option<()> {
    while let Some(&head) = steps.split_off_first() {
        let old = count(head >> 3, MOST_OLD, &mut steps)?;
        // Keeping bytes is copying each onto itself.
        let distance = if head & COPIES == 0 { 0 } else { number(&mut steps)? };
        let new = count(head, MOST_NEW, &mut steps)?;

        // One at a time, so that a copy can repeat what it has just written.
        let span = memory.get_mut(at.checked_sub(distance)?..at.checked_add(old)?)?;
        for index in 0..old {
            span[index + distance] = span[index];
        }
        at += old;
        memory.get_mut(at..at + new)?.copy_from_slice(steps.split_off(..new)?);
        at += new;
    }
    Some(())
}

fn count(field: u8, most: u8, steps: &mut &[u8]) -> Option<usize> {
    let more = if field & most == most { number(steps)? } else { 0 };
    Some(usize::from(field & most) + more)
}

/// Up to four bytes of seven bits each, lowest first. All but the last have bit 7 set.
fn number(steps: &mut &[u8]) -> Option<usize> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = *steps.split_off_first()?;
        number |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(steps: &[u8]) -> Option<[u8; 20]> {
        let mut memory = *b"....................";
        unpack(steps, &mut memory, 0).map(|()| memory)
    }

    #[test]
    fn steps_keep_copy_and_bring_bytes() {
        assert_eq!(&unpacked(b"").unwrap(), b"....................");
        assert_eq!(&unpacked(b"\x12ab\xA9\x02c").unwrap(), b"..abababac..........");
        assert_eq!(&unpacked(b"\x79\x04z").unwrap(), b"...................z");
        assert_eq!(&unpacked(b"\x07\x0112345678").unwrap(), b"12345678............");
    }

    #[test]
    fn steps_that_are_cut_or_reach_outside_are_refused() {
        for steps in [
            &b"\x02a"[..],
            b"\x78",
            b"\x78\x06",
            b"\x79\x05z",
            b"\x88\x01",
            b"\x78\xFF\xFF\xFF\x7F",
            b"\x78\x80\x80\x80\x80\x00",
        ] {
            assert_eq!(unpacked(steps), None, "{steps:?}");
        }
    }
}
