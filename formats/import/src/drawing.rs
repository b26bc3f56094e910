//! What reading gives.

use std::fmt;
use std::path::PathBuf;

use offcut_geometry::{Mark, Path, Point, Shape};
use offcut_model::Diagnostic;

/// The parts of one or more files.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    /// The kinds of part, with distinct names. Empty only if there are troubles.
    pub parts: Vec<Part>,
    /// What was skipped, assumed or looks wrong. Each names its file.
    pub warnings: Vec<String>,
    /// What could not be read as parts. Empty unless [`Options::skip_troubles`](crate::Options) is set.
    pub troubles: Vec<Defect>,
}

/// One kind of part, in millimetres.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// The cut list's label, or the file's name, numbered if the file has several parts.
    pub name: String,
    /// What is cut. The lower left corner of its bounding box is at the origin.
    pub shape: Shape,
    /// What is engraved, in the shape's coordinates.
    pub marks: Vec<Mark>,
    /// The copies drawn or listed.
    pub quantity: u32,
    /// Which way the grain must run.
    pub grain: Grain,
}

/// The side of a part that must follow the grain of the stock, which runs along x.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Grain {
    /// The part may turn.
    #[default]
    Free,
    /// Its x side: it may lie at 0 or 180 degrees.
    AlongX,
    /// Its y side: it may lie at 90 or 270 degrees.
    AlongY,
}

/// A drawing with everything where it was drawn, in millimetres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nest {
    /// Every closed outline with its holes. Shapes may touch, and may lie in each other's holes.
    pub shapes: Vec<Shape>,
    /// The cut lines that close no contour, such as a scoring pattern.
    pub lines: Vec<Path>,
    /// What is engraved.
    pub marks: Vec<Mark>,
    /// The stock, from the layer `SHEET`.
    pub stock: Option<Shape>,
    /// What was skipped, assumed or looks wrong.
    pub warnings: Vec<String>,
    /// Why `lines` are no contours, and the closed contours that cross. They are for the caller to weigh: a
    /// scoring pattern is all branches, but a plasma cutter should not start on an outline with a gap.
    pub troubles: Vec<Defect>,
}

/// A place where the lines of a drawing do not make a part.
#[derive(Clone, Debug, PartialEq)]
pub struct Defect {
    /// The drawing.
    pub file: PathBuf,
    /// The layer of the line at fault.
    pub layer: String,
    /// What is wrong.
    pub kind: DefectKind,
    /// Where, in millimetres with y up.
    pub position: Point,
    /// Where, in the file's own coordinates.
    pub drawn_at: Point,
}

/// What can be wrong with the lines of a drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum DefectKind {
    /// Two ends face each other but do not meet.
    Gap {
        /// The distance between them, in millimetres.
        width: f64,
        /// The second end, in the file's own coordinates.
        other_end: Point,
    },
    /// A line ends in the open.
    OpenEnd,
    /// More than two lines meet, so the contour is ambiguous.
    Branch,
    /// A contour crosses itself.
    SelfCrossing,
    /// Two contours cross.
    Crossing,
}

impl DefectKind {
    /// A short name that does not change, such as `gap`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gap { .. } => "gap",
            Self::OpenEnd => "open-end",
            Self::Branch => "branch",
            Self::SelfCrossing => "self-crossing",
            Self::Crossing => "crossing",
        }
    }
}

impl Defect {
    /// The trouble with its kind as the code, its layer, and its point in the file's own coordinates.
    pub fn diagnostic(&self) -> Diagnostic {
        let place = coordinates(self.drawn_at);
        let cause = match self.kind {
            DefectKind::Gap { width, other_end } => {
                format!("a gap of {} mm from {place} to {}", figure(width), coordinates(other_end))
            }
            DefectKind::OpenEnd => format!("a line ends in the open at {place}"),
            DefectKind::Branch => format!("lines branch at {place}"),
            DefectKind::SelfCrossing => format!("a contour crosses itself at {place}"),
            DefectKind::Crossing => format!("two contours cross at {place}"),
        };
        let diagnostic = match &self.layer[..] {
            "" => Diagnostic::new(self.kind.name(), cause),
            layer => Diagnostic::new(self.kind.name(), format!("layer {layer:?}: {cause}")).on_layer(layer),
        };
        diagnostic.in_file(&self.file).at_point(self.drawn_at)
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.diagnostic().fmt(formatter)
    }
}

/// A point as messages show it.
pub(crate) fn coordinates(point: Point) -> String {
    format!("({}, {})", figure(point.x), figure(point.y))
}

/// A number with at most three decimals.
pub(crate) fn figure(number: f64) -> f64 {
    (number * 1e3).round() / 1e3 + 0.0
}
