//! `oledpi run --port`, against QEMU on a pseudo-terminal.

use std::{fs, process::Stdio};

use oledpi_host::kernel::TARGET;
use oledpi_mock::pi::Model;

use crate::{serial::Board, support::*};

/// The last line of `tests/kernels/arrival.s`.
const END: &str = "00000e0d";

fn released_kernel() -> std::path::PathBuf {
    repository().join("tests/data/kernel8-42c1f7a.img")
}

fn assemble_arrival(folder: &Folder) -> Vec<u8> {
    let source = repository().join("tests/kernels/arrival.s");
    let glue = "#![no_std] #![no_main] #[panic_handler] fn panic(_: &core::panic::PanicInfo) -> ! { loop {} }";
    folder
        .write("arrival.rs", format!("{glue} core::arch::global_asm!(include_str!({source:?}));"));
    folder.write(
        "arrival.ld",
        "SECTIONS { .text 0x80000 : { *(.text) *(.text.*) } /DISCARD/ : { *(.eh_frame*) } }",
    );
    folder
        .command("rustc", &format!("arrival.rs --target {TARGET} -Clink-arg=-Tarrival.ld"))
        .succeeds();
    oledpi_tool::load_kernel(Some(&folder.path("arrival"))).unwrap().image
}

#[test]
fn a_loaded_kernel_finds_the_machine_as_the_firmware_leaves_it() {
    let folder = Folder::new();
    let mut image = assemble_arrival(&folder);
    // On a busy host, QEMU takes longer over the check of 16 MiB than the watchdog allows.
    for (model, length, watchdog) in
        [(Model::Pi3, 16 << 20, "off"), (Model::Pi3, 5000, "on"), (Model::Pi4, 300_001, "on")]
    {
        let fresh = Pi::start(&config(model, Some(&folder.path("arrival")), "")).lines_until(END);
        assert_eq!(fresh.len(), 8 + 4 * 7 + 3);

        // Nothing of the old kernel is left for a core to sleep in.
        image.resize(length, 0xFF);
        folder.write("arrival.img", &image);
        let board = Board::plug_in(model, &format!("watchdog={watchdog} keys=a:5"));
        let output = board.oledpi(&folder, "run --kernel arrival.img --timeout 60s").succeeds();
        assert_eq!(output.lines().take_while(|line| *line != END).collect::<Vec<_>>(), fresh);
    }
}

#[test]
fn loading_works_again_and_again_and_after_a_crash() {
    let (folder, crash) = (Folder::new(), example("crash"));
    for (model, settings) in [(Model::Pi3, "app=terminal"), (Model::Pi4, "bus=i2c app=logo")] {
        let board = Board::plug_in(model, settings);
        let output = board
            .oledpi(&folder, "run --set font=8x8 --send text~One --screenshot one.pbm")
            .succeeds();
        assert!(output.contains("Loaded ") && output.contains("\nready\n"), "{output}");
        assert_eq!(
            (read_pbm(folder.path("one.pbm")), board.pi.glass()),
            (text("One"), text("One"))
        );

        let output =
            board.oledpi(&folder, "run --send s --kernel").arg(&crash).fails_with("stack overflow");
        assert!(
            output.contains("in crash::recurse at ") && output.contains("tests/kernels/crash.rs:"),
            "{output}"
        );
        board.oledpi(&folder, "send info").fails_with("the kernel has crashed");
        board.oledpi(&folder, "run --send text~Two").succeeds();
        assert_eq!(board.pi.glass(), text("Two"));
    }
}

#[test]
fn a_crash_in_the_middle_of_a_transfer_does_not_keep_the_loader_away() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "bus=i2c"));
    board.pi.apply("fault exception");
    board.pi.await_glass(|glass| shows(glass, "EXCEPTION"));
    board.oledpi(&folder, "run --send text~Well").succeeds();
    assert_eq!(board.pi.glass(), text("Well"));
}

#[test]
fn for_a_kernel_with_no_loader_the_cards_is_awaited() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, ""));
    board.oledpi(&folder, "run --kernel").arg(released_kernel()).succeeds();
    let output = board.oledpi(&folder, "run --kernel").arg(example("hello")).succeeds();
    assert!(output.contains("Restarting the board"), "{output}");

    let mut tool = Background::start(&mut board.oledpi(&folder, "run --send text~Back"));
    tool.after("Switch the board off and on");
    board.pi.apply("fault power-cycle");
    assert!(tool.wait());
    assert_eq!(board.pi.glass(), text("Back"));
}

