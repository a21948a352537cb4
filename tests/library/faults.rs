//! The picture comes back after anything that can befall a panel.

use embedded_graphics::prelude::*;
use fastrand::Rng;
use oledpi::{
    devices::oled::Panel,
    display::{Display, Rotation},
};
use oledpi_tool::{mock::oled::PanelFault, picture::Picture};

use crate::rig::{AnyInterface, BUSES, Rig, draw_whole, noise, on_glass};

fn any_display(random: &mut Rng) -> (Rig, Display<AnyInterface>) {
    let (panel, bus) = (*random.choice(Panel::ALL).unwrap(), random.choice(BUSES).unwrap());
    let (rig, mut display) = Rig::with_display(panel, bus, random.u64(..));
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
        display.flush().unwrap();
    }
}

#[test]
fn a_thousand_faults_all_heal() {
    let mut visible = 0;
    for seed in 0..1000 {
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
            rig.state().module.inject(fault);
            // The driver knows nothing of it, and carries on.
            use_for_a_while(&mut display, random);
        }
        visible += u32::from(rig.glass() != on_glass(display.frame()));
        display.repair().unwrap();
        assert_eq!(rig.glass(), on_glass(display.frame()), "seed {seed}");
        assert_eq!(rig.state().module.take_violations(), [], "seed {seed}");
    }
    assert!(visible > 600, "only {visible} faults spoiled the picture");
}

#[test]
fn repairing_a_healthy_panel_never_changes_its_glass() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let (rig, mut display) = any_display(random);
        use_for_a_while(&mut display, random);
        rig.state().film = Some(Vec::new());
        display.repair().unwrap();
        let film = rig.state().film.take().unwrap();
        assert!(!film.is_empty());
        assert!(film.iter().all(|glass| *glass == on_glass(display.frame())), "seed {seed}");
    }
}

#[test]
fn set_up_works_on_a_chip_left_in_any_state() {
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let (rig, mut display) = any_display(random);
        rig.state().module.inject(PanelFault::Scramble);
        use_for_a_while(&mut display, random);
        rig.state().module.run_frames(500);
        assert_eq!(rig.glass(), on_glass(display.frame()), "seed {seed}");
        assert_eq!(rig.state().module.take_violations(), [], "seed {seed}");
    }
}

#[test]
fn power_on_noise_is_never_seen() {
    for &panel in Panel::ALL {
        for bus in BUSES {
            let (rig, mut display) = Rig::with_display(panel, bus, 1);
            rig.state().film = Some(Vec::new());
            display.flush().unwrap();
            assert!(rig.state().module.is_lit());
            assert!(rig.state().film.iter().flatten().all(|glass| glass.count_lit() == 0));
        }
    }
}

#[test]
fn a_transfer_cut_at_any_byte_is_repaired_by_the_next_flush() {
    let picture = noise(Size::new(96, 16), &mut Rng::with_seed(1));
    for bus in BUSES {
        let heals_after = |bytes: &usize| {
            let (rig, mut display) = Rig::with_display(Panel::SSD1306_96X16, bus, 1);
            draw_whole(&mut display, &picture);
            rig.state().fail_after = Some(*bytes);
            let failed = display.flush().is_err();
            display.flush().unwrap();
            assert_eq!(rig.glass(), picture, "{bus:?} cut after {bytes}");
            failed
        };
        assert!((0..).take_while(heals_after).count() > 192);
    }
}
