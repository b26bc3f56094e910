//! From a job on true curves to the problem on polygons that solvers see.

mod fit;
mod holes;
#[cfg(test)]
mod tests;

use offcut_geometry::{Bounds, Orientation, Point, Polygon, Shape, offset};
use offcut_plugin::{self as plugin, Placement, Problem, Sheet, Solution};
use rayon::prelude::*;

use self::fit::{FitTest, Verdict};
use self::holes::SmallestPart;
use crate::{Job, Part, Supply};

/// How far a polygon may stand off the true curve, in millimetres, for shapes of ordinary size.
const TOLERANCE: f64 = 0.05;
/// The least and the most tolerance, as fractions of a shape's diagonal: a huge disc gets no more than about 190
/// vertices, and a tiny one no fewer than 24.
const TOLERANCE_FRACTIONS: (f64, f64) = (5e-5, 3e-3);
/// The least tolerance of what is grown or shrunk, as a fraction of the distance. It gives a square corner four
/// vertices at most.
const CORNER_FRACTION: f64 = 0.02;
/// A distance above this fraction of a shape's diagonal makes most of its outline corners, which then decide what
/// fits. They get the second fraction, and a whole turn about 160 vertices.
const LARGE_DISTANCE: (f64, f64) = (0.25, 2e-4);
/// The fraction of [`Job::rounding_error`] that solvers may use.
const SLACK_FRACTION: f64 = 2.0 / 3.0;

/// A job made ready for solvers.
#[derive(Clone, Debug, PartialEq)]
pub struct Prepared {
    /// What solvers see. Its stock has the job's indices; its parts do not.
    pub problem: Problem,
    /// The job's indices of the parts that fit no stock in any orientation allowed.
    pub misfits: Vec<usize>,
    /// The job's index of each part of the problem, in rising order.
    job_parts: Vec<usize>,
}

impl Prepared {
    /// The job's index of the problem's `part`.
    pub fn job_part(&self, part: usize) -> Option<usize> {
        self.job_parts.get(part).copied()
    }

    /// A solver's answer with the job's part indices. An index that the problem does not have becomes one that
    /// the job does not have, for the verifier to refuse.
    pub fn to_job(&self, solution: &Solution) -> Solution {
        self.renumber_for_job(solution.clone())
    }

    /// [`Self::to_job`] without a copy.
    pub(crate) fn renumber_for_job(&self, mut solution: Solution) -> Solution {
        for placement in solution.sheets.iter_mut().flat_map(|sheet| &mut sheet.placements) {
            placement.part = self.job_part(placement.part).unwrap_or(usize::MAX);
        }
        solution
    }

    /// A layout of the job with the problem's part indices, less the parts that the problem leaves out.
    pub fn to_problem(&self, solution: &Solution) -> Solution {
        let placement = |placement: &Placement| {
            Some(Placement { part: self.job_parts.binary_search(&placement.part).ok()?, ..*placement })
        };
        let sheet = |sheet: &Sheet| Sheet {
            stock: sheet.stock,
            placements: sheet.placements.iter().filter_map(placement).collect(),
        };
        Solution { sheets: solution.sheets.iter().map(sheet).collect() }
    }
}

/// Turns a valid job into polygons that contain the true parts and lie within the true stock. Parts that fit
/// nowhere, and those of which none are wanted, are left out. So are a part's holes that no part fits, if it has many.
pub fn prepare(job: &Job) -> Prepared {
    let slack = SLACK_FRACTION * job.rounding_error();
    let stocks = stocks(job);
    let (fit_test, smallest) = (FitTest::new(&stocks, slack), SmallestPart::of(job));
    let wanted = job.parts.par_iter().enumerate().filter(|(_, part)| part.quantity > 0);
    let (misfits, (job_parts, parts)): (Vec<usize>, (Vec<usize>, Vec<plugin::Part>)) =
        wanted.partition_map(|(index, part)| {
            match solver_part(job, part, &smallest.fill_holes(&part.shape), &fit_test) {
                Some(part) => rayon::iter::Either::Right((index, part)),
                None => rayon::iter::Either::Left(index),
            }
        });
    let tolerances = job_parts.iter().map(|&index| tolerance_for(job, &job.parts[index].shape, 0.5 * job.spacing));
    let mut tolerance = tolerances.fold(0.0, f64::max);
    if let Supply::Sheets(sheets) = &job.supply {
        let shaped = sheets.iter().zip(&stocks).filter(|(_, stock)| !stock.rectangle);
        tolerance = shaped.map(|(sheet, _)| tolerance_for(job, &sheet.shape, job.margin)).fold(tolerance, f64::max);
    }
    let Job { objective, spacing, margin, guillotine, .. } = *job;
    let problem = Problem { objective, parts, stocks, spacing, margin, guillotine, tolerance, slack, start: None };
    Prepared { problem, misfits, job_parts }
}

