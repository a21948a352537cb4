//! Debugging a board through its console alone. The tool sees only a pseudo-terminal, and never QEMU's stub.

use std::{
    fs,
    io::Write,
    net::TcpListener,
    path::Path,
    process::{Command, Stdio},
};

use oledpi_host::sim::Board as Kind;
use oledpi_mock::pi::Model;
use rustix::process::{Pid, Signal, kill_process};

use crate::{serial::Board, support::*};

fn running(model: Model, kernel: &Path, settings: &str) -> Board {
    let mut config = config(model, Some(kernel), settings);
    config.pty = true;
    Board::of(Pi::boot_from(&config))
}

fn with_kernel(board: &Board, folder: &Folder, arguments: &str) -> Command {
    let mut command = board.oledpi(folder, arguments);
    command.arg("--kernel").arg(example("faulty"));
    command
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

fn gdb(folder: &Folder, tool: &Background, steps: &[&str]) -> Command {
    let steps = String::from_iter(steps.iter().map(|step| format!(" -ex '{step}'")));
    let mut command = folder.command("sh", "-c");
    command.arg(format!(
        "exec timeout --foreground {} {} -batch{steps} 2>&1",
        PATIENCE.as_secs(),
        tool.after("Waiting for a debugger: ")
    ));
    command
}

#[track_caller]
fn has_in_order(output: &str, parts: &[&str]) {
    parts.iter().fold(output, |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place:\n{output}")).1
    });
}

#[test]
fn a_crash_names_its_callers_also_to_a_tool_that_joins_later() {
    let (folder, board) = (Folder::new(), running(Model::Pi4, &example("faulty"), ""));
    let event = "> in <faulty::Faulty as oledpi::kernel::program::interface::Program>::event at ";
    for (fault, parts) in [
        (
            "panic",
            &[
                "panic: a third",
                "  in core::option::",
                " at rust/library/core/",
                "> in faulty::third_of at ",
                "tests/kernels/faulty.rs:",
                event,
                "  in oledpi::",
            ][..],
        ),
        ("fill", &["  in heapless::", " at heapless-0.", "> in faulty::fill", event]),
        ("descend", &["exception: stack overflow", "> in faulty::descend", "more calls", event]),
    ] {
        let run = format!("run --send do~{fault}");
        has_in_order(&with_kernel(&board, &folder, &run).fails_with("crashed"), parts);
        has_in_order(&with_kernel(&board, &folder, "console").succeeds(), parts);
    }
    board
        .oledpi(&folder, "console --kernel")
        .arg(example("stuck"))
        .succeeds()
        .find("another kernel")
        .unwrap();
}

#[test]
fn the_calls_come_over_usb_too_but_not_through_the_lock() {
    let crash = |options: &str| {
        let run = format!("run {options} --send do~panic --kernel");
        Folder::new().oledpi(&run).arg(example("faulty")).fails_with("panic: a third")
    };
    assert!(crash("--board zero2 --set usb=on").contains("> in faulty::third_of"));
    for guard in ["lock=on", "loader=off"] {
        assert!(!crash(&format!("--set {guard}")).contains("third_of"));
        let (folder, board) = (Folder::new(), running(Model::Pi3, &example("faulty"), guard));
        with_kernel(&board, &folder, "console").fails_with("lets no debugger in");
        board.oledpi(&folder, "send state").succeeds();
    }
}

#[test]
fn with_the_watchdog_a_hang_is_a_crash_which_the_next_boot_tells_of() {
    let mut pi = Pi::boot_from(&config(Model::Pi3, Some(&example("faulty")), "watchdog=on"));
    pi.session.elf = fs::read(example("faulty")).ok();
    let report = pi.session.command("do spin").unwrap_err().to_string();
    has_in_order(&report, &["hang: ", "> in faulty::spin", "::event at "]);
    assert!(shows(&pi.glass(), "HANG"));
    let banner = pi.session.wait_until_ready().unwrap();
    assert!(banner.value("last crash").unwrap().starts_with("hang: "));
    assert!(pi.run("info").value("last crash").is_ok());
    pi.run("reboot");
    assert!(pi.session.wait_until_ready().unwrap().value("last crash").is_err());
}

