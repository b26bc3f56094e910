//! Warnings and errors that a program can sort, and show in their place.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::path::PathBuf;

use offcut_geometry::Point;
use serde::{Deserialize, Serialize};

/// A warning or an error. It displays as `file:line:column: message`, with whichever of those it has.
///
/// ```
/// use offcut_model::Diagnostic;
///
/// let unused = Diagnostic::new("unused-column", "the column Notes is not used").in_file("order.csv").at_line(1);
/// assert_eq!(unused.to_string(), "order.csv:1: the column Notes is not used");
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind, in lower-case words joined by hyphens. Codes stay the same between releases; messages may not.
    pub code: Cow<'static, str>,
    /// The file that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<PathBuf>,
    /// Where in the file or layout.
    #[serde(default, skip_serializing_if = "crate::is_default")]
    pub place: Box<Place>,
    /// The cause and any remedy. It does not repeat the file, line and column, but does name any other place.
    pub message: String,
}

/// Where a [`Diagnostic`] applies. Any of the fields may be known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Place {
    /// The line of a text file or the row of a table, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The column, in characters from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    /// The layer of a drawing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// A point: on the sheet if `sheet` is set, and otherwise in the drawing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub point: Option<Point>,
    /// The sheet of a layout, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<usize>,
    /// The name of a part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    /// The material, in an order of several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<String>,
}

impl Diagnostic {
    /// A diagnostic with no file or place.
    pub fn new(code: &'static str, message: impl Display) -> Self {
        Self { code: code.into(), file: None, place: Box::default(), message: message.to_string() }
    }

    /// With the file that it is about.
    pub fn in_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.file = Some(file.into());
        self
    }

    /// With a line or row, from 1.
    pub fn at_line(mut self, line: usize) -> Self {
        self.place.line = Some(line);
        self
    }

    /// With a column, from 1.
    pub fn at_column(mut self, column: usize) -> Self {
        self.place.column = Some(column);
        self
    }

    /// With a layer of the drawing.
    pub fn on_layer(mut self, layer: impl Into<String>) -> Self {
        self.place.layer = Some(layer.into());
        self
    }

    /// With a point in the drawing or on the sheet.
    pub fn at_point(mut self, point: Point) -> Self {
        self.place.point = Some(point);
        self
    }

    /// With a sheet, from 1.
    pub fn on_sheet(mut self, sheet: usize) -> Self {
        self.place.sheet = Some(sheet);
        self
    }

    /// With the name of a part.
    pub fn of_part(mut self, part: impl Into<String>) -> Self {
        self.place.part = Some(part.into());
        self
    }
}

impl Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(formatter, "{}:", file.display())?;
            for number in [self.place.line, self.place.column].into_iter().map_while(|number| number) {
                write!(formatter, "{number}:")?;
            }
            formatter.write_str(" ")?;
        }
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
