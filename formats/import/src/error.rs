//! Why a file could not be read.

use std::path::PathBuf;

use offcut_model::Diagnostic;

use crate::Defect;

/// The troubles that one error message lists.
const TROUBLES_LISTED: usize = 10;

/// Why a file is refused, and where in it. The file's name is added when it becomes an [`Error`].
pub(crate) type Refusal = String;

/// Why a file could not be read. The message names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be opened.
    #[error("{}: {cause}", file.display())]
    Unreadable {
        /// The file or folder.
        file: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The file is damaged, of a kind that is not read, or past a limit.
    #[error("{}: {cause}", file.display())]
    Invalid {
        /// The file or folder.
        file: PathBuf,
        /// What is wrong, and where.
        cause: String,
    },
    /// An option is out of range.
    #[error("{0}")]
    Option(String),
    /// Some lines do not make parts, and [`Options::skip_troubles`](crate::Options) is not set.
    #[error("{}", list(.0))]
    Troubles(Vec<Defect>),
    /// [`Settings::cancel`](crate::Settings) was set.
    #[error("reading was cancelled")]
    Cancelled,
}

impl Error {
    /// The error with its code, file and place: one for each trouble, or else one in all.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        vec![match self {
            Self::Unreadable { file, cause } => Diagnostic::new("unreadable-file", cause).in_file(file),
            Self::Invalid { file, cause } => {
                let mut diagnostic = Diagnostic::new("invalid-file", cause).in_file(file);
                diagnostic.place.line = line_named_in(cause);
                diagnostic
            }
            Self::Option(cause) => Diagnostic::new("invalid-option", cause),
            Self::Troubles(troubles) => return troubles.iter().map(Defect::diagnostic).collect(),
            Self::Cancelled => Diagnostic::new("cancelled", self),
        }]
    }
}

/// The line that a refusal names before its first colon, as in "the <path> at line 2: ...".
fn line_named_in(cause: &str) -> Option<usize> {
    cause.split_once(':')?.0.rsplit_once("line ")?.1.parse().ok()
}

fn list(troubles: &[Defect]) -> String {
    let mut lines: Vec<String> = troubles.iter().take(TROUBLES_LISTED).map(Defect::to_string).collect();
    if troubles.len() > TROUBLES_LISTED {
        lines.push(format!("and {} more", troubles.len() - TROUBLES_LISTED));
    }
    lines.push(
        "`offcut inspect FILE --draw trouble.svg` shows where. Mend the drawing, close gaps with --join-tolerance, \
         drop lines with --ignore-layer, or leave those parts out with --skip-defects"
            .into(),
    );
    lines.join("\n")
}
