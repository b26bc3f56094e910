//! The `offcut` command: flags and printing over `offcut-pipeline`. It is a library so that the Python package can
//! hold it too.

mod bench;
mod compare;
mod conform;
mod cut;
mod init;
mod inspect;
mod machine;
mod manual;
mod nest;
mod plugins;
mod progress;
mod race;
mod rack;
mod scaffold;
mod serve;
mod session;
mod summary;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use offcut_pipeline::Worker;

const EXAMPLES: &str = "\
Examples:
  offcut inspect drawings/
  offcut nest drawings/ --sheet 2500x1250 --quantity 4 --machine linuxcnc-plasma
  offcut init drawings/ && offcut nest job.toml --time 30

`offcut COMMAND --help` has the flags of each command, and more examples.";

/// Nests DXF and SVG parts on sheets and rolls, and writes G-code.
#[derive(Parser)]
#[command(name = "offcut", version, arg_required_else_help = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Open the app in a browser, and serve its HTTP interface
    Serve(serve::Args),
    /// Place parts on stock, and write drawings, G-code and a report
    Nest(Box<nest::Args>),
    /// Write G-code for a layout, or for a drawing that is nested already
    Cut(Box<cut::Args>),
    /// Keep the sheets and remnants in store, and book what is cut
    Rack(Box<rack::Args>),
    /// List the built-in machines, or print one to copy
    Machine(machine::Args),
    /// List the parts found in drawings or cut lists
    Inspect(Box<inspect::Args>),
    /// Check that a layout is valid
    Verify(verify::Args),
    /// Write a commented job file for a folder of drawings
    Init(init::Args),
    /// List the solvers and sequencers, with their options
    Plugins(plugins::Args),
    /// Race solvers on one job
    Compare(Box<compare::Args>),
    /// Run a solver over benchmark instances
    Bench(Box<bench::Args>),
    /// Create a crate with a working solver, to make your own
    NewPlugin(scaffold::Args),
    /// Try a plugin on small jobs, and say what it gets wrong
    Conform(conform::Args),
    /// Print the completion script for a shell
    Completions(manual::CompletionArgs),
    /// Write the man pages
    Man(manual::PageArgs),
}

/// The whole of a program that is the `offcut` command and its own plugin worker.
pub fn main() -> ExitCode {
    let serving = offcut_pipeline::serve_if_worker().map_err(Into::into);
    finish(serving.and_then(|()| start(std::env::args_os().collect())))
}

/// Runs the command within another program, with plugins in `worker`, and returns its exit status. `arguments`
/// begin with the command's name. It takes over the process's signals and may exit it, so call it once, from `main`.
pub fn run(arguments: Vec<OsString>, worker: Worker) -> u8 {
    session::set_worker(worker);
    let code = finish(start(arguments));
    // `ExitCode` does not give its number back.
    (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(session::BAD_INPUT)
}

fn start(arguments: Vec<OsString>) -> anyhow::Result<ExitCode> {
    session::started();
    session::handle_failed_printing();
    dispatch(Arguments::parse_from(arguments).command)
}

fn finish(outcome: anyhow::Result<ExitCode>) -> ExitCode {
    outcome.unwrap_or_else(|error| {
        progress::print_line(&format!("error: {error:#}"));
        session::status_of(&error)
    })
}

fn dispatch(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Serve(args) => serve::run(args),
        Command::Nest(args) => nest::run(*args),
        Command::Cut(args) => cut::run(*args),
        Command::Rack(args) => rack::run(*args),
        Command::Machine(args) => machine::run(args),
        Command::Plugins(args) => plugins::run(args),
        Command::Inspect(args) => inspect::run(*args),
        Command::Verify(args) => verify::run(args),
        Command::Init(args) => init::run(args),
        Command::Compare(args) => compare::run(*args),
        Command::Bench(args) => bench::run(*args),
        Command::NewPlugin(args) => scaffold::run(args),
        Command::Conform(args) => conform::run(args),
        Command::Completions(args) => manual::completions(args),
        Command::Man(args) => manual::pages(args),
    }
}
