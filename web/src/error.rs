//! Why a request failed.

use std::fmt::Display;
use std::io;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use offcut_pipeline::Diagnostic;
use serde_json::json;

/// The status and the body of a failed request.
#[derive(Debug)]
pub(crate) struct Error {
    status: StatusCode,
    code: &'static str,
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(status: StatusCode, code: &'static str, message: impl Display) -> Self {
        Self { status, code, diagnostics: vec![Diagnostic::new(code, message)] }
    }

    pub fn bad_request(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "bad-request", message)
    }

    pub fn not_found(what: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not-found", format!("there is no {what}"))
    }

    /// The request is sound, but not in the project's present state.
    pub fn conflict(code: &'static str, message: impl Display) -> Self {
        Self::new(StatusCode::CONFLICT, code, message)
    }

    pub fn too_large(message: impl Display) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "too-large", message)
    }

    /// The job, a file or a layout is at fault.
    pub fn invalid(diagnostics: Vec<Diagnostic>) -> Self {
        Self { status: StatusCode::UNPROCESSABLE_ENTITY, code: "invalid", diagnostics }
    }

    pub fn internal(message: impl Display) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", message)
    }

    fn message(&self) -> String {
        self.diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let body = json!({"code": self.code, "message": self.message(), "diagnostics": self.diagnostics});
        (self.status, crate::api::json(&body)).into_response()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::internal(error)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error.message())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::invalid(vec![diagnostic])
    }
}

impl From<offcut_pipeline::Error> for Error {
    fn from(error: offcut_pipeline::Error) -> Self {
        Self::invalid(error.diagnostics)
    }
}

impl From<offcut_pipeline::formats::Error> for Error {
    fn from(error: offcut_pipeline::formats::Error) -> Self {
        Self::invalid(error.diagnostics())
    }
}

impl From<offcut_pipeline::formats::machine::Error> for Error {
    fn from(error: offcut_pipeline::formats::machine::Error) -> Self {
        Self::invalid(vec![error.diagnostic()])
    }
}
