//! Checks a layout on the true lines and arcs, without the polygons that solvers work on.
//!
//! Two parts clash if they come closer than the spacing by more than [`Job::rounding_error`]. Where they may
//! touch, they clash if a point of one is deeper than that inside the other, or if their edges cross with
//! more than that to spare. The world around the stock is treated as one more part, with the margin as its
//! spacing.
//!
//! ```
//! use offcut_core::geometry::{Orientation, Point, Shape};
//! use offcut_core::{Job, Part, Placement, Sheet, Supply, verify::verify};
//!
//! let tile = Part { quantity: 2, ..Part::new("tile", Shape::rectangle(10.0, 10.0)) };
//! let job = Job::new(Supply::Strip { height: 10.0 }, vec![tile]);
//! let at = |x| Placement { part: 0, pose: Orientation::default().at(Point::new(x, 0.0)) };
//! assert!(verify(&job, &[Sheet { stock: 0, placements: vec![at(0.0), at(10.0)] }]).is_empty());
//! assert!(!verify(&job, &[Sheet { stock: 0, placements: vec![at(0.0), at(9.9)] }]).is_empty());
//! ```

mod body;
mod clash;
mod curve;
mod fault;

use offcut_geometry::{Bounds, Point, Pose, Shape};
use offcut_plugin::{Placement, Sheet};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use self::body::Body;
pub(crate) use self::clash::self_contact;
use self::clash::{Placed, clash};
pub use self::fault::{Fault, Instance};
use crate::guillotine::CutTree;
use crate::layout::PartBounds;
use crate::{Job, Supply};

/// No more clashes than this are looked for on one sheet: a heap of parts has quadratically many.
const MAX_CLASHES: usize = 100;

/// How many rounding errors from the origin a part may lie. Farther out, an `f64` is too coarse to check it.
const MAX_POSITION: f64 = 1e14;

/// The faults of `sheets` as a layout of `job`; none if it is valid and complete.
pub fn verify(job: &Job, sheets: &[Sheet]) -> Vec<Fault> {
    Verifier::new(job).verify(sheets)
}

/// A job's shapes, indexed once for checking many layouts.
pub struct Verifier<'a> {
    job: &'a Job,
    rounding: f64,
    parts: Vec<Body>,
    /// The world around each kind of sheet.
    surroundings: Vec<Body>,
}

impl<'a> Verifier<'a> {
    /// Indexes a job that [`validate`](crate::validate::validate) accepts, in time linear in its vertices.
    pub fn new(job: &'a Job) -> Self {
        let parts = job.parts.iter().map(|part| Body::new(&part.shape)).collect();
        let surroundings = job.stocks().iter().map(|stock| Body::around(&stock.shape)).collect();
        Self { job, rounding: job.rounding_error(), parts, surroundings }
    }

    /// The faults of `sheets`; none if they are valid and complete.
    pub fn verify(&self, sheets: &[Sheet]) -> Vec<Fault> {
        let mut faults = self.unusable(sheets);
        if !faults.is_empty() {
            return faults;
        }
        let mut part_bounds = PartBounds::new(self.job);
        for (index, sheet) in sheets.iter().enumerate() {
            let boxes = sheet.placements.iter().map(|placement| part_bounds.of(placement)).collect();
            let check = SheetCheck { verifier: self, index, sheet, boxes };
            faults.extend(check.orientations());
            faults.extend(check.off_stock().take(MAX_CLASHES));
            faults.extend(check.clashes());
            faults.extend(check.guillotine());
        }
        faults.extend(self.supply(sheets));
        faults.extend(self.quantities(sheets));
        faults
    }

    /// The faults that leave nothing to measure.
    fn unusable(&self, sheets: &[Sheet]) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (index, sheet) in sheets.iter().enumerate() {
            if sheet.stock >= self.supplies().len() {
                faults.push(Fault::UnknownStock { sheet: index, stock: sheet.stock });
            }
            for (number, Placement { part, pose }) in sheet.placements.iter().enumerate() {
                let in_range = pose.position.length() < MAX_POSITION * self.rounding;
                if *part >= self.parts.len() {
                    faults.push(Fault::UnknownPart { sheet: index, part: *part });
                } else if !(in_range && pose.orientation.rotation.is_finite()) {
                    let part = self.job.parts[*part].name.clone();
                    faults.push(Fault::BadPose(Instance { sheet: index, placement: number, part }));
                }
            }
        }
        faults
    }

    /// How many there are of each kind of stock.
    fn supplies(&self) -> Vec<u32> {
        match &self.job.supply {
            Supply::Strip { .. } => vec![1],
            Supply::Sheets(stocks) => stocks.iter().map(|stock| stock.quantity.unwrap_or(u32::MAX)).collect(),
        }
    }

    fn supply(&self, sheets: &[Sheet]) -> impl Iterator<Item = Fault> {
        self.supplies().into_iter().enumerate().filter_map(|(stock, supply)| {
            let used = sheets.iter().filter(|sheet| sheet.stock == stock).count() as u32;
            (used > supply).then_some(Fault::StockExceeded { stock, used, supply })
        })
    }

    fn quantities(&self, sheets: &[Sheet]) -> impl Iterator<Item = Fault> {
        self.job.parts.iter().zip(self.job.placed_counts(sheets)).filter_map(|(part, placed)| {
            let required = self.job.required(part);
            if placed > part.quantity {
                return Some(Fault::Surplus { part: part.name.clone(), placed, wanted: part.quantity });
            }
            (placed < required).then(|| Fault::Shortfall { part: part.name.clone(), placed, required })
        })
    }
}

