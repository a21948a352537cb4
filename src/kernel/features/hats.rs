//! The HATs, each as the words that it stands for.

use core::fmt;

pub struct Hat {
    pub name: &'static str,
    /// Defaults: any word on the card wins.
    pub words: &'static str,
}

pub const HATS: [Hat; 8] = [
    Hat { name: "adafruit-pioled", words: "panel=128x32 bus=i2c" },
    Hat {
        name: "adafruit-bonnet",
        words: "panel=128x64 bus=i2c keys=up:17,down:22,left:27,right:23,select:4,a:5,b:6",
    },
    Hat { name: "adafruit-2.23", words: "chip=ssd1305 panel=128x32 bus=i2c reset=4" },
    Hat {
        name: "waveshare-1.3",
        words: "chip=sh1106 panel=128x64 dc=24 reset=25 rotate=180 keys=up:6,down:19,left:5,right:26,select:13,a:21,b:20,c:16",
    },
    Hat { name: "waveshare-2.23", words: "chip=ssd1305 panel=128x32 dc=24 reset=25" },
    Hat { name: "waveshare-fan", words: "panel=128x32 bus=i2c rotate=180 fan=0x40" },
    Hat { name: "waveshare-poe-b", words: "panel=128x32 bus=i2c fan=0x20" },
    Hat { name: "sparkfun-qwiic", words: "panel=64x48 bus=i2c address=0x3d" },
];

pub fn named(name: &str) -> Option<&'static Hat> {
    HATS.iter().find(|hat| hat.name.eq_ignore_ascii_case(name))
}

pub fn list(f: &mut fmt::Formatter<'_>) -> fmt::Result {
    HATS.iter().try_for_each(|hat| write!(f, " {}", hat.name))
}
