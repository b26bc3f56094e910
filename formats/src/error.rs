//! Why a file could not be read or written.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use offcut_import::text;
use offcut_model::{Diagnostic, Files};

/// Words from other programs, and ours for the same thing.
const SYNONYMS: [(&str, &str); 14] = [
    ("qty", "quantity"),
    ("count", "quantity"),
    ("copies", "quantity"),
    ("demand", "quantity"),
    ("gap", "spacing"),
    ("clearance", "spacing"),
    ("border", "margin"),
    ("stock", "sheet"),
    ("path", "file"),
    ("price", "cost"),
    ("edging", "banding"),
    ("flip", "mirror"),
    ("width", "size"),
    ("height", "size"),
];

/// Why a file could not be read or written. The message names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The inputs and options do not make a job.
    #[error("{0}")]
    Usage(String),
    /// Something is wrong with a file as a whole.
    #[error("{}: {cause}", file.display())]
    File {
        /// The file or folder.
        file: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// Something is wrong at one place in a file.
    #[error("{}:{line}:{column}: {cause}", file.display())]
    Place {
        /// The file.
        file: PathBuf,
        /// Counted from 1.
        line: usize,
        /// In characters, counted from 1.
        column: usize,
        /// What is wrong.
        cause: String,
    },
    /// A layout can be read, but names a part or stock that its job lacks.
    #[error("{}: {cause}", file.display())]
    Inconsistent {
        /// The layout.
        file: PathBuf,
        /// What it names, and on which sheet.
        cause: String,
    },
    /// A drawing or cut list could not be read.
    #[error(transparent)]
    Import(#[from] offcut_import::Error),
}

impl Error {
    /// The error with its code, file and place. A drawing with several defects gives one for each.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        vec![match self {
            Self::Usage(cause) => Diagnostic::new("usage", cause),
            Self::File { file, cause } => Diagnostic::new("invalid-file", cause).in_file(file),
            Self::Place { file, line, column, cause } => {
                Diagnostic::new("invalid-file", cause).in_file(file).at_line(*line).at_column(*column)
            }
            Self::Inconsistent { file, cause } => Diagnostic::new("invalid-layout", cause).in_file(file),
            Self::Import(error) => return error.diagnostics(),
        }]
    }

    pub(crate) fn file(file: &Path, cause: impl Display) -> Self {
        Self::File { file: file.into(), cause: cause.to_string() }
    }
}

/// A text file in memory, so that errors can point into it.
pub(crate) struct Source<'a> {
    pub file: &'a Path,
    pub text: String,
    /// Whether the file is not Unicode, so that its letters beyond ASCII were guessed.
    guessed: bool,
}

impl<'a> Source<'a> {
    /// Reads `file` in whatever encoding it has.
    pub fn load(file: &'a Path, files: &Files) -> Result<Self, Error> {
        let bytes = text::read_bytes(files, file)?;
        // Every UTF-16 or UTF-32 file with a line end or a digit has zero bytes.
        let guessed = !bytes.contains(&0) && str::from_utf8(&bytes).is_err();
        Ok(Self { file, text: text::decode(&bytes).into_owned(), guessed })
    }

    /// Reads an XML file in the encoding that it declares.
    pub fn load_xml(file: &'a Path, files: &Files) -> Result<Self, Error> {
        Ok(Self { file, text: text::read_xml_from(files, file)?, guessed: false })
    }

    /// A warning if the encoding was guessed.
    pub fn encoding_warning(&self) -> Option<Diagnostic> {
        let line = self.text.lines().position(|line| !line.is_ascii()).filter(|_| self.guessed)? + 1;
        let advice = "the file is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8";
        Some(Diagnostic::new("encoding-guessed", advice).in_file(self.file).at_line(line))
    }

    /// An error at a byte offset into the text.
    pub fn error_at(&self, offset: usize, cause: impl Display) -> Error {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Error::Place {
            file: self.file.into(),
            line: before.matches('\n').count() + 1,
            column,
            cause: cause.to_string(),
        }
    }

    /// The text as TOML.
    pub fn toml<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(&self.text).map_err(|error| {
            self.error_at(error.span().map_or(0, |span| span.start), with_advice(error.message().trim_end()))
        })
    }

    /// The text as JSON.
    pub fn json<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        serde_json::from_str(&self.text).map_err(|error| {
            let (message, line, column) = (error.to_string(), error.line(), error.column());
            let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
            Error::Place { file: self.file.into(), line, column: column.max(1), cause: cause.into() }
        })
    }
}

/// A parser's message in the user's terms, with the likely remedy.
fn with_advice(message: &str) -> String {
    if message.starts_with("invalid type: map, expected a sequence") {
        return "a list is expected here; [[part]] and [[sheet]] take double brackets".into();
    }
    if message.contains("escape") || message.contains("unicode value") {
        return format!("{message}; write a path with / or in 'single quotes'");
    }
    let message = message.replacen("unknown field", "unknown key", 1).replacen("missing field", "missing key", 1);
    let message = message.replacen("unknown variant", "unknown value", 1);
    // Serde quotes the unknown word first, and then the known ones.
    let words: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match (message.split_once(", expected"), words.split_first()) {
        (Some((problem, _)), Some((unknown, known))) if problem.starts_with("unknown") => {
            suggestion(unknown, known).map_or(message.clone(), |word| format!("{problem}; did you mean `{word}`?"))
        }
        _ => message,
    }
}

/// The one of `known` that `unknown` was probably meant to be.
fn suggestion<'a>(unknown: &str, known: &[&'a str]) -> Option<&'a str> {
    let unknown = unknown.to_lowercase();
    let synonym = known.iter().copied().find(|word| SYNONYMS.contains(&(&unknown, word)));
    synonym.or_else(|| offcut_model::text::closest(&unknown, known.iter().copied()))
}
