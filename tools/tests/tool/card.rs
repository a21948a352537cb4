//! `oledpi sd`

use std::fs;

use crate::support::*;

const PI3_FIRMWARE: [&str; 3] = ["bootcode.bin", "start.elf", "fixup.dat"];
const OTHER_FIRMWARE: [&str; 4] =
    ["start4.elf", "fixup4.dat", "bcm2711-rpi-4-b.dtb", "bcm2710-rpi-zero-2-w.dtb"];

/// Each file holds its own path.
fn put_firmware(folder: &Folder, into: &str, names: &[&str]) {
    names.iter().map(|name| format!("{into}/{name}")).for_each(|path| folder.write(&path, &path));
}

#[test]
fn a_folder_gets_its_files_and_a_verdict_for_each_board() {
    let folder = Folder::new();
    put_firmware(&folder, "firmware", &PI3_FIRMWARE);
    put_firmware(&folder, "card", &["start4.elf", "fixup4.dat"]);
    let output =
        folder.oledpi("sd card --firmware firmware --set panel=128x64~app=logo").succeeds();
    for verdict in [
        "Pi 3: will boot",
        "Zero 2 W: will probably boot, but bcm2710-rpi-zero-2-w.dtb is advised",
        "Pi 400: will not boot, missing bcm2711-rpi-400.dtb",
        "CM4: will not boot, missing bcm2711-rpi-cm4.dtb",
        "Pi 4: will not boot, missing bcm2711-rpi-4-b.dtb\n",
        "Pi 5, 500 and CM5: not supported",
        "github.com/raspberrypi/firmware",
    ] {
        assert!(output.contains(verdict), "{output}");
    }
    assert_eq!(
        fs::read(folder.path("card/kernel8.img")).unwrap(),
        oledpi_tool::load_kernel(None).unwrap().image
    );
    assert_eq!(
        folder.read("card/cmdline.txt"),
        "oled.watchdog=on oled.card=on oled.panel=128x64 oled.app=logo\n"
    );
    assert_eq!(
        [folder.read("card/start.elf"), folder.read("card/start4.elf")],
        ["firmware/start.elf", "card/start4.elf"]
    );

    let config = folder.read("card/config.txt");
    for line in [
        "arm_64bit=1",
        "kernel_address=0x80000",
        "enable_uart=1",
        "initial_turbo=0",
        "boot_delay=0",
        "force_eeprom_read=0",
        "disable_poe_fan=1",
        "[pi02]\ncore_freq=250\ncore_freq_min=250",
        "[pi4]\ncore_freq=500\ncore_freq_min=500",
    ] {
        assert!(config.contains(line), "{line}");
    }
    assert!(config.lines().all(|line| line.len() <= 98));
}

#[test]
fn what_was_on_the_card_survives_any_number_of_runs() {
    let folder = Folder::new();
    put_firmware(
        &folder,
        "card",
        &[&PI3_FIRMWARE[..], &OTHER_FIRMWARE, &["kernel8.img", "config.txt", "cmdline.txt"]]
            .concat(),
    );
    for app in ["demo", "logo", "logo", "demo"] {
        let output = folder.oledpi(&format!("sd card --set app={app}")).succeeds();
        assert_eq!(output.matches("will boot").count(), 3);
    }
    for name in ["kernel8.img", "config.txt", "cmdline.txt"] {
        assert_eq!(folder.read(&format!("card/{name}.bak")), format!("card/{name}"));
    }
    assert!(!folder.path("card/kernel8.img.bak2").exists());
}

#[test]
fn debians_package_is_the_last_resort() {
    let folder = Folder::new();
    put_firmware(&folder, "cache/oledpi/raspi-firmware/usr/lib/raspi-firmware", &PI3_FIRMWARE);
    folder.write("card/notes.txt", "");
    assert!(folder.oledpi("sd card --offline").succeeds().contains("Pi 3: will boot"));
}

#[test]
fn an_image_passes_fsck_and_mtools_reads_it() {
    let folder = Folder::new();
    put_firmware(&folder, "firmware", &[&PI3_FIRMWARE[..], &OTHER_FIRMWARE].concat());
    folder.oledpi("sd card.img --firmware firmware --set bus=i2c").succeeds();

    let image = fs::read(folder.path("card.img")).unwrap();
    let sectors =
        |at: usize| 512 * u32::from_le_bytes(*image[at..].first_chunk().unwrap()) as usize;
    let (start, length) = (sectors(454), sectors(458));
    assert_eq!((image[450], &image[510..512]), (0x0C, &[0x55, 0xAA][..]));
    folder.write("partition", &image[start..start + length]);
    assert!(folder.command("fsck.vfat", "-n -v partition").succeeds().contains("32 bit entries"));

    assert!(
        folder.command("mdir", &format!("-i card.img@@{start}")).succeeds().contains("1980-01-01")
    );
    fs::create_dir(folder.path("out")).unwrap();
    folder.command("mcopy", &format!("-i card.img@@{start} ::* out")).succeeds();
    assert_eq!(
        fs::read(folder.path("out/kernel8.img")).unwrap(),
        oledpi_tool::load_kernel(None).unwrap().image
    );
    assert_eq!(folder.read("out/bcm2711-rpi-4-b.dtb"), "firmware/bcm2711-rpi-4-b.dtb");
    assert!(folder.read("out/cmdline.txt").contains("oled.bus=i2c"));
}

