//! The image with a card: `--card`, `--settings`, `put`, `get` and `install`.

use std::fs;

use oledpi_host::{
    card::image,
    sim::{Board as Kind, CardImage, Config},
};

use crate::{serial::Board, support::*};

/// With no firmware, which the simulator does not need.
pub fn make_card(folder: &Folder, options: &str) {
    folder.oledpi(&format!("sd card.img --offline {options}")).succeeds();
}

#[track_caller]
pub fn file(folder: &Folder, name: &str) -> Vec<u8> {
    folder.command("mcopy", &format!("-n -i card.img@@1M ::{name} copy")).succeeds();
    fs::read(folder.path("copy")).unwrap()
}

fn plug_in(folder: &Folder, kernel: Option<&str>, words: &str) -> Board {
    let card = CardImage::new(Some(&folder.path("card.img")), None).unwrap().unwrap();
    let kernel =
        oledpi_tool::load_kernel(kernel.map(|name| repository().join(name)).as_deref()).unwrap();
    let mut config = Config::with_card(Kind::Pi3, kernel, words, card).unwrap();
    config.pty = true;
    Board::of(Pi::boot_from(&config))
}

#[test]
fn a_saved_setting_is_there_after_a_reboot_on_both_boards_and_both_sizes_of_card() {
    for (board, gibibytes, is_old) in
        [("pi3", 0, false), ("pi4", 4, false), ("pi3", 4, true), ("pi4", 0, false)]
    {
        let folder = Folder::new();
        folder.write("mine.txt", "# Mine\r\nhat = waveshare-1.3\r\napp = logo\r\n");
        make_card(&folder, "--settings mine.txt");
        if gibibytes > 0 {
            fs::File::options()
                .write(true)
                .open(folder.path("card.img"))
                .unwrap()
                .set_len(gibibytes << 30)
                .unwrap();
        }
        let mut run = folder.oledpi(&format!("run --board {board} --card card.img --send set~contrast=9 --send save --send reboot --send state"));
        if is_old {
            run.env("PATH", path_with_the_old_qemu());
        }
        let output = run.succeeds();
        for fact in ["card: FAT32, 63 MiB", "size: 128x64", "app: logo", "contrast: 9\n"] {
            assert!(output.contains(fact) && !output.contains("warning"), "{fact}: {output}");
        }
        assert_eq!(
            file(&folder, "settings.txt"),
            b"# Mine\r\nhat = waveshare-1.3\r\napp = logo\r\ncontrast = 9\r\n"
        );
    }
}

#[test]
fn a_card_that_is_pulled_fails_or_is_slow_is_told_and_the_kernel_goes_on() {
    for board in [Kind::Pi3, Kind::Pi4] {
        let card = CardImage::new(None, Some(b"app = terminal".into())).unwrap().unwrap();
        let mut pi = Pi::boot_from(
            &Config::with_card(
                board,
                oledpi_tool::load_kernel(None).unwrap(),
                "oled.watchdog=on",
                card,
            )
            .unwrap(),
        );
        pi.run("set contrast=9");
        for (event, cause) in
            [("failing", "reports an error"), ("dead", "may be dead"), ("pull", "pulled out")]
        {
            pi.apply(&format!("card {event}"));
            assert!(pi.error("save").contains(cause), "{event}");
        }
        pi.apply("card insert");
        pi.run("save");
        ["card pull", "card insert", "card slow"].into_iter().for_each(|event| pi.apply(event));
        pi.run("set sleep=900");
        pi.run("save");
        pi.run("reboot");
        pi.session.wait_until_ready().unwrap();
        assert_eq!(pi.run("state").value("contrast").unwrap(), "9");
        assert!(
            Pi::boot(board, "card=on").banner.value("card").unwrap().starts_with("no card answers")
        );
    }
}

#[test]
fn put_and_get_copy_files_over_the_cable() {
    let folder = Folder::new();
    make_card(&folder, "");
    let board = plug_in(&folder, None, "oled.app=terminal");
    let mut noise = vec![0; 70_000];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    folder.write("noise.bin", &noise);
    board.oledpi(&folder, "put noise.bin").succeeds();
    board.oledpi(&folder, "get NOISE.BIN --out back").succeeds();
    assert!(file(&folder, "noise.bin") == noise && fs::read(folder.path("back")).unwrap() == noise);

    folder.write("pad.txt", "font = big");
    board
        .oledpi(&folder, "put pad.txt --as settings.txt")
        .fails_with("settings.txt line 1: oled.font=big");
    folder.write("settings.txt", "app = logo");
    assert!(board.oledpi(&folder, "put settings.txt").succeeds().contains("have taken effect"));
    let output = board.oledpi(&folder, "put settings.txt --as pad.txt").succeeds();
    assert!(output.contains("add --as settings.txt") && !output.contains("effect"), "{output}");
    assert!(board.oledpi(&folder, "send state").succeeds().contains("app: logo"));
    folder.write("settings.txt", "edited since");
    board.oledpi(&folder, "get settings.txt").succeeds();
    assert_eq!(
        [folder.read("settings.txt"), folder.read("settings.txt.bak")],
        ["app = logo", "edited since"]
    );

    fs::File::create(folder.path("huge")).unwrap().set_len((16 << 20) + 1).unwrap();
    board.oledpi(&folder, "put huge").fails_with("16 MiB");
}

