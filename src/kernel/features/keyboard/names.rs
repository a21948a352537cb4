//! What people call the keys. Case, spaces, `_` and `-` make no difference.

use crate::kernel::spelling::{self, Plain};

/// Each entry's first name is the one that we use.
type Names<T> = &'static [(&'static str, T)];

pub const MODIFIERS: Names<u8> = &[
    ("ctrl control ctl lctrl left_ctrl left_control strg", 0x01),
    ("shift lshift left_shift", 0x02),
    ("alt option opt lalt left_alt", 0x04),
    ("gui win windows cmd command super meta lgui lwin left_gui", 0x08),
    ("right_ctrl rctrl rcontrol right_control", 0x10),
    ("right_shift rshift", 0x20),
    ("altgr ralt right_alt roption", 0x40),
    ("right_gui rgui rwin rwindows rcmd rcommand", 0x80),
];

/// By their HID usages.
#[rustfmt::skip]
pub const KEYS: Names<u8> = &[
    ("enter return ent", 0x28), ("esc escape", 0x29), ("backspace bksp bspc", 0x2A), ("tab", 0x2B),
    ("space spacebar spc", 0x2C), ("caps_lock caps", 0x39),
    ("f1", 0x3A), ("f2", 0x3B), ("f3", 0x3C), ("f4", 0x3D), ("f5", 0x3E), ("f6", 0x3F),
    ("f7", 0x40), ("f8", 0x41), ("f9", 0x42), ("f10", 0x43), ("f11", 0x44), ("f12", 0x45),
    ("f13", 0x68), ("f14", 0x69), ("f15", 0x6A), ("f16", 0x6B), ("f17", 0x6C), ("f18", 0x6D),
    ("f19", 0x6E), ("f20", 0x6F), ("f21", 0x70), ("f22", 0x71), ("f23", 0x72), ("f24", 0x73),
    ("print_screen print prtsc prtscr sysrq", 0x46), ("scroll_lock", 0x47), ("pause break", 0x48),
    ("insert ins", 0x49), ("home", 0x4A), ("page_up pgup", 0x4B), ("delete del", 0x4C), ("end", 0x4D),
    ("page_down pgdn pgdown", 0x4E), ("right right_arrow arrow_right", 0x4F), ("left left_arrow arrow_left", 0x50),
    ("down down_arrow arrow_down", 0x51), ("up up_arrow arrow_up", 0x52), ("menu app application", 0x65),
    ("power", 0x66), ("num_lock", 0x53),
    ("kp_slash kp_divide kp/", 0x54), ("kp_asterisk kp_multiply kp*", 0x55), ("kp_minus kp_subtract", 0x56),
    ("kp_plus kp_add", 0x57), ("kp_enter", 0x58), ("kp_dot kp_decimal kp_period kp.", 0x63), ("kp_equal kp_equals kp=", 0x67),
    ("kp_1", 0x59), ("kp_2", 0x5A), ("kp_3", 0x5B), ("kp_4", 0x5C), ("kp_5", 0x5D),
    ("kp_6", 0x5E), ("kp_7", 0x5F), ("kp_8", 0x60), ("kp_9", 0x61), ("kp_0", 0x62),
];

/// By their usages on the consumer page.
pub const MEDIA: Names<u16> = &[
    ("volume_up vol_up mk_volup volu", 0xE9),
    ("volume_down vol_down mk_voldown vold", 0xEA),
    ("mute volume_mute mk_mute", 0xE2),
    ("play_pause play media_play media_play_pause mk_pp mply", 0xCD),
    ("next_track next media_next mk_next mnxt", 0xB5),
    ("previous_track previous prev prev_track media_prev media_previous mk_prev mprv", 0xB6),
    ("media_stop stop mk_stop mstp", 0xB7),
    ("fast_forward", 0xB3),
    ("rewind", 0xB4),
    ("eject", 0xB8),
    ("brightness_up", 0x6F),
    ("brightness_down", 0x70),
    ("calculator calc", 0x192),
    ("mail email", 0x18A),
    ("browser_search", 0x221),
    ("browser_home", 0x223),
    ("browser_back back", 0x224),
    ("browser_forward forward", 0x225),
    ("browser_refresh refresh", 0x227),
];

/// A button's bit, and how far the upright and the sideways wheel turn.
pub const MOUSE: Names<(u8, [i8; 2])> = &[
    ("mouse_left left_click click", (1, [0, 0])),
    ("mouse_right right_click", (2, [0, 0])),
    ("mouse_middle middle_click", (4, [0, 0])),
    ("wheel_up scroll_up", (0, [1, 0])),
    ("wheel_down scroll_down", (0, [-1, 0])),
    ("wheel_left scroll_left", (0, [0, -1])),
    ("wheel_right scroll_right", (0, [0, 1])),
];

/// These follow the layout.
#[rustfmt::skip]
pub const SIGNS: Names<char> = &[
    ("plus", '+'), ("minus dash", '-'), ("equal equals", '='), ("comma", ','), ("dot period", '.'),
    ("slash", '/'), ("backslash", '\\'), ("semicolon", ';'), ("quote apostrophe", '\''),
    ("grave backtick", '`'), ("left_bracket", '['), ("right_bracket", ']'),
];

fn plain(name: &str) -> Plain {
    let mut plain = spelling::plain(name);
    for keypad in ["keypad", "numpad"] {
        if let Some(key) = plain.strip_prefix(keypad.as_bytes()) {
            plain = b"kp".iter().chain(key).copied().collect();
        }
    }
    plain
}

pub fn find<T: Copy>(table: Names<T>, name: &str) -> Option<T> {
    let name = plain(name);
    let is_it = |known: &str| known.bytes().filter(|&byte| byte != b'_').eq(name.iter().copied());
    table.iter().find(|(names, _)| names.split(' ').any(is_it)).map(|&(_, value)| value)
}

/// The name that we use.
#[cfg(not(bare_metal))]
pub fn name_in<T: PartialEq>(table: Names<T>, value: T) -> Option<&'static str> {
    table.iter().find(|(_, known)| *known == value)?.0.split(' ').next()
}

/// The name that we use for the key whose name is most like this.
pub fn nearest(name: &str) -> Option<&'static str> {
    fn lists<T>(table: Names<T>) -> impl Iterator<Item = &'static str> + Clone {
        table.iter().map(|&(names, _)| names)
    }
    let mut all = lists(MODIFIERS)
        .chain(lists(KEYS))
        .chain(lists(MEDIA))
        .chain(lists(MOUSE))
        .chain(lists(SIGNS));
    let nearest = spelling::nearest(name, &mut all.clone().flat_map(|names| names.split(' ')))?;
    all.find(|names| names.split(' ').any(|name| name == nearest))?.split(' ').next()
}
