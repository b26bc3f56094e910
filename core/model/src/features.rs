//! What is done to each line of a part, and how that line was drawn.

use offcut_geometry::{Mark, Path, Pose, Shape};
use serde::{Deserialize, Serialize};

use crate::is_default;

/// Red, green and blue.
pub type Colour = [u8; 3];

/// How a line was drawn in its source file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Style {
    /// The layer's name; empty if there was none.
    #[serde(skip_serializing_if = "is_default")]
    pub layer: String,
    /// The colour of the line.
    #[serde(skip_serializing_if = "is_default")]
    pub colour: Option<Colour>,
    /// The colour of the area inside it.
    #[serde(skip_serializing_if = "is_default")]
    pub fill: Option<Colour>,
}

impl Style {
    /// A style from its three parts.
    pub fn new(layer: impl Into<String>, colour: Option<Colour>, fill: Option<Colour>) -> Self {
        Self { layer: layer.into(), colour, fill }
    }
}

/// What a machine does with a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Operation {
    /// An outline or a hole, cut through with the kerf on the waste side.
    Cut,
    /// An open line, cut through along its middle.
    Slit,
    /// A line that is engraved or scribed.
    Mark,
    /// An area that is engraved.
    Fill,
    /// An area that is cleared to a depth.
    Pocket,
    /// A round hole that is drilled or bored to a depth.
    Drill,
}

impl Operation {
    /// The name that files and messages use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cut => "cut",
            Self::Slit => "slit",
            Self::Mark => "mark",
            Self::Fill => "fill",
            Self::Pocket => "pocket",
            Self::Drill => "drill",
        }
    }

    /// Whether it removes material to a depth, and must not go through.
    pub fn is_blind(self) -> bool {
        matches!(self, Self::Pocket | Self::Drill)
    }
}

/// Work on a part that does not change the shape that is nested.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Feature {
    /// What is done. [`Operation::Cut`] belongs to the part's shape, and does not occur here.
    pub operation: Operation,
    /// The line, or the boundary of the area, in the part's own coordinates. A drilling is a circle.
    pub path: Path,
    /// Closed paths inside a pocket or a fill that are left standing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub islands: Vec<Path>,
    /// How deep it goes from its face, in the part's units, if that is known.
    #[serde(default, skip_serializing_if = "is_default")]
    pub depth: Option<f64>,
    /// Whether it is on the face that lies on the table.
    #[serde(default, skip_serializing_if = "is_default")]
    pub underside: bool,
    /// How it was drawn.
    #[serde(default, skip_serializing_if = "is_default")]
    pub style: Style,
}

impl Feature {
    /// A feature on the top face, with no depth, islands or style.
    pub fn new(operation: Operation, path: Path) -> Self {
        Self { operation, path, islands: Vec::new(), depth: None, underside: false, style: Style::default() }
    }

    /// The feature placed by `pose`. Only its paths change, so a mirrored feature stays on the same face.
    pub fn transformed(&self, pose: Pose) -> Self {
        self.mapped(|path| path.transformed(pose), 1.0)
    }

    /// The feature scaled about the origin, with its depth.
    pub fn scaled(&self, factor: f64) -> Self {
        self.mapped(|path| path.scaled(factor), factor)
    }

    fn mapped(&self, map: impl Fn(&Path) -> Path, depth_factor: f64) -> Self {
        Self {
            path: map(&self.path),
            islands: self.islands.iter().map(map).collect(),
            depth: self.depth.map(|depth| depth * depth_factor),
            style: self.style.clone(),
            ..*self
        }
    }
}

/// What a drawing says of a part beyond its shape and its marks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Features {
    /// The style of each of the shape's contours: the outline, then the holes. Missing ones have the default.
    #[serde(skip_serializing_if = "is_default")]
    pub contour_styles: Vec<Style>,
    /// The style of each of the part's marks. Missing ones have the mark's layer and no colour.
    #[serde(skip_serializing_if = "is_default")]
    pub mark_styles: Vec<Style>,
    /// Slits, fills, pockets and drillings.
    #[serde(skip_serializing_if = "is_default")]
    pub features: Vec<Feature>,
}

impl Features {
    /// Whether the part has a pocket or a drilling.
    pub fn has_blind_work(&self) -> bool {
        self.features.iter().any(|feature| feature.operation.is_blind())
    }

    /// The style of the contour at `index` in [`Shape::contours`].
    pub fn contour_style(&self, index: usize) -> Style {
        self.contour_styles.get(index).cloned().unwrap_or_default()
    }

    /// The style of `mark`, which is at `index` among the part's marks.
    pub fn mark_style(&self, index: usize, mark: &Mark) -> Style {
        self.mark_styles.get(index).cloned().unwrap_or_else(|| Style::new(&mark.layer, None, None))
    }

    /// Every line of a part with its operation and style: its contours, its marks, then its other features.
    pub fn all<'a>(&'a self, shape: &'a Shape, marks: &'a [Mark]) -> impl Iterator<Item = Feature> + 'a {
        let line = |operation, path: &Path, style| Feature { style, ..Feature::new(operation, path.clone()) };
        let cuts = (0..).zip(shape.contours()).map(move |(i, path)| line(Operation::Cut, path, self.contour_style(i)));
        let marks = (0..).zip(marks).map(move |(i, mark)| line(Operation::Mark, &mark.path, self.mark_style(i, mark)));
        cuts.chain(marks).chain(self.features.iter().cloned())
    }

    /// The features placed by `pose`.
    pub fn transformed(&self, pose: Pose) -> Self {
        self.mapped(|feature| feature.transformed(pose))
    }

    /// The features scaled about the origin.
    pub fn scaled(&self, factor: f64) -> Self {
        self.mapped(|feature| feature.scaled(factor))
    }

    fn mapped(&self, map: impl Fn(&Feature) -> Feature) -> Self {
        Self {
            contour_styles: self.contour_styles.clone(),
            mark_styles: self.mark_styles.clone(),
            features: self.features.iter().map(map).collect(),
        }
    }
}
