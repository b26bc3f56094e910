//! Why a step of the pipeline gave no result.

use std::fmt::{self, Display};

use offcut_core::host::{self, PluginFailure};
use offcut_model::Diagnostic;
use serde::Serialize;

/// Who can put an [`Error`] right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a setting or the output folder is at fault.
    Input,
    /// A plugin is at fault.
    Plugin,
    /// The work was cancelled before it had a result.
    Cancelled,
}

/// Why a step gave no result. Nothing has been written.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Error {
    /// What is at fault.
    pub kind: ErrorKind,
    /// The causes, each with its code, file and place. There is at least one.
    pub diagnostics: Vec<Diagnostic>,
    /// The text for a user, which may sum up many causes.
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self::of_all(kind, vec![diagnostic])
    }

    pub(crate) fn of_all(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        let lines: Vec<String> = diagnostics.iter().map(ToString::to_string).collect();
        Self { kind, diagnostics, message: lines.join("\n") }
    }

    /// An error in the settings.
    pub(crate) fn usage(message: impl Display) -> Self {
        Diagnostic::new("usage", message).into()
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, Diagnostic::new("cancelled", "the work was cancelled"))
    }

    /// The error with `change` made to each of its causes.
    pub(crate) fn map(self, change: impl Fn(Diagnostic) -> Diagnostic) -> Self {
        Self::of_all(self.kind, self.diagnostics.into_iter().map(change).collect())
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(ErrorKind::Input, diagnostic)
    }
}

impl From<offcut_formats::Error> for Error {
    fn from(error: offcut_formats::Error) -> Self {
        let is_cancelled = matches!(error, offcut_formats::Error::Import(offcut_import::Error::Cancelled));
        let kind = if is_cancelled { ErrorKind::Cancelled } else { ErrorKind::Input };
        Self { kind, diagnostics: error.diagnostics(), message: error.to_string() }
    }
}

impl From<offcut_import::Error> for Error {
    fn from(error: offcut_import::Error) -> Self {
        offcut_formats::Error::from(error).into()
    }
}

impl From<offcut_formats::machine::Error> for Error {
    fn from(error: offcut_formats::machine::Error) -> Self {
        error.diagnostic().into()
    }
}

impl From<offcut_cam::Error> for Error {
    fn from(error: offcut_cam::Error) -> Self {
        if error == offcut_cam::Error::Cancelled { Self::cancelled() } else { error.diagnostic().into() }
    }
}

impl From<host::Error> for Error {
    fn from(error: host::Error) -> Self {
        let kind = if matches!(error, host::Error::Plugin(_)) { ErrorKind::Plugin } else { ErrorKind::Input };
        Self::new(kind, error.diagnostic())
    }
}

impl From<PluginFailure> for Error {
    fn from(failure: PluginFailure) -> Self {
        host::Error::from(failure).into()
    }
}

/// `diagnostic` with `prefix` and a colon before its message.
pub(crate) fn prefixed(prefix: impl Display, mut diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.message = format!("{prefix}: {}", diagnostic.message);
    diagnostic
}
