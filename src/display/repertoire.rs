//! The letters that the fonts have, as first and last code points. The build script reads this too.

/// The 8x8 font has these of its own: ASCII, Latin-1 and Greek.
pub const OWN: [(u16, u16); 3] = [(0x20, 0x7E), (0xA0, 0xFF), (0x390, 0x3C9)];

/// It borrows these from the 6x8 font.
pub const BORROWED: [(u16, u16); 14] = [
    (0x100, 0x17F),   // Latin Extended-A
    (0x218, 0x21B),   // Romanian
    (0x3CA, 0x3CE),   // the rest of Greek's accented vowels
    (0x400, 0x45F),   // Cyrillic
    (0x490, 0x491),   // Ґ ґ
    (0x2010, 0x2026), // dashes, quotes, daggers, bullets and dots
    (0x2030, 0x2030), // ‰
    (0x2032, 0x2033), // ′ ″
    (0x2039, 0x203A), // ‹ ›
    (0x20AC, 0x20AC), // €
    (0x2116, 0x2116), // №
    (0x2122, 0x2122), // ™
    (0x2190, 0x2195), // arrows
    (0x2212, 0x2212), // −
];
