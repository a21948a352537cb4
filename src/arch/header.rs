//! The part of the image's header that depends on what is linked.

/// An image that calls this says in its header that it has the runtime.
pub fn mark_the_runtime() {
    #[cfg_attr(bare_metal, unsafe(link_section = ".runtime_mark"))]
    static MARK: [u8; 8] = *b"RUNTIME\0";
    core::hint::black_box(&MARK);
}
