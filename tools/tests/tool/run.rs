//! `oledpi run` without a terminal.

use std::{fs, io::Write, net::TcpListener, process::Stdio};

use oledpi_mock::Picture;

use crate::support::*;

#[test]
fn it_ends_by_itself_and_prints_console_and_picture() {
    let folder = Folder::new();
    let output = folder.oledpi("run").succeeds();
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0, "it left files behind");
    assert!(
        output.contains("\nready\n") && output.contains('█') && output.contains("LED off, fan 0%"),
        "{output}"
    );
}

#[test]
fn screenshots_are_pbm_or_png() {
    let folder = Folder::new();
    folder.oledpi("run --board pi4 --send text~Hi --screenshot out.pbm").succeeds();
    assert_eq!(read_pbm(folder.path("out.pbm")), text("Hi"));
    folder.oledpi("run --send text~Hi --screenshot out.png").succeeds();
    let png = image::open(folder.path("out.png")).unwrap().into_luma8();
    assert_eq!(Picture::from_fn(64, 48, |x, y| png[(x as u32, y as u32)][0] == 255), text("Hi"));
}

#[test]
fn inputs_go_in_as_flags_and_while_it_runs() {
    let arguments = "run --set bus=i2c --adc 3=512 --temperature 75 --send adc~3 --send @adc~3=77 --send adc~3 --send fan~auto --send led~on";
    let output = Folder::new().oledpi(arguments).succeeds();
    assert!(
        output.contains("\n512\n")
            && output.contains("\n77\n")
            && output.contains("LED on, fan 100%"),
        "{output}"
    );
}

#[test]
fn piped_lines_take_the_place_of_send() {
    let (folder, lines) = (Folder::new(), b"@adc 3=77\r\nadc 3\n\ntext Hi");
    assert!(
        folder
            .oledpi("run --set bus=i2c --screenshot out.pbm")
            .ends(true, lines)
            .contains("\n77\n")
    );
    assert_eq!(read_pbm(folder.path("out.pbm")), text("Hi"));
    assert!(!folder.oledpi("run --send info").ends(true, lines).contains("adc 3"));
    folder.oledpi("run").ends(false, b"blink\n");
}

#[test]
fn with_a_pseudo_terminal_lines_for_the_mock_still_count() {
    let folder = Folder::new();
    let mut tool =
        Background::start(folder.oledpi("run --pty --set bus=i2c").stdin(Stdio::piped()));
    let port = format!("/dev/pts/{}", tool.after("/dev/pts/").split(' ').next().unwrap());
    tool.child.stdin.as_ref().unwrap().write_all(b"@adc 3=77\nled on\n").unwrap();
    tool.after("only @ lines count here");
    assert!(folder.oledpi(&format!("send --port {port} adc 3")).succeeds().contains("77"));
    assert!(tool.interrupt());
}

#[test]
fn failures_say_what_failed() {
    let folder = Folder::new();
    let output = folder
        .oledpi("run --send blink --send text~on")
        .fails_with("a command failed: unknown command 'blink'");
    assert!(output.contains("text on\nok"));
    folder
        .oledpi("run --send @fault~exception --for 60s")
        .fails_with("the kernel crashed: exception: instruction abort");
    folder.oledpi("run --send @fault~hang --for 100ms --timeout 4s").fails_with("the kernel hangs");
    folder.oledpi("run --kernel absent.img").fails_with("kernel absent.img");
    folder.oledpi("run --adc 9=1").fails_with("a channel from 0 to 7");
    folder.oledpi("run --kernel").arg(TOOL).fails_with("not a Pi kernel");
    let branch_to_self = 0x1400_0000u32.to_le_bytes();
    folder.write("hung.img", branch_to_self);
    folder.oledpi("run --kernel hung.img --timeout 1s").fails_with("the kernel hangs");
}

