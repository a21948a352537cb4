//! Where QEMU lacks a controller or gets it wrong, the mock answers in its place.

use oledpi_mock::Picture;

use crate::support::*;

fn on_the_old_qemu(folder: &Folder, arguments: &str) -> std::process::Command {
    let mut command = folder.oledpi(arguments);
    command.env("PATH", path_with_the_old_qemu());
    command
}

#[test]
fn every_bus_works_on_the_old_qemu() {
    let folder = Folder::new();
    for bus in ["spi", "spi3", "i2c"] {
        on_the_old_qemu(
            &folder,
            &format!("run --set bus={bus} --send text~Hi --screenshot out.pbm"),
        )
        .succeeds();
        assert_eq!(read_pbm(folder.path("out.pbm")), text("Hi"), "{bus}");
    }
    on_the_old_qemu(&folder, "run --board pi4").fails_with("needs QEMU 9");
}

#[test]
fn inputs_and_faults_work_on_the_old_qemu() {
    let script = "run --set bus=i2c --set keys=a:5 --set app=terminal --adc 3=512 --temperature 75 --i2c-device 0x76 \
                  --send adc~3 --send fan~auto --send i2c~scan --send @key~a --send @fault~unplug --send text~x \
                  --send @fault~plug --send reboot";
    let output = on_the_old_qemu(&Folder::new(), script).fails_with("a command failed");
    for wanted in [
        "\n512\n",
        "fan 100%",
        "found: 0x3c 0x40 0x76\n",
        "key a down",
        "warning: the panel does not answer",
    ] {
        assert!(output.contains(wanted), "no {wanted:?} in {output}");
    }
    assert_eq!(output.matches("\nready\n").count(), 2);
}

#[test]
fn a_kernel_may_fill_the_i2c_fifo_first_and_is_told_where_it_waits() {
    let (folder, kernel) = (Folder::new(), example("by_the_manual"));
    let arguments = "run --set bus=i2c --set panel=128x64 --i2c-device 0x76:d0=60,e3=7f --screenshot out.pbm --kernel";
    for mut command in [folder.oledpi(arguments), on_the_old_qemu(&folder, arguments)] {
        // Every register read stops the guest, and the host may be busy.
        let output = command.arg(&kernel).args(["--for", "10s"]).succeeds();
        assert!(
            output.contains("60 7f false")
                && output.contains("the kernel waits on SPI1 STAT 0x3f215088"),
            "{output}"
        );
        assert_eq!(read_pbm(folder.path("out.pbm")), Picture::from_fn(128, 64, |_, y| y % 2 == 0));
    }
}

#[test]
fn a_kernel_that_gets_nowhere_is_told_what_it_waits_on() {
    let folder = Folder::new();
    // mov w0, #0x5004; movk w0, #0x3f20, lsl #16; ldr w1, [x0]; b .-4
    folder.write(
        "bsc0.img",
        [0x528A_0080, 0x72A7_E400, 0xB940_0001, 0x17FF_FFFFu32].map(u32::to_le_bytes).concat(),
    );
    folder
        .oledpi("run --kernel bsc0.img --timeout 1s")
        .fails_with("the kernel waits on BSC0 S 0x3f205004");
}
