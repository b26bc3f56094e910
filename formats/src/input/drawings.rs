//! Parts and stock out of drawings and cut lists.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use offcut_core::{Part, Rotations};
use offcut_geometry::Shape;
use offcut_import::{Grain, Imported, ImportedNest, Settings as ImportSettings, Trouble, Turns};
use offcut_model::{Diagnostic, GrainAxis, PartDetails};

use super::{Input, Settings};
use crate::Error;

/// A job of all the parts in `paths`.
pub(super) fn read(paths: &[PathBuf], settings: &Settings) -> Result<Input, Error> {
    let overrides = &settings.overrides;
    let mut input = Input::empty(overrides.units.unwrap_or_default());
    let rotations = overrides.rotations.clone().unwrap_or_default();
    let import = settings.import_over(ImportSettings::default());
    for (mut part, details) in input.read_parts(paths, import, &rotations, &PartDetails::default())?.parts {
        part.quantity = part.quantity.saturating_mul(overrides.quantity.unwrap_or(1));
        part.mirror = details.mirror.unwrap_or(overrides.mirror);
        input.job.parts.push(part);
        input.details.parts.push(details);
    }
    Ok(input)
}

/// The parts of some files.
#[derive(Default)]
pub(super) struct ReadParts {
    pub parts: Vec<(Part, PartDetails)>,
    /// The drawing of each part that a row of an order names, by the part's index.
    pub ordered_from: BTreeMap<usize, PathBuf>,
}

impl Input {
    /// The parts in `paths`, in the job's units. `stated` is what their table in a job file says of them.
    pub(super) fn read_parts(
        &mut self,
        paths: &[PathBuf],
        mut import: ImportSettings,
        rotations: &Rotations,
        stated: &PartDetails,
    ) -> Result<ReadParts, Error> {
        let has_grain = stated.grain.is_some_and(|grain| grain != GrainAxis::None);
        import.options.turns = match rotations {
            // A copy that is drawn at another angle has its grain another way.
            _ if has_grain || stated.banding.bands().next().is_some() => Turns::None,
            Rotations::Any => Turns::Any,
            Rotations::Only(angles) => Turns::preserving(angles),
        };
        import.material = stated.material.scaled(self.job.units.millimetres());
        let Imported { drawing, details, diagnostics, ordered_files, ordered_from, .. } =
            offcut_import::load(paths, &import)?;
        self.files.extend(ordered_files);
        self.files.extend_from_slice(paths);
        // Whoever states a part's material has seen its name.
        let is_news = |warning: &Diagnostic| warning.code != "details-in-file-name" || stated.material.is_unknown();
        diagnostics.into_iter().filter(is_news).for_each(|diagnostic| self.warn(diagnostic));
        for mut trouble in drawing.troubles.iter().map(Trouble::diagnostic) {
            trouble.message += "; what it touches is left out";
            self.warn(trouble);
        }
        let factor = self.job.units.millimetres().recip();
        let part = |(drawn, mut details): (offcut_import::Part, PartDetails)| {
            details.grain = match drawn.grain {
                Grain::Free => details.grain,
                Grain::AlongX => Some(GrainAxis::X),
                Grain::AlongY => Some(GrainAxis::Y),
            };
            let (marks, quantity, rotations) = (drawn.marks, drawn.quantity, rotations.clone());
            let mut part = Part { marks, quantity, rotations, ..Part::new(drawn.name, drawn.shape) };
            scale(&mut part, factor);
            (part, details.scaled(factor))
        };
        Ok(ReadParts { parts: drawing.parts.into_iter().zip(details).map(part).collect(), ordered_from })
    }

    /// The one piece of stock in `file`, where it is drawn, in the job's units.
    pub(super) fn read_stock(&mut self, file: &Path, import: ImportSettings) -> Result<Shape, Error> {
        let (shape, diagnostics) = stock_drawing(file, import)?;
        self.files.push(file.into());
        diagnostics.into_iter().for_each(|diagnostic| self.warn(diagnostic));
        let bounds = shape.bounds();
        if bounds.min.length() > bounds.diagonal() {
            let message =
                format!("the stock is drawn at ({:.1}, {:.1}) mm, and is cut there too", bounds.min.x, bounds.min.y);
            self.warn(Diagnostic::new("stock-off-origin", message).in_file(file));
        }
        Ok(shape.scaled(self.job.units.millimetres().recip()))
    }
}

/// The one piece of stock in `file`, in millimetres and where it is drawn, with the warnings of reading it.
pub fn stock_drawing(file: &Path, mut import: ImportSettings) -> Result<(Shape, Vec<Diagnostic>), Error> {
    import.guess = false;
    let ImportedNest { nest, diagnostics, .. } = offcut_import::load_in_place(file, &import)?;
    // A flaw that is skipped would be taken for sound material, so no option lets troubles pass here.
    if let Some(trouble) = nest.troubles.first() {
        return Err(Error::Usage(format!("{trouble}; a drawing of stock must have closed contours only")));
    }
    match <[Shape; 1]>::try_from(Vec::from_iter(nest.stock.into_iter().chain(nest.shapes))) {
        Ok([shape]) => Ok((shape, diagnostics)),
        Err(shapes) => {
            let cause = format!("stock must be one outline with any holes, but this has {} outlines", shapes.len());
            Err(Error::file(file, cause))
        }
    }
}

/// Scales the shape and the marks of `part`.
pub(super) fn scale(part: &mut Part, factor: f64) {
    part.shape = part.shape.scaled(factor);
    part.marks.iter_mut().for_each(|mark| mark.path = mark.path.scaled(factor));
}