/// The tolerance for `shape` when it is grown or shrunk by `distance`.
fn tolerance_for(job: &Job, shape: &Shape, distance: f64) -> f64 {
    let (size, (least, most)) = (shape.bounds().diagonal(), TOLERANCE_FRACTIONS);
    let corner = if distance > LARGE_DISTANCE.0 * size { LARGE_DISTANCE.1 } else { CORNER_FRACTION };
    (TOLERANCE / job.units.millimetres()).max(least * size).min(most * size).max(corner * distance)
}

/// A polygon round `shape` that has the true bounding box when both are turned by `degrees`.
fn touching_when_turned(shape: &Shape, degrees: f64, tolerance: f64) -> Polygon {
    let turned = shape.transformed(Orientation::rotated(degrees).into());
    offset::outside(&turned, 0.0, tolerance).transformed(Orientation::rotated(-degrees).into())
}

/// `part` with the given `shape`, unless it fits no stock.
fn solver_part(job: &Job, part: &Part, shape: &Shape, fit_test: &FitTest) -> Option<plugin::Part> {
    let (padding, tolerance) = (0.5 * job.spacing, tolerance_for(job, shape, 0.0));
    let polygon = offset::outside(shape, 0.0, tolerance);
    let polygon = match fit_test.judge(part, &polygon, tolerance) {
        Verdict::Fits => polygon,
        Verdict::FitsOnlyTurnedBy(degrees) => touching_when_turned(shape, degrees, tolerance),
        Verdict::Unplaceable => return None,
    };
    let grown = || offset::outside(shape, padding, tolerance_for(job, shape, padding));
    Some(plugin::Part {
        name: part.name.clone(),
        padded: if padding > 0.0 { grown() } else { polygon.clone() },
        polygon,
        bounds: part.shape.bounds(),
        area: part.shape.area(),
        rectangle: part.shape.is_rectangle(),
        exact: padding == 0.0 && part.shape.is_straight(),
        quantity: part.quantity,
        min_quantity: job.required(part),
        value: part.value(),
        rotations: part.rotations.clone(),
        mirror: part.mirror,
    })
}

fn stocks(job: &Job) -> Vec<plugin::Stock> {
    match &job.supply {
        Supply::Strip { height } => {
            // Long enough for all the parts in a row, however they are turned.
            let reach = |part: &Part| f64::from(part.quantity) * (part.shape.bounds().diagonal() + 2.0 * job.spacing);
            let length = (1.1 * job.parts.iter().map(reach).sum::<f64>()).max(*height).ceil() + 2.0 * job.margin;
            vec![solver_stock(job, &Shape::rectangle(length, *height), Some(1), length * height)]
        }
        Supply::Sheets(sheets) => {
            sheets.iter().map(|sheet| solver_stock(job, &sheet.shape, sheet.quantity, sheet.cost())).collect()
        }
    }
}

fn solver_stock(job: &Job, shape: &Shape, quantity: Option<u32>, cost: f64) -> plugin::Stock {
    let plain = shape.is_straight() && shape.flatten(0.0).is_rectangle();
    let usable = if plain {
        let inner = Some(shape.bounds().grown(-job.margin)).filter(|inner| inner.width().min(inner.height()) > 0.0);
        inner.map(Polygon::from).into_iter().collect()
    } else {
        offset::inside(shape, job.margin, tolerance_for(job, shape, job.margin))
    };
    // An empty box has infinite corners, which not every plugin's number format can carry.
    let nothing = Bounds::of([Point::ZERO]);
    let bounds = usable.iter().map(Polygon::bounds).reduce(Bounds::union).unwrap_or(nothing);
    plugin::Stock { rectangle: plain && !usable.is_empty(), usable, bounds, quantity, cost }
}
