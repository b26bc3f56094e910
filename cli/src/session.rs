//! What all commands share: the clock, signals and the exit statuses.

use std::process::ExitCode;
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use offcut_core::host::{self, PluginFailure};
use offcut_pipeline::{Cancel, Context, ErrorKind, Status, Worker};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::progress::{print_line, print_message};

/// The exit status when a valid result is written, but a required part is left over.
pub const LEFT_OVER: u8 = 1;
/// The exit status for bad input or usage, and for output that cannot be written.
pub const BAD_INPUT: u8 = 2;
/// The exit status when a plugin failed.
pub const PLUGIN_FAILED: u8 = 3;
/// The exit status that shells give to Ctrl-C, for when it comes before there is anything to write.
pub const INTERRUPTED: u8 = 130;
/// The exit status that shells give to a program whose reader has gone.
const OUTPUT_CLOSED: u8 = 141;

/// The longest `--time`, which is about three years.
const MAX_SECONDS: f64 = 1e8;

/// When the command began. `--time` counts from here.
pub fn started() -> Instant {
    static STARTED: OnceLock<Instant> = OnceLock::new();
    *STARTED.get_or_init(Instant::now)
}

static WORKER: OnceLock<Worker> = OnceLock::new();

/// Makes plugins run in `worker`, and not in a second copy of this program.
pub fn set_worker(worker: Worker) {
    WORKER.get_or_init(|| worker);
}

/// Where plugins run.
pub fn worker() -> Result<Worker, offcut_pipeline::Error> {
    WORKER.get().cloned().map_or_else(Worker::this_program, Ok)
}

/// The token that signals cancel.
static CANCEL: LazyLock<Cancel> = LazyLock::new(Cancel::new);

/// The context of a command that may take `time`. It prints notes, warnings and errors as they come.
pub fn context(time: Option<Duration>) -> Context {
    let mut context = Context::new().with_listener(print_message);
    context.deadline = time.map(|time| started() + time);
    (context.cancel, context.cut_after_cancel) = (CANCEL.clone(), true);
    context
}

/// From now on Ctrl-C, SIGTERM and SIGHUP end the search, and the command goes on to save its result. Ctrl-C after
/// any of them ends the command at once.
pub fn catch_signals() {
    let register = || {
        flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), CANCEL.flag().clone())?;
        flag::register(SIGINT, CANCEL.flag().clone())?;
        #[cfg(unix)]
        if !ignores_hangup() {
            flag::register(signal_hook::consts::SIGHUP, CANCEL.flag().clone())?;
        }
        flag::register(SIGTERM, CANCEL.flag().clone())
    };
    if let Err(error) = register() {
        print_line(&format!("warning: Ctrl-C will not save the result: {error}"));
    }
}

/// Whether the command runs under `nohup`, and so should search on when its terminal closes. Only Linux tells.
#[cfg(unix)]
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1)
}

/// The exit status of a command that has written its result.
pub fn status_code(status: Status) -> ExitCode {
    match status {
        Status::Done => ExitCode::SUCCESS,
        Status::PluginFailed => PLUGIN_FAILED.into(),
        _ => LEFT_OVER.into(),
    }
}

/// The exit status of a command that ended with `error`.
pub fn status_of(error: &anyhow::Error) -> ExitCode {
    let by_plugin = error.is::<PluginFailure>() || matches!(error.downcast_ref(), Some(host::Error::Plugin(_)));
    ExitCode::from(match error.downcast_ref::<offcut_pipeline::Error>().map(|error| error.kind) {
        Some(ErrorKind::Cancelled) => INTERRUPTED,
        Some(ErrorKind::Plugin) => PLUGIN_FAILED,
        _ if by_plugin => PLUGIN_FAILED,
        _ => BAD_INPUT,
    })
}

/// `println!` panics when it cannot write. This ends the command quietly if the reader has gone, as in
/// `offcut plugins | head -1`, and otherwise says why, as on a full disk.
pub fn handle_failed_printing() {
    let show = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let failure = panic.payload_as_str().and_then(|message| message.strip_prefix("failed printing to "));
        match failure.and_then(|failure| failure.split_once(": ")) {
            Some(("stdout", cause)) if !is_closed_pipe(cause) => {
                print_line(&format!("error: cannot write to standard output: {cause}"));
                std::process::exit(BAD_INPUT.into())
            }
            Some(_) => std::process::exit(OUTPUT_CLOSED.into()),
            None => show(panic),
        }
    }));
}

/// Whether `cause`, the text of an I/O error, says that the pipe's reader has gone.
fn is_closed_pipe(cause: &str) -> bool {
    let code = cause.rsplit_once("(os error ").and_then(|(_, code)| code.trim_end_matches(')').parse().ok());
    code.is_some_and(|code| std::io::Error::from_raw_os_error(code).kind() == std::io::ErrorKind::BrokenPipe)
}

/// Reads the value of `--time`.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.trim_end_matches('s').parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(MAX_SECONDS))),
        _ => Err("expected a number of seconds above 0".into()),
    }
}

/// Reads the value of `--option`.
pub fn parse_option(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE; `offcut plugins` lists the keys")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}
