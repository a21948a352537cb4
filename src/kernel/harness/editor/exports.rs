//! The two functions that the page calls.

#![expect(unsafe_code, reason = "the page finds them by their names; they do nothing unsafe")]

use core::cell::RefCell;
use std::{thread_local, vec, vec::Vec};

use super::questions::Editor;

thread_local! {
    static EDITOR: RefCell<Editor> = RefCell::default();
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
}

/// Where the page is to put a question of this length.
#[unsafe(no_mangle)]
extern "C" fn room(length: usize) -> *mut u8 {
    BUFFER.set(vec![0; length]);
    BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

/// Where the answer is. A zero ends it.
#[unsafe(no_mangle)]
extern "C" fn answer() -> *const u8 {
    let answer = EDITOR.with_borrow_mut(|editor| editor.answer(&BUFFER.take()));
    BUFFER.set((answer + "\0").into_bytes());
    BUFFER.with_borrow(|buffer| buffer.as_ptr())
}