#[test]
fn a_bad_setting_or_target_writes_nothing() {
    let folder = Folder::new();
    folder.write("card/notes.txt", "");
    folder
        .oledpi("sd card --offline --set panel=128x46")
        .fails_with("oled.panel=128x46: bad value");
    folder.oledpi("sd card --offline --set dc=gpio15").fails_with("used by the console");
    folder.oledpi("sd card --firmware absent").fails_with("not a folder");
    folder.oledpi("sd unmounted --offline").fails_with("is the card mounted?");
    assert_eq!(folder.path("card").read_dir().unwrap().count(), 1);
}

/// Each file's name and contents.
fn files(folder: &Folder) -> std::collections::BTreeMap<String, Vec<u8>> {
    let entries = folder.path("card").read_dir().unwrap().map(Result::unwrap);
    entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()))
        .collect()
}

fn card_with_linux() -> Folder {
    let folder = Folder::new();
    put_firmware(
        &folder,
        "card",
        &[&PI3_FIRMWARE[..], &["kernel8.img", "config.txt", "config.txt.bak", "cmdline.txt"]]
            .concat(),
    );
    folder
}

#[test]
fn dropped_settings_are_named_and_keep_merges() {
    for card in ["card", "card.img"] {
        let folder = card_with_linux();
        let sd = |words: &str| folder.oledpi(&format!("sd {card} --offline {words}")).succeeds();
        sd("--set panel=128x64~bus=i2c --set on.a=text~Hi;~led~on --set watchdog=off");
        let kept = "oled.app=demo oled.card=on oled.bus=i2c oled.on.a=\"text Hi; led on\" oled.watchdog=off oled.panel=128x32";
        let output = sd("--keep --set PANEL=128x32");
        assert!(
            output.contains(&format!("written: {kept}\n")) && !output.contains("dropped"),
            "{output}"
        );
        let output = sd("--set bus=spi3");
        assert!(
            output.contains(
                "dropped: oled.on.a=\"text Hi; led on\" oled.watchdog=off oled.panel=128x32 (--keep"
            ),
            "{output}"
        );
        assert!(output.contains(&format!("oledpi sd {card} --restore")));
    }
}

#[test]
fn restoring_gives_the_card_back_after_any_number_of_runs() {
    let folder = card_with_linux();
    folder.oledpi("sd card --restore").fails_with("nothing to restore");
    put_firmware(&folder, "firmware", &[&PI3_FIRMWARE[..], &OTHER_FIRMWARE].concat());
    let before = files(&folder);
    for run in 0..6 {
        folder.write("mine.img", [run; 100]);
        folder
            .oledpi(&format!("sd card --firmware firmware --kernel mine.img --set contrast={run}"))
            .succeeds();
    }
    let copies = Vec::from_iter(
        files(&folder)
            .into_keys()
            .filter(|name| name.starts_with("cmdline") || name.starts_with("kernel")),
    );
    assert_eq!(
        copies.join(" "),
        "cmdline.txt cmdline.txt.bak cmdline.txt.prev kernel8.img kernel8.img.bak kernel8.img.prev"
    );
    assert!(folder.read("card/cmdline.txt.prev").contains("contrast=4"));
    folder.oledpi("sd card --restore").succeeds();
    assert_eq!(files(&folder), before);
}

#[test]
fn a_file_that_was_edited_by_hand_is_never_lost() {
    let folder = card_with_linux();
    for (edit, next) in [("oled.app=logo", "--set app=demo"), ("oled.app=ldr", "--restore")] {
        folder.oledpi("sd card").succeeds();
        folder.write("card/cmdline.txt", edit);
        folder.oledpi(&format!("sd card {next}")).succeeds();
    }
    let all =
        ["", ".bak2", ".bak3"].map(|suffix| folder.read(&format!("card/cmdline.txt{suffix}")));
    assert_eq!(all, ["card/cmdline.txt", "oled.app=logo", "oled.app=ldr"]);
}

