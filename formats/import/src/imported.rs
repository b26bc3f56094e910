//! What [`load`](crate::load) and [`load_in_place`](crate::load_in_place) give.

use std::collections::BTreeMap;
use std::path::PathBuf;

use offcut_model::text::counted;
use offcut_model::{Diagnostic, Feature, Features, Operation, PartDetails, Style};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::colour::hex;
use crate::{Drawing, Grain, Nest, Part, Usage};

/// The parts of one or more files, with all that the files say of them. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The parts. Its warnings are the `diagnostics` as text.
    pub drawing: Drawing,
    /// One for each of the drawing's parts.
    pub details: Vec<PartDetails>,
    /// What was guessed, mended, skipped or looks wrong. The drawing's troubles are not repeated here.
    pub diagnostics: Vec<Diagnostic>,
    /// How each layer and colour of each drawing was read.
    pub layers: Vec<LayerSummary>,
    /// The drawings that were read because the rows of an order name them.
    pub ordered_files: Vec<PathBuf>,
    /// Which of those each part comes from, by the part's index.
    pub ordered_from: BTreeMap<usize, PathBuf>,
}

impl Imported {
    /// The figures of each part.
    pub fn summaries(&self) -> Vec<PartSummary> {
        self.drawing.parts.iter().zip(&self.details).map(|(part, details)| PartSummary::new(part, details)).collect()
    }
}

/// The figures of one kind of part, in millimetres. They serialise as `offcut inspect --json` has them.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PartSummary {
    /// The part's name.
    pub name: String,
    /// Its copies.
    pub quantity: u32,
    /// Its area, net of through holes only.
    pub area: f64,
    /// The width of its bounding box.
    pub width: f64,
    /// The height of its bounding box.
    pub height: f64,
    /// Its through holes.
    pub holes: usize,
    /// The lines and areas that are engraved.
    pub marks: usize,
    /// The open lines that are cut through.
    pub slits: usize,
    /// The blind features, drillings among them.
    pub pockets: usize,
    /// The lines and arcs in its contours.
    pub segments: usize,
    /// The side that must follow the grain: `x` or `y`.
    pub grain: Option<char>,
    /// The name of its material.
    pub material: Option<String>,
    /// Its thickness.
    pub thickness: Option<f64>,
}

impl PartSummary {
    fn new(part: &Part, details: &PartDetails) -> Self {
        let count = |wanted: &[Operation]| {
            details.features.features.iter().filter(|feature| wanted.contains(&feature.operation)).count()
        };
        Self {
            name: part.name.clone(),
            quantity: part.quantity,
            area: part.shape.area(),
            width: part.shape.bounds().width(),
            height: part.shape.bounds().height(),
            holes: part.shape.holes.len(),
            marks: part.marks.len() + count(&[Operation::Mark, Operation::Fill]),
            slits: count(&[Operation::Slit]),
            pockets: count(&[Operation::Pocket, Operation::Drill]),
            segments: part.shape.contours().map(|contour| contour.vertices.len()).sum(),
            grain: match part.grain {
                Grain::Free => None,
                Grain::AlongX => Some('x'),
                Grain::AlongY => Some('y'),
            },
            material: details.material.name.clone(),
            thickness: details.material.thickness,
        }
    }
}

/// A drawing with everything where it was drawn. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportedNest {
    /// The shapes, marks and other lines. Its warnings are the `diagnostics` as text.
    pub nest: Nest,
    /// For each of the nest's shapes, the styles of its contours, and its slits, fills, pockets and drillings.
    pub features: Vec<Features>,
    /// The style of each of the nest's marks.
    pub mark_styles: Vec<Style>,
    /// What was guessed, mended, skipped or looks wrong. The nest's troubles are not repeated here.
    pub diagnostics: Vec<Diagnostic>,
}

/// The lines of one drawing that share a layer, colours and a role.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LayerSummary {
    /// The drawing.
    pub file: PathBuf,
    /// The layer and the colours.
    pub style: Style,
    /// How many lines or texts are drawn so.
    pub count: usize,
    /// Whether they are texts.
    pub is_text: bool,
    /// What they were taken for.
    pub usage: Usage,
    /// The depth of pockets and drillings, in millimetres.
    pub depth: Option<f64>,
}

impl Serialize for LayerSummary {
    /// As `offcut inspect --json` has it, with colours as `#rrggbb`.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut row = serializer.serialize_struct("LayerSummary", 8)?;
        row.serialize_field("file", &self.file.to_string_lossy())?;
        row.serialize_field("layer", &self.style.layer)?;
        row.serialize_field("colour", &self.style.colour.map(hex))?;
        row.serialize_field("fill", &self.style.fill.map(hex))?;
        row.serialize_field("text", &self.is_text)?;
        row.serialize_field("count", &self.count)?;
        row.serialize_field("role", self.usage.name())?;
        row.serialize_field("depth", &self.depth)?;
        row.end()
    }
}

/// A warning for callers that have no place for features, if there are `features` that they will miss.
pub(crate) fn omission<'a>(features: impl Iterator<Item = &'a Feature> + Clone) -> Option<String> {
    let kinds = [(Operation::Slit, "slit"), (Operation::Pocket, "pocket"), (Operation::Drill, "drilling")];
    let count = |operation| features.clone().filter(|feature| feature.operation == operation).count();
    let counts = kinds.into_iter().map(|(operation, noun)| (count(operation), noun)).filter(|(count, _)| *count > 0);
    let list: Vec<String> = counts.map(|(count, noun)| counted(count, noun)).collect();
    (!list.is_empty()).then(|| format!("left out, as this program reads contours and marks only: {}", list.join(", ")))
}

/// The boundaries of the fills among `features`, as marks.
pub(crate) fn fills_as_marks(features: &Features) -> impl Iterator<Item = offcut_geometry::Mark> + '_ {
    let fills = features.features.iter().filter(|feature| feature.operation == Operation::Fill);
    fills.flat_map(|fill| {
        let paths = std::iter::once(&fill.path).chain(&fill.islands);
        paths.map(|path| offcut_geometry::Mark { path: path.clone(), layer: fill.style.layer.clone() })
    })
}
