//! From reset to the first picture.

use oledpi::display::Font;
use oledpi_host::{
    kernel::LOAD_ADDRESS,
    sim::{Machine, Simulator, gdb::PROGRAM_COUNTER},
};
use oledpi_mock::pi::Model;

use crate::support::*;

const GREETING: &str = "HELLO\nWorld!\n12345678\nABCDEF00\n\n";

#[test]
fn the_demo_greets_counts_scrolls_and_goes_round() {
    let pis = BOARDS.map(|model| Pi::boot(model, ""));
    for (pi, (chip, divider)) in pis.iter().zip([("BCM2837", 26), ("BCM2711", 50)]) {
        assert!(pi.banner.value("board").unwrap().contains(chip));
        assert!(pi.banner.value("bus").unwrap().starts_with(&format!("spi, divider {divider},")));
    }
    // Several pictures of each part will do, so a slow machine cannot miss them all.
    let counter: Vec<_> = (1..32).map(|count| text(&format!("{GREETING}{count:08X}"))).collect();
    let six_lines =
        |first| (first..first + 6).map(|n| format!("{n:08X}")).collect::<Vec<_>>().join("\n");
    let scroller: Vec<_> = (1..24).map(|first| text(&six_lines(first))).collect();
    for part in [&counter, &scroller, &counter] {
        pis.iter().for_each(|pi| _ = pi.await_glass(|glass| part.contains(glass)));
    }
}

#[test]
fn the_first_picture_is_right_cheap_and_early() {
    for model in BOARDS {
        let folder = Folder::new();
        let mut config = config(model, None, "");
        (config.count_instructions, config.capture) = (true, Some(folder.path("boot.wire")));
        config.skip_sleep = true;
        let pi = Pi::boot_from(&config);
        let report: Vec<_> =
            pi.banner.value("first picture").unwrap().split(' ').map(String::from).collect();
        drop(pi);

        // The capture up to the command that lights the panel.
        let capture = folder.read("boot.wire");
        let first = &capture[..capture.find("C af\n").unwrap() + 5];
        folder.write("first.wire", first);
        folder.oledpi("replay first.wire --screenshot first.pbm").succeeds();
        assert_eq!(read_pbm(folder.path("first.pbm")), text(&format!("{GREETING}00000000")));
        let bytes = first.matches(' ').count();
        assert!(bytes <= 450 && report[0] == bytes.to_string(), "{bytes}, {report:?}");
        // The clock counts instructions here, so this is no timing of the host.
        assert!((20_000..30_000).contains(&report[2].parse::<u32>().unwrap()), "{report:?}");
    }
}

#[test]
fn every_panel_works_on_every_bus() {
    let panels = ["64x48", "128x64", "128x32", "96x16", "72x40", "64x32", "128x64 chip=sh1106"];
    let wirings = [
        "bus=spi",
        "dc=ce1",
        "dc=gpio4 reset=gpio17",
        "bus=spi3",
        "bus=i2c",
        "bus=i2c address=0x3d i2c_hz=100k reset=gpio4",
    ];
    for (row, panel) in panels.into_iter().enumerate() {
        for (column, wiring) in wirings.into_iter().enumerate() {
            let settings = format!("app=terminal panel={panel} {wiring}");
            let mut pi = Pi::boot(BOARDS[(row + column) % 2], &settings);
            assert_eq!(pi.glass().count_lit(), 0, "{settings}");
            let size = pi.run("state").size().unwrap();
            assert!(panel.starts_with(&format!("{}x{}", size.0, size.1)));
            pi.session.show(&noise(size, 1)).unwrap();
            assert_eq!(pi.glass(), noise(size, 1), "{settings}");
        }
    }
}

