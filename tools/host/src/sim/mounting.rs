//! Which way up a person sees the glass.

use oledpi::{display::Rotation, kernel::settings::Settings};
use oledpi_mock::Picture;

/// From the makers' own samples, and not from the kernel's table, so that a mistake there shows.
const UPSIDE_DOWN_HATS: [&str; 2] = ["waveshare-1.3", "waveshare-fan"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mounting {
    Upright,
    UpsideDown,
}

impl Mounting {
    /// As the HAT has it, unless `wired` says how the glass is turned. `rotate` on the kernel's
    /// own command line moves only the picture.
    pub fn of(command_line: &str, wired: &str) -> Self {
        let last = |line: &str, wanted: &str| {
            let words = Settings::words(line.as_bytes());
            let word = words.filter(|(key, _)| key.eq_ignore_ascii_case(wanted.as_bytes())).last();
            word.map(|(_, value)| String::from_utf8_lossy(value).to_ascii_lowercase())
        };
        let is_upside_down = match last(wired, "rotate") {
            Some(_) => Settings::parse(wired.as_bytes(), &mut |_| {}).rotation == Rotation::Deg180,
            None => last(&format!("{command_line} {wired}"), "hat")
                .is_some_and(|hat| UPSIDE_DOWN_HATS.contains(&&*hat)),
        };
        if is_upside_down { Self::UpsideDown } else { Self::Upright }
    }

    pub fn view(self, glass: Picture) -> Picture {
        match self {
            Self::Upright => glass,
            Self::UpsideDown => glass.turned().turned(),
        }
    }
}