#[test]
fn what_cannot_run_is_refused_before_the_port_is_opened() {
    let folder = Folder::new();
    let mut elsewhere = oledpi_tool::load_kernel(None).unwrap().elf.unwrap();
    elsewhere[24..32].copy_from_slice(&0x20_0000u64.to_le_bytes());
    let linux = [&[0; 56][..], b"ARM\x64", &[0; 4]].concat();
    for (file, cause) in [
        (vec![0; (16 << 20) + 1], "at most 16 MiB"),
        (fs::read("/bin/sh").unwrap(), "not a Pi kernel"),
        (elsewhere, "starts at 0x200000"),
        ([&linux[..], &[0; 17 << 20]].concat(), "offset 0x0. Linux can never be loaded"),
        (0xE1A0_0000u32.to_le_bytes().repeat(100), "not aarch64"),
        (
            b"\x1f\x8b\x08".to_vec(),
            "compressed, as Linux's kernel8.img is. Linux can never be loaded",
        ),
    ] {
        folder.write("kernel", file);
        folder.oledpi("run --port absent --kernel kernel").fails_with(cause);
    }
    folder.oledpi("run --port absent --set panel=big").fails_with("oled.panel");
    folder.oledpi("run --port absent --board pi4").fails_with("does not go with");
}

#[test]
fn the_simulator_names_the_place_of_a_crash_too() {
    let output = Folder::new()
        .oledpi("run --send s --kernel")
        .arg(example("crash"))
        .fails_with("in crash::recurse at ");
    assert!(output.contains("tests/kernels/crash.rs:"), "{output}");
}

#[test]
fn a_card_with_the_released_kernel_works_with_todays_tool() {
    let (folder, mut config) = (Folder::new(), config(Model::Pi3, Some(&released_kernel()), ""));
    config.pty = true;
    let board = Board::of(Pi::boot_from(&config));
    let frames: Vec<_> = (0..5).map(|seed| noise(MICRO, seed)).collect();
    folder.write("film.pbm", frames.iter().flat_map(|frame| frame.to_pbm()).collect::<Vec<_>>());
    board.oledpi(&folder, "show film.pbm --fps max").succeeds();
    assert_eq!(board.pi.glass(), frames[4]);
    board.oledpi(&folder, "send").ends(true, b"\x0cOld");
    board.pi.await_glass(|glass| *glass == text("Old"));
    board.oledpi(&folder, "run").fails_with("write the card once with `oledpi sd`");
}

#[test]
fn a_loop_goes_on_after_a_restart_and_ctrl_c_frees_the_port() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    let frames = [text("A"), text("B")];
    folder.write("film.pbm", [frames[0].to_pbm(), frames[1].to_pbm()].concat());
    let mut tool =
        Background::start(board.oledpi(&folder, "show film.pbm --loop").stdin(Stdio::null()));
    board.pi.await_glass(|glass| *glass == frames[1]);
    board.pi.apply("fault power-cycle");
    tool.after("the board restarted");
    frames.iter().for_each(|frame| _ = board.pi.await_glass(|glass| glass == frame));
    assert!(tool.interrupt());

    // The lock does not bind root, who may be running this, so it is asked for.
    let ask = "open(P,'+<',shift)&&ioctl(P,0x80045440,$l='....')||die;print(unpack('i',$l))";
    assert_eq!(folder.command("perl", &format!("-e {ask} {}", board.port)).succeeds(), "0");
}

#[test]
fn the_console_can_follow_a_kernel_at_another_rate() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, ""));
    // A pseudo-terminal passes bytes at any rate, but remembers which was asked for.
    let port = fs::File::open(&board.port).unwrap();
    let tool = Background::start(&mut board.oledpi(&folder, "run --console-baud 57600 --for 60s"));
    tool.after("ready");
    assert_eq!(rustix::termios::tcgetattr(&port).unwrap().output_speed(), 57_600);
    folder.oledpi("run --console-baud 921600").fails_with("--port");
}