#[test]
fn every_chip_and_odd_module_is_wrong_without_its_words_and_right_with_them() {
    for (index, (usual, words)) in [
        ("panel=128x64", "com=0x02"),
        ("panel=96x16", "mirror=on"),
        ("chip=sh1106", "offset=0"),
        ("panel=64x32 bus=i2c", "offset=30,8"),
        ("panel=128x32", "chip=ssd1305"),
        ("panel=128x64 bus=i2c", "chip=ssd1309 com=0x32"),
        ("panel=128x64 bus=spi3", "chip=ssd1315 vcc=external offset=0,1"),
        ("panel=72x40", "chip=sh1106"),
    ]
    .into_iter()
    .enumerate()
    {
        let settings = format!("app=testcard {usual} {words}");
        let right = Pi::boot(BOARDS[index % 2], &settings);
        assert_eq!(
            right.glass(),
            Pi::boot(
                Model::Pi3,
                &format!("app=testcard panel={}x{}", right.glass().width, right.glass().height)
            )
            .glass()
        );

        let mut untold = config(Model::Pi3, None, &format!("app=testcard {usual}"));
        untold.wiring = config(Model::Pi3, None, &settings).wiring;
        let simulator = Simulator::start(&untold).unwrap();
        oledpi_host::session::Session::new(simulator.clone(), PATIENCE).wait_until_ready().unwrap();
        assert_ne!(simulator.finish().unwrap(), right.glass(), "{settings}");
    }
}

#[test]
fn i2c_beyond_its_rating_works_and_says_so() {
    let pi = Pi::boot(Model::Pi3, "bus=i2c i2c_hz=1M app=logo");
    assert!(pi.banner.value("bus").unwrap().ends_with("1000000 Hz") && pi.glass().count_lit() > 0);
    assert!(pi.banner.value("note").unwrap().contains("beyond the panel's rating"));
}

#[test]
fn rotation_font_and_contrast_are_set_from_boot() {
    let mut pi = Pi::boot(Model::Pi3, "app=terminal rotate=90 font=6x8 contrast=17");
    pi.run("text 12345678AB");
    assert_eq!(pi.glass(), text_in(Font::NARROW, (48, 64), "12345678\nAB").turned());
    assert_eq!(pi.simulator.bench(|bench| bench.panel.contrast()), 17);
}

#[test]
fn a_bad_setting_is_named_on_the_console_and_the_panel() {
    let pi = Pi::boot(Model::Pi4, "app=terminal panel=128x64 colour=red dc=gpio14");
    let banner = pi.banner.lines.join("\n");
    assert!(banner.contains("warning: oled.colour=red: unknown setting"), "{banner}");
    assert!(banner.contains("warning: oled.dc=gpio14: pin already used by the console"));
    assert!(shows(&pi.glass(), "oled.colour=red"));
}

#[test]
fn a_command_line_that_is_too_long_is_reported() {
    let pi = Pi::boot(Model::Pi3, &"app=terminal ".repeat(300));
    assert!(pi.banner.value("warning").unwrap().starts_with("command line too long"));
}

#[test]
fn a_frame_takes_at_most_three_register_accesses_a_byte_and_idling_only_the_green_leds() {
    for model in BOARDS {
        let mut pi = Pi::boot(model, "app=terminal refresh=0");
        let counts = |pi: &Pi| pi.simulator.bench(|bench| (bench.panel_bytes, bench.spi_accesses));
        let before = counts(&pi);
        pi.session.show(&noise(MICRO, 1)).unwrap();
        let (bytes, accesses) = (counts(&pi).0 - before.0, counts(&pi).1 - before.1);
        assert!(bytes >= 380 && accesses <= 3 * bytes, "{accesses} for {bytes}");

        pi.idle(200);
        let before = pi.simulator.bench(|bench| bench.accesses);
        pi.idle(500);
        assert!(pi.simulator.bench(|bench| bench.accesses) - before < 40);
    }
}

#[test]
fn the_image_is_within_704_kib_and_holds_no_path_of_its_builder() {
    let image = oledpi_tool::load_kernel(None).unwrap().image;
    assert!(image.len() <= 704 << 10, "{} bytes", image.len());
    let text = String::from_utf8_lossy(&image);
    assert!(!text.contains(repository().to_str().unwrap()) && !text.contains("registry"));
}