#[test]
fn a_kernel_that_breaks_a_rule_fails() {
    let folder = Folder::new();
    // mov w0, #0x4004; movk w0, #0x3f20, lsl #16; str w0, [x0]; b .
    folder.write(
        "rash.img",
        [0x5288_0080, 0x72A7_E400, 0xB900_0000, 0x1400_0000u32].map(u32::to_le_bytes).concat(),
    );
    folder
        .oledpi("run --kernel rash.img --timeout 3s")
        .fails_with("rule broken: FIFO written without TA");
}

#[test]
fn a_missing_or_old_qemu_is_explained() {
    let folder = Folder::new();
    folder
        .oledpi("run")
        .env("PATH", folder.path("bin"))
        .fails_with("qemu-system-aarch64 is missing");
    for (version, arguments, cause) in
        [("6.2.0", "run", "is too old"), ("8.2.2", "run --board pi4", "needs QEMU 9")]
    {
        folder.write_program(
            "qemu-system-aarch64",
            &format!("echo 'QEMU emulator version {version} (Debian)'"),
        );
        folder.oledpi(arguments).env("PATH", folder.path("bin")).fails_with(cause);
    }
}

#[test]
fn qemu_is_installed_when_the_simulator_is_only_implied() {
    let folder = Folder::new();
    folder.write_program("install", "echo \"installing $1\"");
    let oledpi = |arguments| {
        let mut command = folder.oledpi(arguments);
        command
            .env("PATH", folder.path("bin"))
            .env("OLEDPI_INSTALL_QEMU", folder.path("bin/install"))
            .ends(false, b"")
    };
    assert!(oledpi("send help --set bus=i2c").contains("installing 7"));
    assert!(oledpi("serve --board pi4 --listen 0").contains("installing 9"));
    assert!(!oledpi("send help --port absent").contains("installing"));
}

#[test]
fn no_qemu_and_no_folder_is_left_even_when_the_tool_is_killed() {
    let folder = Folder::new();
    let mut tool = Background::start(&mut folder.oledpi("run --for 10min"));
    tool.after("ready");
    let children = children_of(tool.child.id());
    assert!(!children.is_empty());
    tool.child.kill().unwrap();
    eventually(|| children.iter().filter(|child| is_running(child)).count(), |&left| left == 0);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn the_printed_gdb_command_attaches_with_symbols_and_the_mock_still_answers() {
    for path in [std::env::var_os("PATH").unwrap(), path_with_the_old_qemu()] {
        let folder = Folder::new();
        let free_port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let arguments = format!(
            "run --gdb {free_port} --set bus=i2c --set app=ldr --adc 0=321 --set watchdog=on"
        );
        let mut tool = Background::start(folder.oledpi(&arguments).env("PATH", path));
        let command = tool.after("Waiting for a debugger: ");
        let steps = "-ex 'break oledpi_main' -ex continue -ex backtrace -ex 'break oledpi::board::spi::exchange' \
                     -ex continue -ex delete -ex 'stepi 400' -ex 'monitor info status' -ex detach";
        let output = folder.command("sh", "-c").arg(format!("{command} -batch {steps}")).succeeds();
        assert!(
            output.contains("Breakpoint 1,")
                && output.contains("src/")
                && output.contains("paused"),
            "{output}"
        );
        assert_eq!(tool.after("LDR =").trim(), "321");
        assert!(tool.interrupt());
    }
}

#[test]
fn build_writes_the_image_that_the_simulator_runs() {
    let folder = Folder::new();
    folder.oledpi("build").env_remove("OLEDPI_IMAGE").succeeds();
    assert_eq!(
        fs::read(folder.path("target/kernel8.img")).unwrap(),
        oledpi_tool::load_kernel(None).unwrap().image
    );
    assert!(
        folder
            .oledpi("run --kernel target/kernel8.img --send info")
            .succeeds()
            .contains("divider 26")
    );
}

#[test]
fn every_commands_help_has_an_example() {
    for command in
        ["", "run", "build", "sd", "console", "send", "show", "keys", "serve", "replay", "new"]
    {
        let help = Folder::new().oledpi(&format!("{command} --help")).succeeds();
        assert!(
            help.contains("Example") && help.contains(&format!("  oledpi {command}")),
            "{help}"
        );
    }
}
