//! A drawing that is nested already, as a layout of one sheet.

use std::path::Path;

use offcut_cam::{Machine, Nest, Process};
use offcut_core::geometry::{Bounds, Mark, Point, Polygon, Pose, Shape};
use offcut_core::{Job, Layout, Part, Placement, Sheet, Stock, Summary, Supply};
use offcut_import::{Trouble, TroubleKind};
use offcut_model::text::counted;
use offcut_model::{Details, Diagnostic, PartDetails};

use crate::{Context, Error, Settings};

/// Reads `file` where it is drawn. The layout is for drawing the result; the nest is what is cut.
pub(super) fn read(
    file: &Path,
    machine: &Machine,
    settings: &Settings,
    context: &Context,
) -> Result<(Layout, Details, Nest), Error> {
    let mut reading = settings.input.import_settings();
    reading.cancel = context.cancel.clone();
    // A scoring wheel follows whatever is drawn, so nothing is guessed for it.
    reading.guess &= machine.process != Process::Score;
    let (options, open_lines) = (&reading.options, settings.cutting.open_lines);
    let imported = offcut_import::load_in_place(file, &reading)?;
    context.warn(&imported.diagnostics);
    let (mut drawn, mut details) = (imported.nest, Details::default());
    for features in imported.features.into_iter().filter(|_| machine.process != Process::Score) {
        let mut part = PartDetails::default();
        part.features = features;
        details.parts.push(part);
    }
    if machine.process == Process::Score {
        // To a wheel, closed lines are no different from open ones.
        drawn.lines.extend(drawn.shapes.drain(..).flat_map(|shape| shape.holes.into_iter().chain([shape.outline])));
    } else {
        refuse_unclear(&drawn.troubles, open_lines, options.skip_troubles, context)?;
        if !open_lines && !drawn.lines.is_empty() {
            let message = format!("leaving out {}; --open-lines cuts them", counted(drawn.lines.len(), "open line"));
            context.warn([&Diagnostic::new("open-lines", message).in_file(file)]);
            drawn.lines.clear();
        }
    }
    if drawn.shapes.is_empty() && drawn.lines.is_empty() {
        return Err(Diagnostic::new("nothing-to-cut", "there is nothing to cut").in_file(file).into());
    }
    let extents = drawn.shapes.iter().map(Shape::bounds).chain(drawn.lines.iter().map(|line| line.bounds()));
    let table = Shape::from(&Polygon::from(extents.fold(Bounds::of([Point::ZERO]), Bounds::union)));
    let stock = Stock::new(drawn.stock.clone().unwrap_or(table));
    let parts: Vec<Part> =
        drawn.shapes.into_iter().zip(1..).map(|(shape, number)| Part::new(format!("part {number}"), shape)).collect();

    let mut nest = Nest::default();
    nest.placements = (0..parts.len()).map(|part| Placement { part, pose: Pose::default() }).collect();
    nest.marks = drawn.marks.into_iter().map(|mark| mark.path).collect();
    nest.mark_styles = imported.mark_styles;
    (nest.stock, nest.lines) = (drawn.stock, drawn.lines);
    let sheets = vec![Sheet { stock: 0, placements: nest.placements.clone() }];
    let layout = Layout { job: Job::new(Supply::Sheets(vec![stock]), parts), sheets, summary: Summary::default() };
    Ok((layout, details, nest))
}

/// The marks of `nest` that belong to no part.
pub(super) fn marks(nest: &Nest) -> Vec<Mark> {
    nest.marks.iter().map(|path| Mark { path: path.clone(), layer: String::new() }).collect()
}

/// Refuses a drawing in which the inside of a part cannot be told from the outside, unless the user said what to do.
fn refuse_unclear(defects: &[Trouble], open_lines: bool, skip: bool, context: &Context) -> Result<(), Error> {
    let is_open_line = |defect: &Trouble| matches!(defect.kind, TroubleKind::OpenEnd | TroubleKind::Branch);
    for defect in defects.iter().filter(|defect| !(open_lines && is_open_line(defect))) {
        let mut diagnostic = defect.diagnostic();
        if skip {
            context.warn([&diagnostic]);
            continue;
        }
        diagnostic.message += match defect.kind {
            TroubleKind::Gap { .. } => "; close it, or raise --join-tolerance",
            _ if is_open_line(defect) => "; --open-lines cuts such lines, and --skip-defects leaves them out",
            _ => "; mend the drawing, or leave that out with --skip-defects",
        };
        return Err(diagnostic.into());
    }
    Ok(())
}
