//! The picture comes back after anything that can befall a panel.

use embedded_graphics::prelude::*;
use fastrand::Rng;
use oledpi::{
    devices::oled::{Chip, Panel, Supply},
    display::{Display, Rotation},
};
use oledpi_mock::{Picture, oled::PanelFault};

use crate::{
    fuzz_factor,
    panels::random_panel,
    rig::{AnyInterface, BUSES, Rig, connect, draw_whole, film, noise, on_glass},
};

fn any_display(random: &mut Rng) -> (Rig, Display<AnyInterface>) {
    let (panel, bus) = (random_panel(random), random.choice(BUSES).unwrap());
    let (rig, mut display) = connect(panel, bus, random.u64(..));
    display.set_rotation(Rotation::from_degrees(90 * random.u32(..4)).unwrap());
    (rig, display)
}

/// Shows a picture that scrolls, so that the start line and the pointer may be anywhere.
fn use_for_a_while(display: &mut Display<AnyInterface>, random: &mut Rng) {
    let Size { width, height } = display.size();
    let (roll, step) = (noise(Size::new(width, 200), random), random.usize(..9));
    for frame in 0..random.usize(1..5) {
        let lit = |x, y| roll.is_lit(x, y + frame * step);
        draw_whole(display, &Picture::from_fn(width as usize, height as usize, lit));
        // On I2C, a panel that is unplugged does not acknowledge.
        let _ = display.flush();
    }
}

#[test]
fn a_thousand_faults_all_heal() {
    let mut visible = 0;
    for seed in 0..1000 * fuzz_factor() {
        let random = &mut Rng::with_seed(seed);
        let (rig, mut display) = any_display(random);
        use_for_a_while(&mut display, random);
        let faults: [&[PanelFault]; 4] = [
            &[PanelFault::PowerLoss],
            &[PanelFault::Corruption],
            &[PanelFault::Scramble],
            &[PanelFault::Unplug, PanelFault::Plug],
        ];
        for &fault in random.choice(faults).unwrap() {
            rig.with(|module| module.inject(fault));
            // The driver knows nothing of it, and carries on.
            use_for_a_while(&mut display, random);
        }
        visible += u64::from(rig.picture() != on_glass(display.frame()));
        display.repair().unwrap();
        assert_eq!(rig.picture(), on_glass(display.frame()), "seed {seed}");
        assert_eq!(rig.take_violations(), [], "seed {seed}");
    }
    assert!(visible > 600 * fuzz_factor(), "only {visible} faults spoiled the picture");
}

#[test]
fn repairing_a_healthy_panel_never_changes_its_glass() {
    for seed in 0..200 * fuzz_factor() {
        let random = &mut Rng::with_seed(seed);
        let (rig, mut display) = any_display(random);
        use_for_a_while(&mut display, random);
        // Its converter can only be switched off in the dark, and a brown-out switches it on.
        if (display.panel().chip(), display.panel().supply()) == (Chip::Sh1106, Supply::External) {
            continue;
        }
        let film = film(&rig, || display.repair().unwrap());
        assert!(!film.is_empty());
        assert!(film.iter().all(|glass| *glass == on_glass(display.frame())), "seed {seed}");
    }
}

#[test]
fn set_up_works_on_a_chip_left_in_any_state() {
    for seed in 0..500 * fuzz_factor() {
        let random = &mut Rng::with_seed(seed);
        let (rig, mut display) = any_display(random);
        rig.with(|module| module.inject(PanelFault::Scramble));
        use_for_a_while(&mut display, random);
        rig.with(|module| module.run_frames(500));
        assert_eq!(rig.picture(), on_glass(display.frame()), "seed {seed}");
        assert_eq!(rig.take_violations(), [], "seed {seed}");
    }
}

#[test]
fn power_on_noise_is_never_seen() {
    for &panel in Panel::ALL {
        for bus in BUSES {
            let (rig, mut display) = connect(panel, bus, 1);
            let film = film(&rig, || display.flush().unwrap());
            assert!(rig.with(|module| module.is_lit()));
            assert!(film.iter().all(|glass| glass.count_lit() == 0));
        }
    }
}

#[test]
fn a_transfer_cut_at_any_byte_is_repaired_by_the_next_flush() {
    let picture = noise(Size::new(96, 16), &mut Rng::with_seed(1));
    for bus in BUSES {
        let heals_after = |bytes: &usize| {
            let (rig, mut display) = connect(Panel::SSD1306_96X16, bus, 1);
            draw_whole(&mut display, &picture);
            rig.fail_after(*bytes);
            let failed = display.flush().is_err();
            display.flush().unwrap();
            assert_eq!(rig.picture(), picture, "{bus:?} cut after {bytes}");
            failed
        };
        assert!((0..).take_while(heals_after).count() > 192);
    }
}
