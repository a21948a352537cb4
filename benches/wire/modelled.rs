//! Figures of the real drivers on the clocked models of their controllers. Only the library's own tests
//! can reach those, so this runs them, and prints what they have measured.

use std::process::Command;

use anyhow::{Context, Result, ensure};

/// What a test prints before its figure, the row's title, and the limit that the test holds it to.
const ROWS: [(&str, &str, &str); 8] = [
    (
        "key to command: ",
        "From a key's contact to its first command, during a 128x64 flush at 100 kHz",
        "2000 us",
    ),
    ("key to report: ", "The same, to its report in the USB controller's FIFO", "2000 us"),
    ("typing: ", "Typing at the default pace", "at least 100"),
    ("frame behind a repair: ", "A frame's wait behind a repair at 400 kHz", "4000 us"),
    ("repair in pieces: ", "What the pieces add to a repair", "25 %"),
    ("a shift: ", "The mean move against burn-in, of 128x64 full of text on I2C", "512 bytes"),
    ("noise over USB: ", "128x64 noise from the PC over USB, on SPI", "at least 300"),
    ("kernel over USB: ", "Sending a kernel of 500 KB over USB", "1000 ms"),
];

/// Every turn of the runtime is charged `instructions`.
pub fn table(instructions: u32) -> Result<()> {
    let mut tests = Command::new(env!("CARGO"));
    tests.args(["test", "--package", "oledpi", "--lib", "figure_", "--", "--show-output"]);
    let output = tests.env("OLEDPI_TURN_INSTRUCTIONS", instructions.to_string()).output()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    ensure!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));

    println!("\n| On the clocked models | Figure | Limit |\n|---|--:|--:|");
    for (mark, title, limit) in ROWS {
        let figure = printed.lines().find_map(|line| line.strip_prefix(mark)).context(mark)?;
        println!("| {title} | {figure} | {limit} |");
    }
    Ok(())
}
