//! The `offcut` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    offcut_cli::main()
}