#[test]
fn without_the_watchdog_a_slow_program_is_reported_and_goes_on() {
    let mut pi = Pi::boot_from(&config(Kind::Pi4, Some(&example("faulty")), "refresh=0"));
    pi.session.write_line("do dawdle").unwrap();
    pi.await_glass(|glass| shows(glass, "HANG"));
    has_in_order(
        &pi.lines_until("the program has returned after all").join("\n"),
        &["hang: ", "\nok"],
    );
    pi.await_glass(|glass| *glass == text("Well"));
}

#[test]
fn a_hung_board_says_where_and_takes_a_new_kernel() {
    let (folder, board) = (Folder::new(), running(Model::Pi3, &example("faulty"), ""));
    let mut tool =
        Background::start(&mut with_kernel(&board, &folder, "run --send do~spin --timeout 60s"));
    tool.after("hang: ");
    tool.after("> in faulty::spin");
    tool.interrupt();
    has_in_order(
        &with_kernel(&board, &folder, "console").succeeds(),
        &["hang: ", "> in faulty::spin"],
    );
    board.oledpi(&folder, "run --send text~New").succeeds();
    assert_eq!(board.pi.glass(), text("New"));
}

#[test]
fn gdb_breaks_steps_watches_and_writes() {
    for model in BOARDS {
        let (folder, board) = (Folder::new(), running(model, &example("faulty"), "watchdog=on"));
        let run = format!("run --gdb {}", free_port());
        let mut tool = Background::start(with_kernel(&board, &folder, &run).stdin(Stdio::piped()));
        let ticks = "*(&faulty::TICKS as *mut u32)";
        let steps = [
            "break faulty::main",
            "continue",
            "break faulty::count",
            "continue",
            "continue",
            // Longer than the watchdog waits.
            if model == Model::Pi3 { "shell sleep 8" } else { "info args" },
            "backtrace",
            "next",
            "step",
            "stepi",
            "delete",
            "break faulty::count",
            "continue",
            "finish",
            "delete",
            &format!("set var {ticks} = 5000"),
            &format!("watch {ticks}"),
            "continue",
            "delete",
            "x/x 0",
            "x/x 0x3f215040",
            "set var *(0x80000 as *mut u8) = 1",
            "detach",
        ];
        let bad = "Cannot access memory";
        has_in_order(
            &gdb(&folder, &tool, &steps).succeeds(),
            &[
                "Breakpoint 1",
                "Breakpoint 2",
                "faulty::count",
                "#1 ",
                "Breakpoint 3",
                "Value returned",
                "Old value = 5000",
                "New value = 5001",
                bad,
                bad,
                bad,
                "detached",
            ],
        );
        tool.after("ready");
        tool.child.stdin.as_ref().unwrap().write_all(b"do log\n").unwrap();
        assert!(tool.after("log: ERROR faulty: ").starts_with("5"));
        assert_eq!(tool.after("log: ERROR faulty: "), "ok");
        assert!(tool.interrupt());
        assert!(!board.oledpi(&folder, "send info").succeeds().contains("last crash"));
    }
}

