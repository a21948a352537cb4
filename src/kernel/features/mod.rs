//! The kernel's features, a file or folder each, and the one list of them.

mod adc;
mod boot_log;
mod buzzer;
mod card;
mod fan;
mod follow_pc;
mod fonts;
mod general;
mod green_led;
mod health;
mod i2c_scan;
pub mod keyboard;
mod keys;
mod lamps;
mod lcd;
mod led;
pub mod loader;
mod macros;
mod navigation;
mod orbital;
mod pause;
pub mod screen;
mod settings_file;
mod stale;
mod store;
pub mod usb;
mod watchdog;

pub mod hats;
mod list;
#[cfg(test)]
mod manual;
mod parsing;
mod requested;

pub use fonts::FileName;
pub use general::App;
pub use keyboard::Layout;
pub use lcd::Lcd;
pub use orbital::OrbitalPort;

use crate::{
    board::{ChipSelect, Gpio, UsbId},
    devices::oled::Panel,
    display::{Font, Rotation},
    kernel::settings::{Bus, Encoder, Line, Matrix, Switches},
};

// In the order in which they get their pins, and are configured, polled and listed. The screen is first:
// it learns that the bus is free before another looks for a gap there.
//
// In braces stand a feature's fields of the public `Settings`, if it has any. There its name means its `Config`.
list::features! {
    screen: screen::Screen {
        /// `oled.panel`, `oled.chip`, `oled.offset`, `oled.com`, `oled.mirror` and `oled.vcc`
        panel: Panel = screen.panel,
        /// `oled.bus` and `oled.dc`
        bus: Bus = screen.wiring.bus,
        /// `oled.reset`
        reset: Option<Line> = screen.wiring.reset,
        /// `oled.address`, in seven bits
        address: u8 = screen.address,
        /// `oled.i2c_hz`
        i2c_hz: u32 = screen.i2c_hz,
        /// `oled.spi_hz`
        spi_hz: u32 = screen.spi_hz,
        /// `oled.rotate`
        rotation: Rotation = screen.rotation,
        /// `oled.contrast`
        contrast: u8 = screen.contrast,
        /// `oled.wrap`
        wraps_words: bool = screen.wraps_words,
        /// `oled.refresh`, in seconds; 0 is never
        refresh: u32 = screen.refresh,
        /// `oled.sleep`, in seconds; 0 is never
        sleep: u32 = screen.sleep,
        /// `oled.shift`, in seconds; 0 is never
        shift: u32 = screen.shift,
    }
    adc: adc::Adc {
        /// `oled.adc`
        adc: Option<ChipSelect> = adc.get(),
    }
    led: led::Led {
        /// `oled.led`
        led: Option<Gpio> = led.get(),
    }
    keys: keys::Keys {
        /// `oled.keys`
        keys: Switches = keys.wiring.switches,
        /// `oled.matrix`
        matrix: Option<Matrix> = keys.wiring.matrix,
        /// `oled.encoder`
        encoder: Option<Encoder> = keys.wiring.encoder,
        /// `oled.debounce`, in milliseconds
        debounce: u32 = keys.debounce,
    }
    fan: fan::Fan {
        /// `oled.fan`, in seven bits
        fan: u8 = fan.address,
        /// Whether `oled.hat` names a HAT with a fan, which then runs from boot
        fan_runs_from_boot: bool = fan.runs_from_boot,
    }
    i2c_scan: i2c_scan::I2cScan {}
    orbital: orbital::Orbital {
        /// `oled.orbital`
        orbital: Option<OrbitalPort> = orbital,
    }
    usb: usb::Usb {
        /// `oled.usb`
        usb: bool = usb.is_on,
        /// `oled.usb_id`
        usb_id: UsbId = usb.layout.id,
    }
    follow_pc: follow_pc::FollowPc {
        /// `oled.follow_pc`
        follow_pc: bool = follow_pc,
    }
    stale: stale::Stale {
        /// `oled.stale`, in seconds; 0 is never
        stale: u32 = stale,
    }
    macros: macros::Macros {}
    navigation: navigation::ArrowKeys {}
    pause: pause::Pause {}
    keyboard: keyboard::Keyboard {
        /// `oled.layout`
        layout: Layout = keyboard.layout,
        /// `oled.pace`, in milliseconds
        pace: u32 = keyboard.pace,
    }
    lcd: lcd::CharacterDisplay {
        /// `oled.lcd`
        lcd: Option<Lcd> = lcd.wiring,
        /// `oled.lcd_size`, in columns and rows
        lcd_size: (u8, u8) = lcd.size,
    }
    buzzer: buzzer::Buzzer {
        /// `oled.buzzer`
        buzzer: Option<Gpio> = buzzer.pin,
        /// `oled.buzzer_rest`
        buzzer_rests_high: bool = buzzer.rests_high,
    }
    lamps: lamps::Lamps {
        /// `oled.lamps`: the pins for Num, Caps and Scroll Lock
        lamps: [Option<Gpio>; 3] = lamps,
    }
    settings_file: settings_file::Keeper {}
    card: card::Card {
        /// `oled.card`
        card: bool = card.is_on,
    }
    fonts: fonts::Fonts {
        /// `oled.font`, or 8x8 if that names a file
        font: Font = fonts.built_in,
        /// That file
        font_file: Option<FileName> = fonts.file,
    }
    store: store::Store {}
    watchdog: watchdog::Watchdog {
        /// `oled.watchdog`
        watchdog: bool = watchdog,
    }
    health: health::Health {}
    boot_log: boot_log::BootLog {
        /// `oled.log`
        log: bool = boot_log,
    }
    green_led: green_led::GreenLed {}
    loader: loader::Loader {
        /// `oled.loader`, unless `oled.lock` overrules it
        loader: bool = loader.may_load,
    }
    general: general::General {
        /// `oled.app`
        app: App = general.app,
        /// `oled.lock`
        lock: bool = general.is_locked,
    }
}
