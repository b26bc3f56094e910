//! From the lines of a drawing to parts with their holes, marks and features.

mod area;
mod attach;
mod border;
mod chain;
mod faults;
mod forest;
mod graph;
mod index;
mod intent;
mod lettering;
mod planar;
mod reading;
mod tidy;
mod trace;

use offcut_geometry::{Bounds, Mark, Path, Pose};
use offcut_model::{Features, Operation, PartDetails};

pub(crate) use area::{Flattener, inside};
use forest::Forest;
pub(crate) use index::{Lines, Side, Tolerances};
use reading::{Mode, Reading};
use trace::Tracing;

use crate::curve::refit;
use crate::error::Refusal;
use crate::layers::Purpose;
use crate::picture::View;
use crate::plausible::wrong_unit;
use crate::sketch::Sketch;
use crate::{Grain, ImportedNest, Nest, Part, Settings};

/// The parts of a drawing, one for each copy and without names.
pub(crate) fn parts(file: &std::path::Path, sketch: Sketch, settings: &Settings) -> Result<View, Refusal> {
    let mut reading = Reading::new(file, sketch, Mode::Parts, settings)?;
    let tracing = reading.contours()?;
    let forest = &tracing.forest;
    let (faults, is_spoilt) = faults::find(&tracing, &reading.tolerances);
    let mut work = reading.work(forest, faults.is_empty())?;

    let (mut view, outlines) = (View::default(), forest.outlines());
    for &outline in outlines.iter().filter(|&&outline| !is_spoilt[outline]) {
        let corner = forest.rings[outline].bounds.min;
        let to_origin = Pose { position: -corner, ..Pose::default() };
        let (mut details, mut marks) = (PartDetails::default(), Vec::new());
        details.features = styles(forest, outline, &reading.sketch);
        for feature in
            work.parts.remove(&outline).unwrap_or_default().iter().map(|feature| feature.transformed(to_origin))
        {
            if feature.operation == Operation::Mark && !feature.underside {
                marks.push(Mark { path: feature.path, layer: feature.style.layer.clone() });
                details.features.mark_styles.push(feature.style);
            } else {
                details.features.features.push(feature);
            }
        }
        let shape = forest.shape(outline).transformed(to_origin);
        view.parts.push(Part { name: String::new(), shape, marks, quantity: 1, grain: Grain::Free });
        view.details.push(details);
        view.positions.push(corner);
    }
    if view.parts.is_empty() && faults.is_empty() {
        return Err(reading.nothing_to_cut());
    }
    let sketch = &mut reading.sketch;
    if let Some(&pinch) = forest.pinches.first() {
        sketch.warn_at("pinch", pinch, |place| format!("a hole touches its outline or another hole at {place}"));
    }
    if view.parts.len() < outlines.len() {
        let count = outlines.len() - view.parts.len();
        sketch.warn("parts-left-out", format!("left out, for a defect in or around them: {count} x closed contour"));
    }
    if view.parts.is_empty() {
        // A wrong unit widens hairline gaps too, so it may be the cause of the defects.
        let extent = tracing.lines().map(Path::bounds).reduce(Bounds::union);
        sketch.warnings.extend(wrong_unit(extent.into_iter(), sketch.scale, false));
    }
    let spoilt = forest.rings.iter().zip(is_spoilt).filter(|(_, is_spoilt)| *is_spoilt);
    view.rejected = spoilt.map(|(ring, _)| &ring.path).chain(tracing.lines()).cloned().collect();
    view.troubles = reading.defects(faults);
    (view.layers, view.lines) = reading.layers(&tracing).into_iter().unzip();
    let Reading { sketch, left_out, .. } = reading;
    let unused = sketch.strokes.iter().filter(|stroke| sketch.purpose(stroke).usage().operation().is_none());
    view.ignored = unused.chain(&left_out).chain(&work.homeless).map(|stroke| stroke.path.clone()).collect();
    (view.scale, view.to_file, view.diagnostics) = (sketch.scale, Some(sketch.to_file), sketch.warnings);
    Ok(view)
}

/// Everything in a drawing, where it is.
pub(crate) fn nest(file: &std::path::Path, sketch: Sketch, settings: &Settings) -> Result<ImportedNest, Refusal> {
    let mut reading = Reading::new(file, sketch, Mode::InPlace, settings)?;
    let tracing = reading.contours()?;
    let forest = &tracing.forest;
    let (faults, _) = faults::find(&tracing, &reading.tolerances);
    let mut work = reading.work(forest, faults.is_empty())?;
    let (sketch, tolerances) = (&mut reading.sketch, &reading.tolerances);
    if !tolerances.is_nest {
        let sizes = forest.rings.iter().map(|ring| ring.bounds).chain(tracing.lines().map(Path::bounds));
        sketch.warnings.extend(wrong_unit(sizes, sketch.scale, false));
    }
    let stock = Tracing::new(sketch.strokes_for(Purpose::Stock), tolerances).forest;
    let outlines = forest.outlines();
    let features = outlines.iter().map(|&outline| {
        let mut features = styles(forest, outline, sketch);
        features.features = work.parts.remove(&outline).unwrap_or_default();
        features.features.retain(|feature| feature.operation != Operation::Mark || feature.underside);
        features
    });
    let features = features.collect();
    // Nothing moves, so marks and slits may lie anywhere.
    let marks: Vec<_> = attach::lines(sketch, Purpose::Mark, tolerances)
        .into_iter()
        .filter(|line| !sketch.pens[line.pen].meaning.underside)
        .collect();
    let mark_styles = marks.iter().map(|line| sketch.pens[line.pen].style.clone()).collect();
    let slits = work.homeless.iter().filter(|line| sketch.purpose(line) == Purpose::Slit).map(|line| line.path.clone());
    let nest = Nest {
        shapes: outlines.iter().map(|&outline| forest.shape(outline)).collect(),
        lines: tracing.lines().map(|path| refit(path, tolerances.curve)).chain(slits).collect(),
        marks: marks
            .into_iter()
            .map(|line| Mark { path: line.path, layer: sketch.pens[line.pen].style.layer.clone() })
            .collect(),
        stock: (!stock.rings.is_empty()).then(|| stock.shape(0)),
        troubles: reading.defects(faults),
        warnings: Vec::new(),
    };
    if nest.shapes.is_empty() && nest.lines.is_empty() && nest.marks.is_empty() {
        return Err(reading.nothing_to_cut());
    }
    Ok(ImportedNest { nest, features, mark_styles, diagnostics: reading.sketch.warnings })
}

/// The styles of the contours of a part.
fn styles(forest: &Forest, outline: usize, sketch: &Sketch) -> Features {
    let mut features = Features::default();
    features.contour_styles = forest.contours(outline).map(|ring| sketch.pens[ring.pen].style.clone()).collect();
    features
}