#[test]
fn ctrl_c_stops_a_loop_and_a_board_whose_tool_has_died_is_joined_again() {
    let (folder, board) = (Folder::new(), running(Model::Pi3, &example("faulty"), ""));
    let join = || {
        let console = format!("console --gdb {}", free_port());
        Background::start(with_kernel(&board, &folder, &console).stdin(Stdio::piped()))
    };
    let tool = join();
    let steps = ["echo attached\\n", "continue", "backtrace", "echo stopped\\n", "shell sleep 60"];
    let debugger = Background::start(&mut gdb(&folder, &tool, &steps));
    debugger.after("attached");
    tool.child.stdin.as_ref().unwrap().write_all(b"do spin\n").unwrap();
    tool.after("hang: ");
    kill_process(Pid::from_child(&debugger.child), Signal::INT).unwrap();
    ["SIGINT", "faulty::spin", "stopped"].into_iter().for_each(|part| _ = debugger.after(part));
    drop(tool);
    board.oledpi(&folder, "send state").fails_with("stopped for a debugger");

    let tool = join();
    gdb(&folder, &tool, &["set var *(&faulty::IS_RELEASED as *mut u32) = 1", "detach"]).succeeds();
    tool.after("the program has returned after all");
    tool.child.stdin.as_ref().unwrap().write_all(b"do panic\n").unwrap();
    tool.after("panic: a third");
    drop(tool);
    let tool = join();
    has_in_order(
        &gdb(&folder, &tool, &["backtrace", "continue"]).succeeds(),
        &["faulty::third_of", "SIGABRT"],
    );
}

#[test]
fn a_stop_leaves_no_key_down_on_the_pc() {
    let mut config = config(Kind::Zero2, None, "usb=on keys=a:5");
    config.command_line += " oled.on.a=\"hold x\"";
    let mut pi = Pi::boot_from(&config);
    let keys_down = |pi: &Pi| {
        pi.simulator
            .with_usb(|usb| {
                usb.pc
                    .reports
                    .last()
                    .is_some_and(|(_, report)| report.iter().any(|&byte| byte != 0))
            })
            .unwrap()
    };
    pi.run("info");
    pi.apply("key a down");
    eventually(|| keys_down(&pi), |&is_down| is_down);
    assert_eq!(pi.session.probe().unwrap().halt().unwrap().reason, "request");
    eventually(|| keys_down(&pi), |&is_down| !is_down);
    pi.session.probe().unwrap().resume(&Default::default(), false).unwrap();
    pi.run("text on");
}

#[test]
fn a_kernel_that_is_like_the_running_one_is_sent_as_the_difference() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, ""));
    // A kernel with the same library, behind a program of its own.
    let characters = |name: &str| -> usize {
        let output = board.oledpi(&folder, "run --kernel").arg(example(name)).succeeds();
        output.split_once(" s, as ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
    };
    let (first, second) = (characters("clock"), characters("menu"));
    assert!(second < first / 2, "{second} of {first}");
    assert!(characters("menu") < first / 50);
    fs::remove_dir_all(folder.path("cache")).unwrap();
    assert!(characters("menu") > first);
}

#[test]
fn check_names_what_is_wrong_and_leaves_the_picture() {
    let check =
        |options: &str| Folder::new().oledpi(&format!("run {options} --send check")).succeeds();
    for model in BOARDS {
        let mut pi = Pi::boot(model, "app=terminal keys=a:5 refresh=0");
        pi.run("text kept");
        let reply = pi.run("check");
        assert_eq!(
            ["panel", "keys", "i2c", "clocks", "power"].map(|part| reply.value(part).unwrap()),
            ["ok"; 5]
        );
        pi.run("text !");
        assert_eq!(pi.glass(), text("kept!"));
    }
    has_in_order(
        &check("--set keys=a:5 --gpio 5=0 --gpio 11=1 --throttled 1 --set card=on --gpio 3=0"),
        &[
            "panel: gpio11 is stuck high",
            "keys: a down",
            "i2c: gpio3 is not pulled up",
            "card: no card",
            "power: under-voltage",
        ],
    );
    has_in_order(
        &check("--set bus=i2c --wired address=0x3d"),
        &["panel: nothing at 0x3c, but 0x3d answers"],
    );
    has_in_order(
        &check("--board zero2 --set usb=on --gpio 25=0"),
        &["panel: gpio25 is stuck low", "usb: ok"],
    );
}
