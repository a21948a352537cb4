//! File systems that are damaged, or of another kind.

use fastrand::Rng;

use super::{cards::*, *};

#[test]
fn no_damage_gives_a_panic_a_hang_or_a_write_outside_the_partition() {
    let (settings, name) = (b"# mine\n".repeat(300), "a name that takes three entries.txt");
    for bits in [16, 32] {
        let partition =
            Partition::new(bits, &[("settings.txt", &settings), (name, &noise(3000, 1))]);
        (0..16).for_each(|number| partition.add(&format!("{number}.txt"), b""));
        let card = partition.card();
        let places = Vec::from_iter(card.sectors.keys().copied());
        let mut refusals = 0;
        for seed in 0..400 {
            let (random, mut card) = (&mut Rng::with_seed(seed), card.clone());
            for _ in 0..random.usize(1..12) {
                let number = places[random.usize(..places.len())];
                let at = if number == 0 {
                    random.usize(446..462)
                } else {
                    random.usize(..=if seed % 2 == 0 { 64 } else { 511 })
                };
                // Small numbers make chains loop, and 0xD8 is half a character.
                card.sectors.get_mut(&number).unwrap()[at] =
                    [random.u8(..), random.u8(..12), 0xFF, 0xD8][random.usize(..4)];
            }
            let [start, length] = [454, 458].map(|at| {
                u64::from(u32::from_le_bytes(card.sectors[&0][at..at + 4].try_into().unwrap()))
            });
            let mut harness = boot_from(card, Probe::default(), "");
            let saved = harness.send("set sleep=5").reply("save").map(drop);
            let outcomes =
                [saved, harness.put("new.bin", noise(2000, seed)), harness.get(name).map(drop)];
            refusals += outcomes.iter().filter(|outcome| outcome.is_err()).count();
            let card = &harness.board.card;
            assert!(
                card.writes
                    .iter()
                    .all(|(number, _)| (start + 1..start + length).contains(&(*number).into())),
                "seed {seed}"
            );
            assert!(card.reads < 5000, "seed {seed}");
        }
        assert!((100..1100).contains(&refusals), "{refusals}");
    }
}

#[test]
fn a_loop_or_another_format_is_named() {
    let card = Partition::new(32, &[("settings.txt", &b"# mine\n".repeat(300))]).card();
    let fat = START + 32;
    for (sector, at, bytes, cause) in [
        (fat, 4 * 2, &[2, 0, 0, 0][..], "damaged"),
        (fat, 4 * 5, &[3, 0, 0, 0], "damaged"),
        (fat, 4 * 4, &[0, 0, 0, 0], "damaged"),
        (START, 13, &[0], "damaged"),
        (0, 450, &[0x07], "another format"),
        (0, 450, &[0xEE], "another format"),
        (0, 510, &[0, 0], "another format"),
    ] {
        let mut card = card.clone();
        card.sectors.get_mut(&sector).unwrap()[at..][..bytes.len()].copy_from_slice(bytes);
        let mut harness = boot_from(card, Probe::default(), "");
        assert!(harness.take_console().contains(cause), "{sector} {at}");
        assert!(harness.send("set sleep=1").reply("save").unwrap_err().contains(cause));
        assert_eq!(harness.board.card.writes, []);
    }
}
