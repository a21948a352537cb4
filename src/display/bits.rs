//! Small tricks with words of pixels.

/// A word with its lowest `count` bits set, for `count` up to 64.
pub const fn low_bits(count: u32) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// Turns eight rows into eight columns, or back: bit `i` of byte `j` becomes bit `j` of byte `i`.
pub const fn transpose(cell: [u8; 8]) -> [u8; 8] {
    /// Exchanges the bits under `mask` with those `distance` higher.
    const fn exchange(word: u64, mask: u64, distance: u32) -> u64 {
        let difference = (word ^ word >> distance) & mask;
        word ^ difference ^ difference << distance
    }
    // Across the diagonal: single pixels, then 2x2 blocks, then 4x4 blocks.
    let word = exchange(u64::from_le_bytes(cell), 0x00AA_00AA_00AA_00AA, 7);
    let word = exchange(word, 0x0000_CCCC_0000_CCCC, 14);
    exchange(word, 0x0000_0000_F0F0_F0F0, 28).to_le_bytes()
}