#[test]
fn an_images_header_tells_its_length_and_whether_it_has_the_runtime() {
    for (kernel, has_runtime) in [(None, true), (Some(example("hello")), false)] {
        let image = oledpi_tool::load_kernel(kernel.as_deref()).unwrap().image;
        assert_eq!(image[4..8], (image.len() as u32).to_le_bytes());
        assert_eq!(
            (&image[8..16], image[16..24] == *b"RUNTIME\0"),
            (&b"OLEDPI\0\x01"[..], has_runtime)
        );
    }
}

/// Fails if `instruction` would fault on a real core whose MMU is off. QEMU lets both kinds pass.
fn check_access(
    instruction: u32,
    mut register: impl FnMut(u32) -> u64,
) -> Result<(), &'static str> {
    let field = |low: u32, bits: u32| instruction >> low & ((1 << bits) - 1);
    let signed = |low: u32, bits: u32| {
        i64::from((field(low, bits) << (32 - bits)) as i32 >> (32 - bits)) as u64
    };
    let (size, pair_size) = (1u64 << field(30, 2), 4u64 << field(31, 1));
    let (address, size) = match (field(25, 5), field(24, 1), field(21, 1), field(10, 2)) {
        (class, ..) if class & 0b00101 != 0b00100 => return Ok(()),
        (0b00100, ..) | (0b11100, 0, 1, 0) => return Err("an exclusive or atomic access"),
        (0b01100, ..) => (register(PROGRAM_COUNTER) + 4 * field(5, 19) as u64, 4 << field(30, 1)),
        (0b10100, ..) => (register(field(5, 5)), pair_size),
        (0b11100, 1, ..) | (0b11100, 0, 0, 1) => (register(field(5, 5)), size),
        (0b11100, 0, 0, _) => (register(field(5, 5)).wrapping_add(signed(12, 9)), size),
        (0b11100, 0, 1, 2) => {
            let index = if field(12, 1) == 1 { 0 } else { register(field(16, 5)) };
            (register(field(5, 5)).wrapping_add(index), size)
        }
        _ => return Err("an access that this test cannot decode"),
    };
    if address.is_multiple_of(size) { Ok(()) } else { Err("an unaligned access") }
}

#[test]
fn the_access_check_knows_a_bad_instruction() {
    let (ldaxrb, ldadd, ldr, ldur_1, stp, add) =
        (0x085F_FC20, 0xF820_0020, 0xF940_0020, 0xF840_1020, 0xA900_0820, 0x9100_0420);
    let passes = |address| {
        [ldaxrb, ldadd, ldr, ldur_1, stp, add].map(|word| check_access(word, |_| address).is_ok())
    };
    assert_eq!(passes(0x1000), [false, false, true, false, true, true]);
    assert_eq!(passes(0x1007), [false, false, false, true, false, true]);
}

#[test]
fn nothing_exclusive_or_unaligned_runs_before_the_mmu_is_on() {
    const MSR_SCTLR_EL1: u32 = 0xD518_1000;
    const MMU_AND_CACHES: u64 = 1 | 1 << 2 | 1 << 12;
    let image = oledpi_tool::load_kernel(None).unwrap().image;
    let step_to_the_mmu = |machine: &mut Machine| {
        machine.select_core_0()?;
        for _ in 0..100_000 {
            let address = machine.register(PROGRAM_COUNTER)?;
            // Before that it is QEMU's stand-in for the firmware.
            if let Some(offset) = address.checked_sub(LOAD_ADDRESS) {
                let instruction =
                    u32::from_le_bytes(*image[offset as usize..].first_chunk().unwrap());
                if instruction & !31 == MSR_SCTLR_EL1
                    && machine.register(instruction & 31)? & MMU_AND_CACHES == MMU_AND_CACHES
                {
                    return Ok(());
                }
                let verdict = check_access(instruction, |number| machine.register(number).unwrap());
                assert_eq!(verdict, Ok(()), "{instruction:#010x} at {address:#x}");
            }
            machine.step()?;
        }
        panic!("the MMU never went on")
    };
    for model in BOARDS {
        Simulator::start_with(&config(model, None, ""), step_to_the_mmu).unwrap();
    }
}
