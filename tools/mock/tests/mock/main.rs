//! The mock by itself: no driver of ours is in sight.

mod buses;
mod lcd;
mod parsers;
mod rules;

use oledpi_mock::{
    oled::Glass,
    pi::{Bench, Model, PanelBus, Wiring},
};

/// A Pi 3 with every device wired, and no QEMU behind it.
fn full_bench(glass: Glass, bus: PanelBus) -> Bench {
    let wiring = Wiring {
        glass,
        bus,
        reset: Some(7),
        keys: Vec::new(),
        max_i2c_hz: 400_000,
        adc_select: Some(24),
        fan_address: Some(0x40),
        led: Some(18),
    };
    Bench::new(Model::Pi3, wiring, 1)
}
