//! The power goes after every sector of every kind of write.

use super::{super::card::FakeCard, cards::*, *};

/// What a PC's check may find after a cut.
const HARMLESS: [&str; 5] = [
    "Reclaimed ",
    "Free cluster summary wrong",
    "  Auto-correcting",
    "FATs differ but appear to be intact",
    "  Using first FAT",
];

fn kernel(seed: u64) -> Vec<u8> {
    [b"SDA is stuck low STACK FULL".into(), noise(2500, seed)].concat()
}

/// With these, the next new file makes FAT32's root grow.
fn cards(holes: usize) -> impl Iterator<Item = Partition> {
    let (settings, kernel, notes) = ("# mine\n".repeat(200), kernel(1), noise(3000, 2));
    let ledger = format!("kernel8.img {:08x} -\n", crc32fast::hash(&kernel));
    [16, 32].into_iter().flat_map(move |bits| {
        let files: [(&str, &[u8]); 5] = [
            ("settings.txt", settings.as_bytes()),
            ("kernel8.img", &kernel),
            ("oledpi.txt", ledger.as_bytes()),
            ("notes.bin", &notes),
            (&format!("{}.txt", "a long name ".repeat(8)), b"long"),
        ];
        let roomy = Partition::new(bits, &files);
        ["one.txt", "two.txt"].into_iter().for_each(|name| roomy.add(name, b"1"));
        [roomy, Partition::new(bits, &files).fill(holes)]
    })
}

/// `work` boots from the card, writes, and returns the card.
fn cut_everywhere(holes: usize, work: impl Fn(FakeCard, u64) -> FakeCard) {
    for partition in cards(holes) {
        let (mut card, old) = (partition.card(), partition.files());
        let done = work(card.clone(), 0);
        let mut seen = Vec::new();
        for (cut, write) in done.writes.iter().enumerate() {
            partition.apply(&[*write]);
            card.sectors.insert(write.0, write.1);
            let complaints = partition.complaints();
            let is_harmless = |line: &String| HARMLESS.iter().any(|start| line.starts_with(start));
            assert!(complaints.iter().all(is_harmless), "after sector {cut}: {complaints:?}");
            seen.push(partition.files());
            assert!(!work(card.clone(), 1).writes.is_empty());
        }
        assert_eq!(partition.complaints(), [""; 0]);
        let new = seen.last().unwrap();
        assert!(*new != old);
        for (cut, files) in seen.iter().enumerate() {
            for name in old.keys().chain(new.keys()).chain(files.keys()) {
                assert!(
                    [old.get(name), new.get(name)].contains(&files.get(name)),
                    "{name} after sector {cut}"
                );
            }
        }
    }
}

fn booted(card: FakeCard) -> Harness<Probe> {
    let mut harness = boot_from(card, Probe::default(), "");
    assert!(!harness.take_console().contains("warning"));
    harness
}

#[test]
fn a_save_survives_every_cut() {
    cut_everywhere(8, |card, round| {
        let mut harness = booted(card);
        harness.send(&format!("set sleep=1{round}")).send("save");
        assert!(
            harness
                .file("settings.txt")
                .unwrap()
                .ends_with(format!("sleep = 1{round}\n").as_bytes())
        );
        harness.board.card
    });
}

#[test]
fn a_put_survives_every_cut() {
    cut_everywhere(40, |card, round| {
        let mut harness = booted(card);
        for name in ["notes.bin", "new.bin"] {
            harness.put(name, noise(4000, round)).unwrap();
            assert_eq!(harness.file(name), Some(noise(4000, round)));
        }
        harness.board.card
    });
}

#[test]
fn an_install_survives_every_cut() {
    cut_everywhere(30, |card, round| {
        let mut harness = booted(card);
        let old = harness.file("kernel8.img");
        let install = |session: &mut _| {
            oledpi_host::line::install::write(session, &kernel(5 + round), &mut |_, _, _| {})
        };
        assert_eq!(harness.with_the_tool(install), Ok(true));
        assert_eq!(
            (harness.file("kernel8.prv"), harness.file("kernel8.img")),
            (old, Some(kernel(5 + round)))
        );
        harness.board.card
    });
}

fn keep(card: FakeCard, length: u64) -> FakeCard {
    let mut harness = boot_from(card, Keeper::default(), "");
    harness.send(&format!("keep {length}")).power_cycle(Keeper::default());
    assert_eq!(harness.program().0, noise(length as usize, length));
    harness.board.card
}

#[test]
fn the_first_store_survives_every_cut() {
    cut_everywhere(280, |card, round| keep(card, 700 + round));
}

#[test]
fn a_store_survives_a_cut_in_the_middle_of_any_sector() {
    for partition in cards(140) {
        let (mut card, mut old) = (keep(partition.card(), 4096), 4096);
        partition.apply(&card.writes);
        for length in [4095, 1, 0, 2000] {
            let (writes, before) = (keep(card.clone(), length).writes, partition.files());
            for (number, sector) in &writes {
                for torn_at in [0, 3, 10, 14, 19, 20, 256, 511] {
                    // What a cut leaves of the rest may be old, or erased.
                    for rest in [card.sectors.get(number).copied().unwrap_or([0; 512]), [0xFF; 512]]
                    {
                        let mut torn = card.clone();
                        torn.sectors.insert(
                            *number,
                            core::array::from_fn(
                                |at| if at < torn_at { sector[at] } else { rest[at] },
                            ),
                        );
                        let loaded =
                            boot_from(torn.clone(), Keeper::default(), "").program().0.clone();
                        assert!(
                            [old, length]
                                .map(|length| noise(length as usize, length))
                                .contains(&loaded)
                        );
                        keep(torn, 9);
                    }
                }
                card.sectors.insert(*number, *sector);
            }
            partition.apply(&writes);
            let changed =
                partition.files().into_iter().filter(|(name, bytes)| before[name] != *bytes);
            assert_eq!(Vec::from_iter(changed.map(|(name, _)| name)), ["oledpi.dat"]);
            assert_eq!(partition.complaints(), [""; 0]);
            old = length;
        }
    }
}

#[test]
fn a_thousand_saves_leak_no_space() {
    for partition in cards(8) {
        let (free, mut harness) = (partition.free_bytes(), booted(partition.card()));
        (0..1000).for_each(|round| {
            _ = harness.send(&format!("set sleep={}", 1000 + round)).send("save")
        });
        partition.apply(&harness.board.card.writes);
        assert_eq!((partition.free_bytes(), partition.complaints()), (free, Vec::new()));
    }
}

#[test]
fn a_full_card_is_told_and_left_alone() {
    for bits in [16, 32] {
        let mut harness =
            booted(Partition::new(bits, &[("settings.txt", b"sleep=1")]).fill(0).card());
        assert_eq!(
            harness.send("set sleep=2").reply("save").unwrap_err(),
            "settings.txt was not saved: the card is full"
        );
        assert_eq!(harness.put("new.txt", "x").unwrap_err(), "the card is full");
        assert_eq!(harness.board.card.writes, []);
    }
}
