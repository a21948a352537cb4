//! The encoder and the buzzer, which live in the timer's interrupt.

use std::vec::Vec;

use fastrand::Rng;

use super::*;

impl Rig {
    /// At 100 detents a second, with a millisecond of bounce at each edge. Returns when it ends.
    fn turn(
        &self,
        from: u64,
        pins: [usize; 2],
        cycles: u64,
        edges_per_detent: u64,
        random: &mut Rng,
    ) -> u64 {
        let quarter = 10 * MS / edges_per_detent;
        for (cycle, (pin, lag)) in
            (0..cycles).flat_map(|cycle| pins.into_iter().zip(0..).map(move |pin| (cycle, pin)))
        {
            let closes = from + (4 * cycle + lag) * quarter;
            let opens = closes + 2 * quarter;
            let bounces =
                [closes, opens].repeat(4).into_iter().map(|edge| edge + random.u64(..MS * 8 / 10));
            let contacts = Vec::from_iter(
                bounces
                    .map(|start| start..start + MS / 5)
                    .chain(core::iter::once(closes + MS..opens)),
            );
            self.chip().gpio.contacts.extend(contacts.into_iter().map(|time| (pin, None, time)));
        }
        from + 4 * cycles * quarter
    }
}

#[test]
fn the_encoder_loses_no_detent_and_never_runs_backwards() {
    for (seed, edges) in [(0, 4), (1, 2), (2, 4), (3, 2)] {
        let words = format!("panel=128x64 bus=i2c i2c_hz=100k encoder=17,27/{edges}");
        let (mut rig, random) = (
            Rig::new(Soc::Bcm2837, &words, |_| {}, |_| Noise::every(5)),
            &mut Rng::with_seed(seed),
        );
        for (pins, key) in [([17, 27], "cw"), ([27, 17], "ccw")] {
            rig.chip().gpio.contacts.clear();
            let end = rig.turn(rig.now() + random.u64(..MS), pins, 25 * edges, edges, random);
            // With the later seeds the kernel is held up all the while, and the queue overflows.
            if seed >= 2 {
                time::delay(Duration::from_nanos(end - rig.now()));
            }
            rig.run(end.saturating_sub(rig.now()) + 400 * MS);
            assert_eq!(
                rig.take_console(),
                format!("key {key} down\nkey {key} up\n").repeat(100),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_tone_is_within_a_hundredth_of_its_pitch_during_flushes_and_ends_low() {
    let mut rig =
        Rig::new(Soc::Bcm2837, "panel=128x64 keys=a:5 buzzer=12", |_| {}, |_| Noise::every(3));
    for (command, hz) in
        [("beep 100 200", 100.0), ("play :b=300:a4", 440.0), ("beep 9999 200", 9999.0)]
    {
        rig.chip().gpio.rises.clear();
        rig.send(command);
        rig.run(300 * MS);
        let rises = Vec::from_iter(
            rig.chip().gpio.rises.iter().filter(|rise| rise.0 == 12).map(|rise| rise.1),
        );
        let length = (rises[rises.len() - 1] - rises[0]) as f64 / 1e9;
        assert!(
            ((rises.len() - 1) as f64 / length / hz - 1.0).abs() < 0.01
                && (0.18..0.2).contains(&length),
            "{command}"
        );
        assert!(!rig.chip().gpio.is_high(12));
    }
}

#[test]
fn a_buzzer_rests_at_its_level_before_a_tone_after_it_and_after_a_crash() {
    for (rest, is_high) in [("low", false), ("high", true)] {
        let mut rig = Rig::standard(&format!("buzzer=12 buzzer_rest={rest}"));
        let rests = |rig: &Rig| rig.chip().gpio.is_high(12) == is_high;
        assert!(rests(&rig));
        rig.send("beep 100 15");
        rig.run(20 * MS);
        assert!(rests(&rig));
        rig.send("beep 20 5000");
        rig.run_until(|rig| !rests(rig));
        rig.runtime.configs().after_a_crash(&mut rig.pi);
        assert!(rests(&rig));
    }
}