#[test]
fn put_refuses_what_cannot_boot_and_keeps_the_previous_kernel() {
    let (folder, standard) = (Folder::new(), oledpi_tool::load_kernel(None).unwrap());
    make_card(&folder, "");
    let board = plug_in(&folder, None, "oled.app=terminal");
    for (name, contents, cause) in [
        ("kernel8.img", &b""[..], "empty"),
        ("KERNEL8.IMG", &standard.image[..100_000], "cut short"),
        ("kernel8.img", &standard.elf.unwrap(), "ELF"),
        ("kernel8.img", &0x1400_0000u32.to_le_bytes(), "not an oledpi kernel"),
        ("config.txt", b"arm_64bit=0\n", "needs arm_64bit=1"),
        ("cmdline.txt", b"oled.app=logo\n", "oled.card=on"),
        ("cmdline.txt", b"oled.card=on\noled.app=logo", "first line"),
        ("cmdline.txt", b"oled.card=on oled.orbital=uart", "would take the line"),
        ("settings.txt", b"orbital = uart", "would turn off the console"),
        ("oledpi.txt", b"notes", "--restore"),
    ] {
        folder.write("new", contents);
        let output = board.oledpi(&folder, &format!("put new --as {name}")).fails_with(cause);
        assert!(output.contains("--force"), "{output}");
    }
    assert!(file(&folder, "kernel8.img") == standard.image);
    board.oledpi(&folder, "put new --as kernel8.img --force").succeeds();
    assert_eq!(file(&folder, "kernel8.img"), b"notes");
    assert!(file(&folder, "kernel8.prv") == standard.image);
}

#[test]
fn a_card_with_the_kernel_of_134e1b7_takes_files_and_a_new_kernel() {
    let (folder, old) = (Folder::new(), "tests/data/kernel8-134e1b7.img");
    folder.oledpi("sd card.img --offline --kernel").arg(repository().join(old)).succeeds();
    let board = plug_in(&folder, Some(old), "");
    folder.write("settings.txt", "app = logo");
    board.oledpi(&folder, "put settings.txt --force").succeeds();
    board.oledpi(&folder, "run --install --timeout 60s").succeeds();
    assert!(file(&folder, "kernel8.prv") == fs::read(repository().join(old)).unwrap());
    assert!(board.oledpi(&folder, "send state").succeeds().contains("app: logo"));
}

#[test]
fn install_writes_a_kernel_that_comes_up_and_restore_still_gives_the_card_back() {
    let (folder, old) = (Folder::new(), "tests/data/kernel8-6b18d78.img");
    folder.write("boot/kernel8.img", "Linux");
    folder.oledpi("sd boot --offline --kernel").arg(repository().join(old)).succeeds();
    let names = ["kernel8.img", "kernel8.img.bak", "oledpi.txt", "cmdline.txt", "config.txt"];
    let files = names.map(|name| (name, fs::read(folder.path("boot").join(name)).unwrap()));
    folder.write("card.img", image::build(&files.into()).unwrap());

    let board = plug_in(&folder, Some(old), "");
    board.oledpi(&folder, "get config.txt").fails_with("too old");
    board
        .oledpi(&folder, "install --kernel")
        .arg(example("hello"))
        .fails_with("lacks oledpi's runtime");
    board.oledpi(&folder, "install --kernel").arg(example("weather")).fails_with("did not come up");
    assert_eq!(file(&folder, "kernel8.img"), fs::read(repository().join(old)).unwrap());
    board.oledpi(&folder, "install").succeeds();
    assert!(file(&folder, "kernel8.img") == oledpi_tool::load_kernel(None).unwrap().image);
    assert!(file(&folder, "kernel8.prv") == fs::read(repository().join(old)).unwrap());

    folder.command("mcopy", "-n -i card.img@@1M ::* boot").succeeds();
    folder.oledpi("sd boot --restore").succeeds();
    assert_eq!(
        (fs::read_dir(folder.path("boot")).unwrap().count(), folder.read("boot/kernel8.img")),
        (1, "Linux".into())
    );
}

#[test]
fn install_names_the_setting_that_stands_in_its_way() {
    let folder = Folder::new();
    make_card(&folder, "");
    for (words, cause) in
        [("oled.card=off", "add oled.card=on"), ("oled.loader=off", "oled.loader=off")]
    {
        plug_in(&folder, None, words).oledpi(&folder, "install").fails_with(cause);
    }
}

#[test]
fn sd_checks_keeps_backs_up_and_restores_the_file() {
    let folder = Folder::new();
    folder.write("boot/settings.txt", "# The user's own");
    folder.write("bad.txt", "\nsleep = soon");
    folder.write("good.txt", "hat = waveshare-1.3\nusb = on\ncontrast = 5\n[One]");
    let sd = |options: &str| folder.oledpi(&format!("sd {options} --offline"));
    sd("boot --settings bad.txt").fails_with("settings.txt line 2: oled.sleep=soon");
    assert!(!folder.path("boot/kernel8.img").exists());
    assert!(sd("boot --settings good.txt").succeeds().contains("settings.txt.bak"));
    assert!(
        folder.read("boot/cmdline.txt").contains("oled.card=on oled.hat=waveshare-1.3 oled.usb=on")
    );
    let output = sd("boot --set contrast=6 --set on.a=layer~one --set usb=on").succeeds();
    assert!(
        output.contains("warning: settings.txt overrides oled.contrast=6 with oled.contrast=5"),
        "{output}"
    );
    assert!(output.contains("A Pi 3B or 3B+ cannot use it"));
    folder.oledpi("sd boot --restore").succeeds();
    assert_eq!(folder.read("boot/settings.txt"), "# The user's own");

    sd("card.img --settings good.txt").succeeds();
    sd("card.img --keep").succeeds();
    assert_eq!(file(&folder, "settings.txt"), folder.read("good.txt").as_bytes());
    assert!(sd("card.img").succeeds().contains("settings.txt was dropped"));
}
