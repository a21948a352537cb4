//! `oledpi sd`

use std::fs;

use oledpi_tool::kernel::Kernel;

use crate::support::*;

const PI3_FIRMWARE: [&str; 3] = ["bootcode.bin", "start.elf", "fixup.dat"];
const OTHER_FIRMWARE: [&str; 4] =
    ["start4.elf", "fixup4.dat", "bcm2711-rpi-4-b.dtb", "bcm2710-rpi-zero-2-w.dtb"];

/// Each file holds its own path.
fn put_firmware(desk: &Desk, folder: &str, names: &[&str]) {
    names.iter().map(|name| format!("{folder}/{name}")).for_each(|path| desk.write(&path, &path));
}

#[test]
fn a_folder_gets_its_files_and_a_verdict_for_each_board() {
    let desk = Desk::new();
    put_firmware(&desk, "firmware", &PI3_FIRMWARE);
    put_firmware(&desk, "card", &["start4.elf", "fixup4.dat"]);
    let output = desk.oledpi("sd card --firmware firmware --set panel=128x64~app=logo").succeeds();
    for verdict in [
        "Pi 3: will boot",
        "Zero 2 W: will probably boot, but bcm2710-rpi-zero-2-w.dtb is advised",
        "Pi 400: will not boot, missing bcm2711-rpi-400.dtb",
        "CM4: will not boot, missing bcm2711-rpi-cm4.dtb",
        "Pi 4: will not boot, missing bcm2711-rpi-4-b.dtb\n",
        "github.com/raspberrypi/firmware",
    ] {
        assert!(output.contains(verdict), "{output}");
    }
    assert_eq!(fs::read(desk.path("card/kernel8.img")).unwrap(), Kernel::load(None).unwrap().image);
    assert_eq!(desk.read("card/cmdline.txt"), "oled.watchdog=on oled.panel=128x64 oled.app=logo\n");
    assert_eq!(
        [desk.read("card/start.elf"), desk.read("card/start4.elf")],
        ["firmware/start.elf", "card/start4.elf"]
    );

    let config = desk.read("card/config.txt");
    for line in [
        "arm_64bit=1",
        "kernel_address=0x80000",
        "enable_uart=1",
        "initial_turbo=0",
        "[pi02]\ncore_freq=250\ncore_freq_min=250",
        "[pi4]\ncore_freq=500\ncore_freq_min=500",
    ] {
        assert!(config.contains(line), "{line}");
    }
    assert!(config.lines().all(|line| line.len() <= 98));
}

#[test]
fn what_was_on_the_card_survives_any_number_of_runs() {
    let desk = Desk::new();
    put_firmware(
        &desk,
        "card",
        &[&PI3_FIRMWARE[..], &OTHER_FIRMWARE, &["kernel8.img", "config.txt", "cmdline.txt"]]
            .concat(),
    );
    for app in ["demo", "logo", "logo", "demo"] {
        let output = desk.oledpi(&format!("sd card --set app={app}")).succeeds();
        assert_eq!(output.matches("will boot").count(), 3);
    }
    for name in ["kernel8.img", "config.txt", "cmdline.txt"] {
        assert_eq!(desk.read(&format!("card/{name}.bak")), format!("card/{name}"));
    }
    assert!(!desk.path("card/kernel8.img.bak2").exists());
}

#[test]
fn debians_package_is_the_last_resort() {
    let desk = Desk::new();
    put_firmware(&desk, "cache/oledpi/raspi-firmware/usr/lib/raspi-firmware", &PI3_FIRMWARE);
    desk.write("card/notes.txt", "");
    assert!(desk.oledpi("sd card --offline").succeeds().contains("Pi 3: will boot"));
}

#[test]
fn an_image_passes_fsck_and_mtools_reads_it() {
    let desk = Desk::new();
    put_firmware(&desk, "firmware", &[&PI3_FIRMWARE[..], &OTHER_FIRMWARE].concat());
    desk.oledpi("sd card.img --firmware firmware --set bus=i2c").succeeds();

    let image = fs::read(desk.path("card.img")).unwrap();
    let sectors =
        |at: usize| 512 * u32::from_le_bytes(*image[at..].first_chunk().unwrap()) as usize;
    let (start, length) = (sectors(454), sectors(458));
    assert_eq!((image[450], &image[510..512]), (0x0C, &[0x55, 0xAA][..]));
    desk.write("partition", &image[start..start + length]);
    assert!(desk.command("fsck.vfat", "-n -v partition").succeeds().contains("32 bit entries"));

    assert!(
        desk.command("mdir", &format!("-i card.img@@{start}")).succeeds().contains("1980-01-01")
    );
    fs::create_dir(desk.path("out")).unwrap();
    desk.command("mcopy", &format!("-i card.img@@{start} ::* out")).succeeds();
    assert_eq!(fs::read(desk.path("out/kernel8.img")).unwrap(), Kernel::load(None).unwrap().image);
    assert_eq!(desk.read("out/bcm2711-rpi-4-b.dtb"), "firmware/bcm2711-rpi-4-b.dtb");
    assert!(desk.read("out/cmdline.txt").contains("oled.bus=i2c"));
}

#[test]
fn a_bad_setting_or_target_writes_nothing() {
    let desk = Desk::new();
    desk.write("card/notes.txt", "");
    desk.oledpi("sd card --offline --set panel=128x46").fails_with("oled.panel=128x46: bad value");
    desk.oledpi("sd card --offline --set dc=gpio15").fails_with("used by the console");
    desk.oledpi("sd card --firmware absent").fails_with("not a folder");
    desk.oledpi("sd unmounted --offline").fails_with("is the card mounted?");
    assert_eq!(desk.path("card").read_dir().unwrap().count(), 1);
}