#[test]
fn a_card_from_the_first_release_is_restored_too() {
    for is_written_again in [false, true] {
        let folder = card_with_linux();
        let before = files(&folder);
        // As three runs of that release left it.
        for (name, backup) in
            [("kernel8.img", "bak"), ("config.txt", "bak2"), ("cmdline.txt", "bak")]
        {
            folder.write(&format!("card/{name}.{backup}"), &before[name]);
        }
        folder.write(
            "card/kernel8.img",
            fs::read(repository().join("tests/data/kernel8-42c1f7a.img")).unwrap(),
        );
        folder.write("card/config.txt", fs::read(repository().join("boot/config.txt")).unwrap());
        for (suffix, app) in [(".bak2", "demo"), (".bak3", "logo"), ("", "status")] {
            folder.write(
                &format!("card/cmdline.txt{suffix}"),
                format!("oled.watchdog=on oled.app={app}\n"),
            );
        }
        if is_written_again {
            assert!(
                folder
                    .oledpi("sd card --keep --set bus=i2c")
                    .succeeds()
                    .contains("oled.app=status")
            );
        }
        assert!(
            folder
                .oledpi("sd card --restore")
                .succeeds()
                .contains("cmdline.txt.bak3 is from oledpi's time")
        );
        let mut after = files(&folder);
        after.retain(|name, _| !name.starts_with("cmdline.txt.bak"));
        assert_eq!(after, before);
    }
}

#[test]
fn a_write_that_fails_or_is_cut_off_leaves_the_old_files() {
    let folder = card_with_linux();
    // The last file to be written, and the only one over the limit.
    put_firmware(&folder, "firmware", &PI3_FIRMWARE);
    folder.write("firmware/fixup.dat", vec![1; 1 << 20]);
    let before = files(&folder);
    let limited = |trap: &str| {
        let mut shell = folder.command("sh", "-c");
        shell
            .args([
                &format!(
                    "{trap} ulimit -c 0; ulimit -f 1000; exec \"$0\" sd card --firmware firmware"
                ),
                TOOL,
            ])
            .ends(false, b"")
    };
    assert!(limited("trap '' XFSZ;").contains("the old files are as they were"));
    assert_eq!(files(&folder), before);

    limited("");
    assert!(before.iter().all(|(name, contents)| files(&folder)[name] == *contents));
    folder.oledpi("sd card --firmware firmware").succeeds();
    folder.oledpi("sd card --restore").succeeds();
    assert_eq!(files(&folder), before);
}

#[test]
fn a_damaged_list_counts_as_none() {
    let damages: [fn(String) -> Vec<u8>; 5] = [
        |_| Vec::new(),
        |list| vec![0; list.len()],
        |_| vec![0xC3; 99],
        |list| list.lines().next().unwrap().into(),
        |list| list[..list.find(".bak").unwrap()].into(),
    ];
    for damage in damages {
        let folder = Folder::new();
        folder.write("card/cmdline.txt", "root=/dev/sda2");
        folder.write("card/config.txt", "mine");
        folder.oledpi("sd card --offline").succeeds();
        folder.write("card/oledpi.txt", damage(folder.read("card/oledpi.txt")));
        folder.oledpi("sd card --restore").succeeds();
        assert_eq!(
            [folder.read("card/cmdline.txt"), folder.read("card/config.txt")],
            ["root=/dev/sda2", "mine"]
        );
        assert!(!folder.path("card/kernel8.img").exists());
    }
}

#[test]
fn keep_loses_no_bare_word_in_silence() {
    let folder = Folder::new();
    folder.write("card/cmdline.txt", "oled.on.a=text Hello oled.bus=i2c rootwait");
    folder.oledpi("sd card --offline --keep").fails_with("oled.on.a: 'Hello' after it is ignored");
    folder.oledpi("sd card --offline --keep --set on.a=text~Hello").succeeds();
    assert!(folder.read("card/cmdline.txt").ends_with("oled.bus=i2c oled.on.a=\"text Hello\"\n"));
}

#[test]
fn a_keys_commands_are_checked_before_the_card_is_written() {
    let folder = Folder::new();
    folder.write("card/other", "");
    folder.write("mine.img", "any");
    for kernel in ["", "--kernel mine.img"] {
        let arguments = format!("sd card --offline --set on.a=contrast~999 {kernel}");
        folder.oledpi(&arguments).fails_with("nothing was written: oled.on.a: bad argument '999'");
    }
    folder.oledpi("sd card --offline --set on.a=bogus~1").fails_with("unknown command 'bogus'");
    let output = folder.oledpi("sd card --offline --set on.a=bogus~1 --kernel mine.img").succeeds();
    assert!(output.contains("warning: oled.on.a: unknown command 'bogus'"));
}

#[test]
fn an_exfat_card_is_refused_and_any_other_must_be_ejected() {
    let folder = Folder::new();
    fs::create_dir(folder.path("my card")).unwrap();
    let place = fs::canonicalize(folder.path("my card")).unwrap();
    let sd = |format: &str, options: &str| {
        folder.write_program("mount", &format!("echo '/dev/x on {} {format}'", place.display()));
        let mut command = folder.oledpi(&format!("sd my~card {options}"));
        command.env("PATH", folder.path("bin"));
        command
    };
    for format in ["type exfat (rw)", "(exfat, local)", "type fuseblk (rw)"] {
        sd(format, "--offline").fails_with("formatted as exFAT");
        assert_eq!(place.read_dir().unwrap().count(), 0);
    }
    for options in ["--offline", "--restore"] {
        assert!(sd("type vfat (rw)", options).succeeds().contains("Eject the card"));
    }
}
