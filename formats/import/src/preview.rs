//! A drawing as it is read, for a program that shows it.

use offcut_geometry::{Path, Point, Pose, Shape};
use offcut_model::Diagnostic;

use crate::curve::{Affine, apply};
use crate::files::{format, refused, view};
use crate::{Defect, Error, LayerSummary, Settings, text};

/// All that one drawing has, in millimetres and where it is drawn. The pieces of a garment are laid side by side.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Preview {
    /// Every copy of every sound part.
    pub parts: Vec<Shape>,
    /// The lines of each layer, colour and role, ignored ones too. Texts that are not engraved have none.
    pub groups: Vec<(LayerSummary, Vec<Path>)>,
    /// What would stop [`load`](crate::load).
    pub troubles: Vec<Defect>,
    /// The warnings, each with its place if it has one.
    pub diagnostics: Vec<(Diagnostic, Option<Point>)>,
}

/// Reads a DXF or SVG to be shown. It does not fail on defects.
pub fn preview(path: &std::path::Path, settings: &Settings) -> Result<Preview, Error> {
    settings.check()?;
    let (bytes, settings) = (text::read_bytes(&settings.files, path)?, &settings.for_showing());
    let view = format(path, &bytes).and_then(|format| view(path, format, &bytes, settings));
    let view = view.map_err(|cause| refused(path, cause, settings))?;
    let placed =
        |(part, &position): (&crate::Part, &Point)| part.shape.transformed(Pose { position, ..Pose::default() });
    let from_file: Option<Affine> = view.to_file.and_then(|map| map.inverse());
    let located = |diagnostic: Diagnostic| {
        let point = diagnostic.place.point.zip(from_file).map(|(point, map)| apply(&map, point));
        (diagnostic.in_file(path), point)
    };
    let unit =
        crate::plausible::warnings(&view.parts, view.scale).into_iter().filter(|warning| warning.code != "sliver");
    Ok(Preview {
        parts: view.parts.iter().zip(&view.positions).map(placed).collect(),
        groups: view.layers.into_iter().zip(view.lines).collect(),
        troubles: view.troubles,
        diagnostics: view.diagnostics.into_iter().chain(unit).map(located).collect(),
    })
}
