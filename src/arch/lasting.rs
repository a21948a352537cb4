//! A little RAM that outlasts the watchdog's reboot. After power-on it holds anything.

pub type Words = [u32; 64];

/// Puts `new` there, and returns what was there before.
#[cfg(bare_metal)]
pub fn replace(new: Words) -> Words {
    unsafe extern "C" {
        static mut __lasting: Words;
    }
    let place = &raw mut __lasting;
    // SAFETY: the MMU maps it, and nothing else refers to it.
    let words = unsafe { &mut *place };
    let old = core::mem::replace(words, new);
    // A reset empties the cache without writing it out.
    super::cpu::sync_with_firmware(words);
    old
}

#[cfg(not(bare_metal))]
pub fn replace(_: Words) -> Words {
    [0; _]
}
