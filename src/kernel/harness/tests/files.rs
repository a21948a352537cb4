//! A tool's `put` and `get`.

use oledpi_host::line::files::requests;

use super::{cards::*, *};

#[test]
fn files_of_any_size_go_both_ways_and_keep_their_long_names() {
    let partition = Partition::new(32, &[("A long name.text", b"old")]);
    let mut harness = boot_from(partition.card(), Probe::default(), "");
    for (name, length) in [
        ("a LONG name.text", 700),
        ("e.bin", 0),
        ("e.bin", 300_000),
        ("UPPER.TXT", 512),
        ("e.bin", 1),
    ] {
        harness.put(name, noise(length, 3)).unwrap();
        assert!(harness.get(name).unwrap() == noise(length, 3), "{name}");
    }
    partition.apply(&harness.board.card.writes);
    assert_eq!(
        Vec::from_iter(partition.files().into_keys()),
        ["A long name.text", "UPPER.TXT", "e.bin", "part"]
    );
    assert_eq!(partition.complaints(), [""; 0]);
    assert_eq!(harness.get("none.txt").unwrap_err(), "the card has no such file");
    for name in
        ["ninechars.txt", "a.text", "a b.txt", "a.b.c", "..", ".x", "dir/a.txt", "ä.txt", ""]
    {
        assert!(harness.put(name, "x").unwrap_err().contains("8.3 name"), "{name}");
    }
}

#[test]
fn a_long_name_is_told_from_those_that_are_nearly_it() {
    // A part of a long name has 13 characters.
    let names = ["thirteen.char", "thirteen.chars", "thirteen.cha", "Größe.text", "Xhirteen.char"];
    let partition = Partition::new(16, &[]);
    names.iter().for_each(|name| partition.add(name, name.as_bytes()));
    partition.add("deleted name.txt", b"");
    partition.run("mdel -i card '::deleted name.txt'");
    let mut harness = boot_from(partition.card(), Probe::default(), "");
    for name in names {
        assert_eq!(harness.file(&name.to_ascii_uppercase()).unwrap(), name.as_bytes());
    }
    for name in ["thirteen.ch", "thirteen.charsx", "deleted name.txt", "", "thirteen.char s"] {
        assert_eq!(harness.file(name), None, "{name}");
    }
}

#[test]
fn a_label_like_a_files_name_and_a_small_fat32_are_ordinary_cards() {
    for (options, kibibytes) in [("-F 32 -n SETTINGSTXT", 34_000), ("-F 32", 32 << 10)] {
        let partition = Partition::formatted(options, 1, kibibytes);
        let mut harness = boot_from(partition.card(), Probe::default(), "");
        assert!(!harness.take_console().contains("warning"), "{options}");
        harness.send("set contrast=9").send("save").send("set contrast=8").send("save");
        partition.apply(&harness.board.card.writes);
        assert_eq!(harness.power_cycle(Probe::default()).fact("state", "contrast"), "8");
        assert_eq!(partition.complaints(), [""; 0]);
    }
}

#[test]
fn a_file_that_is_written_gets_the_archive_bit() {
    let partition = Partition::new(16, &[("old.txt", b"1")]);
    partition.run("mattrib -i card -a ::old.txt");
    let mut harness = boot_from(partition.card(), Probe::default(), "");
    ["old.txt", "new.txt"].into_iter().for_each(|name| harness.put(name, "2").unwrap());
    partition.apply(&harness.board.card.writes);
    let listing = partition.run("mattrib -i card '::*.txt'");
    assert_eq!(listing.lines().filter(|line| line.trim_start().starts_with('A')).count(), 2);
}

#[test]
fn the_firmware_the_loader_and_the_lock_guard_their_files() {
    let card = Partition::new(16, &[("bcm2711-rpi-4-b.dtb", b"1"), ("config.txt", b"2")]).card();
    for (words, name, cause) in [
        ("", "START4.ELF", "firmware"),
        ("", "fixup.dat", "firmware"),
        ("", "bootcode.bin", "firmware"),
        ("", "bcm271~1.dtb", "firmware"),
        ("oled.loader=off", "Kernel8.IMG", "oled.loader=off"),
        ("oled.loader=off", "cmdline.txt", "oled.loader=off"),
        ("oled.loader=off", "config..txt", "8.3 name"),
        ("oled.lock=on", "notes.txt", "oled.lock=on"),
        ("oled.card=off", "notes.txt", "oled.card=on"),
    ] {
        let mut harness = boot_from(card.clone(), Probe::default(), words);
        assert!(harness.put(name, "x").unwrap_err().contains(cause), "{name}");
        // Not only because the tool has asked first.
        assert!(
            harness
                .receive((requests(name, b"x").join("\n") + "\n").as_bytes())
                .take_console()
                .contains(cause)
        );
        assert_eq!(harness.board.card.writes, []);
    }
    boot_from(card.clone(), Probe::default(), "oled.loader=off").put("notes.txt", "x").unwrap();
    let mut locked = boot_from(card, Probe::default(), "oled.lock=on");
    assert!(
        locked.get("config.txt").is_err() && locked.reply("save").unwrap_err().contains("locked")
    );
}

#[test]
fn a_save_between_two_slices_spoils_neither_file() {
    let (mut harness, contents) = (Harness::new(Probe::default()), noise(80_000, 1));
    let lines = requests("big.bin", &contents);
    harness.receive((lines.join("\n") + "\n").as_bytes()).send("set sleep=9").send("save");
    while harness.file("big.bin").is_none() {
        assert!(
            harness
                .receive(format!("{}\n", lines.last().unwrap()).as_bytes())
                .take_console()
                .ends_with("ok\n")
        );
    }
    assert!(harness.file("big.bin").unwrap() == contents);
    assert_eq!(harness.file("settings.txt").unwrap(), b"sleep = 9\n");
}

#[test]
fn bytes_that_are_not_the_tools_are_not_made_a_file() {
    let mut harness = Harness::with_files(Probe::default(), "", &[("a.txt", b"old")]);
    let lines = [requests("a.txt", b"wrong").remove(0), requests("a.txt", b"right").remove(1)];
    assert!(
        harness
            .receive((lines.join("\n") + "\n").as_bytes())
            .take_console()
            .contains("CRC-32 does not hold")
    );
    assert_eq!(harness.file("a.txt").unwrap(), b"old");
}
