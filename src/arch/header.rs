//! What the running kernel knows of its own image.

const RUNTIME_MARK: [u8; 8] = *b"RUNTIME\0";

/// An image that calls this says in its header that it has the runtime.
pub fn mark_the_runtime() {
    #[cfg_attr(bare_metal, unsafe(link_section = ".runtime_mark"))]
    static MARK: [u8; 8] = RUNTIME_MARK;
    core::hint::black_box(&MARK);
}

pub fn has_the_runtime() -> bool {
    unchanged_image().get(16..24) == Some(&RUNTIME_MARK)
}

/// Its code and constants: all but the data at its end.
#[cfg(bare_metal)]
pub fn unchanged_image() -> &'static [u8] {
    unsafe extern "C" {
        static __code_start: u8;
        static __data_in_image: u8;
    }
    let (start, end) = (&raw const __code_start, &raw const __data_in_image);
    // SAFETY: it is mapped, and read-only.
    unsafe { core::slice::from_raw_parts(start, end.addr() - start.addr()) }
}

#[cfg(bare_metal)]
pub fn awaits_a_debugger() -> bool {
    unsafe extern "C" {
        safe static oledpi_awaits_a_debugger: u32;
    }
    oledpi_awaits_a_debugger != 0
}

#[cfg(not(bare_metal))]
pub fn unchanged_image() -> &'static [u8] {
    &[]
}

#[cfg(not(bare_metal))]
pub fn awaits_a_debugger() -> bool {
    false
}
