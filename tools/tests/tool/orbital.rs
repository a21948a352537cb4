//! Debian's LCDd and lcd4linux draw on the image, with the configuration files that users get.

use std::{
    fs,
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

use oledpi_host::sim::Board;
use oledpi_mock::Picture;

use crate::support::*;

fn unpacked(path: &str) -> PathBuf {
    let path = repository().join("target/lcd").join(path);
    assert!(path.exists(), "run tools/test once, which unpacks lcdproc and lcd4linux");
    path
}

/// The example of that name, for the simulator's port.
fn example_for(pi: &Pi, name: &str) -> String {
    let example = fs::read_to_string(repository().join("examples/pc").join(name)).unwrap();
    example.replace("/dev/ttyACM1", pi.simulator.orbital_port().and_then(Path::to_str).unwrap())
}

/// Returns it, and a client's connection.
fn start_lcdd(pi: &Pi, folder: &Folder) -> (Background, TcpStream) {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut libraries = fs::read_dir(unpacked("usr/lib"))
        .unwrap()
        .map(|entry| entry.unwrap().path().join("lcdproc"));
    let drivers = libraries.find(|path| path.exists()).unwrap();
    let configuration = example_for(pi, "LCDd.conf")
        .replace("/usr/lib/x86_64-linux-gnu/lcdproc", drivers.to_str().unwrap())
        .replace("13666", &port.to_string());
    folder.write("LCDd.conf", configuration);
    let server =
        Background::start(&mut folder.command(unpacked("usr/sbin/LCDd"), "-f -c LCDd.conf"));
    (server, eventually(|| TcpStream::connect(("127.0.0.1", port)), Result::is_ok).unwrap())
}

fn longest_run(glass: &Picture, y: usize) -> usize {
    let row = Vec::from_iter((0..glass.width).map(|x| glass.is_lit(x, y)));
    row.split(|is_lit| !is_lit).map(<[bool]>::len).max().unwrap()
}

const SCREEN: &str = "hello\nscreen_add s\nscreen_set s -heartbeat off\n\
    widget_add s t string\nwidget_set s t 1 1 {Load 0.42}\nwidget_add s b hbar\nwidget_set s b 1 3 52\n";

#[test]
fn lcdd_draws_beside_the_console_and_its_menu_follows_the_keys() {
    let mut pi = Pi::boot(Board::Zero2, "orbital=usb panel=128x32 refresh=0 keys=a:5,down:6");
    let folder = Folder::new();
    let (_server, mut client) = start_lcdd(&pi, &folder);
    client.write_all(SCREEN.as_bytes()).unwrap();
    // Ten cells and two dots, in one piece.
    pi.await_glass(|glass| shows(glass, "Load 0.42") && longest_run(glass, 19) == 62);
    assert_eq!(pi.run("state").value("contrast").unwrap(), "153");

    let bytes = |pi: &Pi| pi.simulator.bench(|bench| bench.panel_bytes);
    let before = bytes(&pi);
    pi.idle(1000);
    assert_eq!(bytes(&pi), before);

    pi.apply("key a");
    pi.await_glass(|glass| shows(glass, ">Options"));
    assert_eq!(pi.simulator.typed(), "");
}

#[test]
fn lcdd_and_lcd4linux_draw_on_a_pi_3bs_uart() {
    let pi = Pi::start(&config(Board::Pi3, None, "orbital=uart panel=128x32"));
    let folder = Folder::new();
    let (server, mut client) = start_lcdd(&pi, &folder);
    client.write_all(SCREEN.as_bytes()).unwrap();
    pi.await_glass(|glass| shows(glass, "Load 0.42") && longest_run(glass, 19) == 62);
    drop(server);
    let _lcd4linux = start_lcd4linux(&pi, &folder);
    pi.await_glass(shows_the_example);
}

fn start_lcd4linux(pi: &Pi, folder: &Folder) -> Background {
    // The test machine's own memory may be all but empty.
    let configuration = example_for(pi, "lcd4linux.conf")
        .replace("100 - 100 * meminfo('MemAvailable') / meminfo('MemTotal')", "100");
    folder.write("lcd4linux.conf", configuration);
    fs::set_permissions(folder.path("lcd4linux.conf"), fs::Permissions::from_mode(0o600)).unwrap();
    Background::start(
        &mut folder.command(unpacked("usr/sbin/lcd4linux"), "-F -q -f lcd4linux.conf"),
    )
}

fn shows_the_example(glass: &Picture) -> bool {
    ["Linux", "CPU", "RAM 100%", "days"].iter().all(|words| shows(glass, words))
        && longest_run(glass, 19) == 65
}

#[test]
fn lcd4linux_draws_on_a_pi_4_and_its_figures_go_when_it_dies() {
    let pi = Pi::boot(Board::Pi4, "orbital=usb panel=128x32 stale=3 app=terminal");
    let folder = Folder::new();
    let lcd4linux = start_lcd4linux(&pi, &folder);
    pi.await_glass(shows_the_example);
    drop(lcd4linux);
    pi.await_glass(|glass| glass.count_lit() == 0);
}

#[test]
fn neither_the_banner_nor_a_crash_report_goes_out_on_a_lent_uart() {
    let pi = Pi::start(&config(Board::Pi3, None, "orbital=uart panel=128x64"));
    let port = oledpi_host::system::keep_port_open(pi.simulator.orbital_port().unwrap());
    let (mut port, mut said) = (port.unwrap(), Vec::new());
    port.write_all(b"\xFE6").unwrap();
    let mut listen = || (port.read_to_end(&mut said).is_err(), said.clone()).1;
    eventually(&mut listen, |said| !said.is_empty());
    pi.apply("fault exception");
    pi.await_glass(|glass| shows(glass, "EXCEPTION"));
    std::thread::sleep(Duration::from_millis(300));
    assert_eq!(listen(), [0x21]);
}

#[test]
fn a_user_is_told_the_port_and_linux_finds_it_behind_the_console() {
    let folder = Folder::new();
    let mut run = Background::start(&mut folder.oledpi("run --set orbital=uart --for 3s"));
    assert!(Path::new(&run.after("The Matrix Orbital display is on ")).exists());
    assert!(run.wait());
    folder.oledpi("send --set orbital=uart info").fails_with("there is no console");

    let mut config = config(Board::Zero2, None, "orbital=usb panel=128x32");
    config.talks_over_usb = false;
    let pi = Pi::boot_from(&config);
    let script = r#"
        until [ -e /dev/ttyACM1 ]; do sleep 0.1; done
        echo "interface $(cat /sys/class/tty/ttyACM1/device/bInterfaceNumber)"
        exec 3<>/dev/ttyACM0 4<>/dev/ttyACM1
        stty raw -echo <&3; stty raw -echo <&4
        printf 'From Linux\3766' >&4; echo "version $(head -c 1 <&4)"; ask info"#;
    let output = linux::run(&pi.simulator, script, &[]);
    for line in ["interface 04", "version !", "said usb: configured, id 1209:0003"] {
        assert!(output.contains(line), "{output}\nThat lacks: {line}");
    }
    pi.await_glass(|glass| shows(glass, "From Linux"));
}
