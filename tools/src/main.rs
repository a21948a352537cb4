//! The `oledpi` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    match oledpi_tool::cli::main() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
