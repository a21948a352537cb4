//! A real Linux in a second QEMU, with the simulated board in its USB port.

use std::{
    fs,
    os::unix::net::UnixListener,
    process::{Command, Stdio},
    thread,
};

use oledpi_host::sim::Simulator;

use super::{Folder, PATIENCE, repository, usbredir};

const MODULES: [&str; 9] = [
    "usb-common",
    "usbcore",
    "xhci-hcd",
    "xhci-pci",
    "cdc-acm",
    "hid",
    "usbhid",
    "hid-generic",
    "evdev",
];

/// What a test's script can use.
const PRELUDE: &str = r#"#!/busybox sh
/busybox mkdir -p /bin /dev /proc /sys
/busybox --install -s /bin
mount -t devtmpfs dev /dev; mount -t proc proc /proc; mount -t sysfs sys /sys
dmesg -c >/dev/null
for module in /module-*; do insmod "$module"; done
open_port() {
    until port=$(ls /dev/ttyACM* 2>/dev/null); do sleep 0.1; done
    exec 3<>"$port"
    stty raw -echo <&3
}
reply() { while read -r line <&3; do echo "said $line"; case $line in ok* | error*) return ;; esac; done; }
ask() { echo "$1" >&3; reply; }
await_loss() { cat <&3 >/dev/null 2>&1; exec 3>&-; }
"#;

/// Runs `script` beside `files`, and returns what it printed. Linux's log may have no complaint.
pub fn run(simulator: &Simulator, script: &str, files: &[(&str, &[u8])]) -> String {
    let (folder, parts) = (Folder::new(), repository().join("target/linux"));
    let part = |name: &str| {
        fs::read(parts.join(name)).unwrap_or_else(|_| {
            panic!("target/linux/{name} is missing; tools/test fetches it on Debian")
        })
    };
    let init =
        format!("{PRELUDE}{script}\ndmesg -r | sed 's/^/log /'\necho finished\npoweroff -f\n");
    let mut archive = Vec::new();
    add(&mut archive, "init", init.as_bytes());
    add(&mut archive, "busybox", &part("busybox"));
    (0..).zip(MODULES).for_each(|(order, name)| {
        add(&mut archive, &format!("module-{order}.ko"), &part(&format!("{name}.ko")))
    });
    files
        .iter()
        .chain(&[("TRAILER!!!", &[][..])])
        .for_each(|(name, bytes)| add(&mut archive, name, bytes));
    folder.write("initrd", archive);

    let listener = UnixListener::bind(folder.path("usb")).unwrap();
    let mut qemu = Command::new("timeout");
    qemu.args([&PATIENCE.as_secs().to_string(), "qemu-system-aarch64"])
        .current_dir(folder.path(""));
    qemu.args("-M virt -cpu cortex-a53 -m 256 -nic none -display none -monitor none -serial stdio -no-reboot -initrd initrd".split(' '));
    qemu.args(
        "-device qemu-xhci -chardev socket,id=board,path=usb -device usb-redir,chardev=board"
            .split(' '),
    );
    qemu.args(["-append", "console=ttyAMA0 loglevel=1 panic=-1 cryptomgr.notests", "-kernel"])
        .arg(parts.join("vmlinuz"));
    let qemu =
        qemu.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let simulator = simulator.clone();
    thread::spawn(move || usbredir::serve(listener.accept().unwrap().0, &simulator));

    let output =
        String::from_utf8_lossy(&qemu.wait_with_output().unwrap().stdout).replace('\r', "");
    assert!(output.contains("\nfinished\n"), "{output}");
    let is_a_complaint = |line: &&str| {
        let level = line.strip_prefix("log <").and_then(|rest| rest.chars().next());
        level.is_some_and(|level| level <= '4' || line.to_lowercase().contains("invalid"))
    };
    let is_of_usb =
        |line: &&str| ["usb", "hid", "acm", "xhci"].iter().any(|word| line.contains(word));
    assert_eq!(
        Vec::from_iter(output.lines().filter(is_a_complaint).filter(is_of_usb)),
        [""; 0],
        "{output}"
    );
    output
}

/// Adds a program to a cpio archive of the "new ASCII" kind.
fn add(archive: &mut Vec<u8>, name: &str, bytes: &[u8]) {
    let fields = [archive.len(), 0o100_755, 0, 0, 1, 0, bytes.len(), 0, 0, 0, 0, name.len() + 1, 0];
    let header = format!("070701{}{name}\0", fields.map(|field| format!("{field:08x}")).concat());
    for part in [header.as_bytes(), bytes] {
        archive.extend(part);
        archive.resize(archive.len().next_multiple_of(4), 0);
    }
}