/// The checks on one sheet.
struct SheetCheck<'a> {
    verifier: &'a Verifier<'a>,
    index: usize,
    sheet: &'a Sheet,
    /// Of each placed part.
    boxes: Vec<Bounds>,
}

impl SheetCheck<'_> {
    fn instance(&self, placement: usize) -> Instance {
        let part = self.verifier.job.parts[self.sheet.placements[placement].part].name.clone();
        Instance { sheet: self.index, placement, part }
    }

    fn placed(&self, placement: usize) -> Placed<'_> {
        let Placement { part, pose } = self.sheet.placements[placement];
        Placed { body: &self.verifier.parts[part], motion: pose.into() }
    }

    fn orientations(&self) -> impl Iterator<Item = Fault> {
        self.sheet.placements.iter().enumerate().filter_map(|(number, placement)| {
            let (part, orientation) = (&self.verifier.job.parts[placement.part], placement.pose.orientation);
            if orientation.mirror && !part.mirror {
                return Some(Fault::Mirror(self.instance(number)));
            }
            let allowed = part.rotations.allows(orientation.rotation);
            (!allowed).then(|| Fault::Rotation(self.instance(number), orientation.rotation))
        })
    }

    fn off_stock(&self) -> impl Iterator<Item = Fault> {
        let Verifier { job, rounding, surroundings, .. } = self.verifier;
        let (frame, plain) = match &job.supply {
            Supply::Strip { height } => (Bounds::from_size(f64::INFINITY, *height), true),
            Supply::Sheets(stocks) => {
                let shape: &Shape = &stocks[self.sheet.stock].shape;
                (shape.bounds(), shape.holes.is_empty() && shape.outline.vertices.len() == 4 && shape.is_rectangle())
            }
        };
        let frame = frame.grown(rounding - job.margin);
        self.boxes.iter().enumerate().filter_map(move |(number, bounds)| {
            let on_true_edge = || {
                let world = Placed { body: &surroundings[self.sheet.stock], motion: Pose::default().into() };
                clash(self.placed(number), world, job.margin, *rounding)
            };
            let outside: Option<Point> = [bounds.min, bounds.max].into_iter().find(|&corner| !frame.contains(corner));
            let at = if plain { outside } else { on_true_edge().or(outside) }?;
            Some(Fault::OffStock { instance: self.instance(number), at })
        })
    }

    fn clashes(&self) -> Vec<Fault> {
        let Verifier { job, rounding, .. } = self.verifier;
        // Parts whose boxes keep the spacing, within rounding, keep it themselves.
        let reach = self.boxes.iter().map(|bounds| bounds.grown(0.5 * (job.spacing - rounding)));
        let envelopes: Vec<AABB<[f64; 2]>> =
            reach.map(|bounds| AABB::from_corners(bounds.min.into(), bounds.max.into())).collect();
        let entries = envelopes.iter().zip(0..).map(|(&envelope, number)| GeomWithData::new(envelope.into(), number));
        let tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>> = RTree::bulk_load(entries.collect());
        let pairs = envelopes.iter().enumerate().flat_map(|(first, &envelope)| {
            let neighbours = tree.locate_in_envelope_intersecting(envelope).map(|entry| entry.data);
            neighbours.filter(move |&second| first < second).map(move |second| (first, second))
        });
        let faults = pairs.filter_map(|(first, second)| {
            let at = clash(self.placed(first), self.placed(second), job.spacing, *rounding)?;
            Some(Fault::TooClose { first: self.instance(first), second: self.instance(second), at })
        });
        faults.take(MAX_CLASHES).collect()
    }

    fn guillotine(&self) -> Option<Fault> {
        self.verifier.job.guillotine?;
        let cause = CutTree::of_sheet(self.verifier.job, self.sheet).err()?;
        Some(Fault::NotGuillotine { sheet: self.index, cause })
    }
}
