//! The one list of services.

use crate::kernel::{
    Outcome,
    hardware::Hardware,
    services::{self, AnyService, Known, Service, Usage, Waiters},
    settings::Settings,
};

/// Makes a field of `Services` from each `name: type`, and the functions that go through all of them.
macro_rules! services {
    ($($name:ident: $kind:ty,)*) => {
        #[derive(Default)]
        pub struct Services {
            $(pub $name: $kind,)*
        }

        impl Services {
            pub fn all(&mut self) -> impl Iterator<Item = &mut dyn AnyService> {
                [$(&mut self.$name as &mut dyn AnyService),*].into_iter()
            }

            pub fn usages() -> impl Iterator<Item = Usage> {
                core::iter::empty()$(.chain(<$kind>::commands().iter().map(|command| command.usage())))*
            }

            /// `None` if no service has this command.
            pub fn check(name: &str, rest: &str, known: &Known<'_>) -> Option<Outcome> {
                None$(.or_else(|| check::<$kind>(name, rest, known)))*
            }

            pub fn after_a_crash(settings: &Settings, hardware: &mut dyn Hardware) {
                $(<$kind>::after_a_crash(<$kind>::config(settings), hardware);)*
            }
        }
    };
}

// In the order in which they are configured, polled and listed. The screen is first: it learns
// that the bus is free before another service looks for a gap there.
services! {
    screen: services::screen::Screen,
    keys: services::keys::Keys,
    led: services::led::Led,
    adc: services::adc::Adc,
    fan: services::fan::Fan,
    i2c_scan: services::i2c_scan::I2cScan,
    usb: services::usb::Usb,
    bindings: services::bindings::Bindings,
    pause: services::pause::Pause,
    keyboard: services::keyboard::Keyboard,
    lamps: services::lamps::Lamps,
    buzzer: services::buzzer::Buzzer,
    lcd: services::lcd::CharacterDisplay,
    card: services::card::Card,
    fonts: services::fonts::Fonts,
    store: services::store::Store,
    watchdog: services::watchdog::Watchdog,
    green_led: services::green_led::GreenLed,
    loader: services::loader::Loader,
}

impl Services {
    /// Whether one of them has yet to finish this console's or this script's command.
    pub fn hold_up(&mut self, waiter: impl Into<Waiters> + Copy) -> bool {
        self.all().any(|service| service.waiters().contains(waiter))
    }
}

fn check<S: Service>(name: &str, rest: &str, known: &Known<'_>) -> Option<Outcome> {
    let command = S::commands().iter().find(|command| command.usage().is_called(name))?;
    Some(command.check(rest, known))
}
