//! What can go wrong in running a plugin.

use std::path::PathBuf;

use offcut_model::{Diagnostic, text};
use thiserror::Error;

/// Why no plugin could be run.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum Error {
    /// An unknown plugin, a wrong option, a job that the plugin does not take, or a start that is not valid.
    #[error("{0}")]
    Usage(String),
    /// The job makes no sense.
    #[error(transparent)]
    Job(#[from] crate::validate::InvalidJob),
    /// A plugin directory cannot be listed.
    #[error("cannot read the plugin directory {}", path.display())]
    Directory {
        /// The directory.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// The plugin that was asked for is in a library that does not load, or may be.
    #[error(transparent)]
    Plugin(#[from] PluginFailure),
    /// The program that should run plugins does not start, is no worker, or is of another version.
    #[error("cannot run plugins in {}: {reason}", program.display())]
    Worker {
        /// The program.
        program: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
}

impl Error {
    /// The error with its cause, under the code `usage`, `invalid-job`, `plugin-directory`, `plugin-failed` or `worker`.
    pub fn diagnostic(&self) -> Diagnostic {
        match self {
            Self::Usage(_) => Diagnostic::new("usage", self),
            Self::Job(_) => Diagnostic::new("invalid-job", self),
            Self::Directory { path, source } => {
                Diagnostic::new("plugin-directory", format!("cannot read the plugin directory: {source}")).in_file(path)
            }
            Self::Plugin(failure) => failure.diagnostic(),
            Self::Worker { .. } => Diagnostic::new("worker", self),
        }
    }
}

/// A plugin's own fault.
#[derive(Clone, Debug, PartialEq, Error)]
#[error("the plugin {plugin} failed: {cause}")]
pub struct PluginFailure {
    /// Its name, or the path of its library.
    pub plugin: String,
    /// What it did.
    pub cause: String,
}

impl PluginFailure {
    /// The failure under the code `plugin-failed`.
    pub fn diagnostic(&self) -> Diagnostic {
        Diagnostic::new("plugin-failed", self)
    }

    pub(super) fn new(plugin: &str, cause: impl ToString) -> Self {
        Self { plugin: plugin.to_owned(), cause: one_line(&cause.to_string()) }
    }
}

/// A plugin's text without the control characters that would break a line or steer a terminal.
pub(super) fn one_line(text: &str) -> String {
    text.trim().replace(char::is_control, " ")
}

/// The end of a message about the unknown name `typed`: the nearest of `known`, or else all of them.
pub(super) fn suggestion(typed: &str, known: &[&str]) -> String {
    match text::closest(typed, known.iter().copied()) {
        Some(name) => format!("did you mean {name}?"),
        None if known.is_empty() => "there are none".to_owned(),
        None => format!("choose from {}", known.join(", ")),
    }
}
