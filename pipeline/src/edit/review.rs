//! Checks a draft, and turns it into a start for the search or into a result.

use std::collections::HashSet;

use offcut_core::geometry::Point;
use offcut_core::score::{score, summarise};
use offcut_core::verify::{Fault, Instance, verify};
use offcut_core::{Job, Layout, Objective, Sheet, Summary};
use offcut_model::Diagnostic;
use serde::Serialize;

use super::Draft;
use crate::check::diagnostic;
use crate::{Error, ErrorKind, MaterialJob, MaterialResult, Order, Outcome};

/// A rule that a draft breaks.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayoutFault {
    /// As in a [`Diagnostic`].
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// The index of the sheet.
    pub sheet: Option<usize>,
    /// The indices on that sheet of the parts at fault.
    pub placements: Vec<usize>,
    /// A point on the sheet that shows it.
    pub at: Option<Point>,
}

/// The figures of one or more layouts. They add up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The sheets that have a part.
    pub sheets: usize,
    /// The cost, length or value.
    pub objective: f64,
    /// The required copies that are not placed.
    pub missing: u64,
    part_area: f64,
    stock_area: f64,
    spare_area: f64,
}

impl Figures {
    /// Of `sheets`, whose indices are those of `job`.
    pub fn of(job: &Job, sheets: &[Sheet]) -> Self {
        let sheets = occupied(sheets);
        let (score, density) = (score(job, &sheets), summarise(job, &sheets, "", None).density);
        let counts = job.parts.iter().zip(job.placed_counts(&sheets)).filter(|(_, placed)| *placed > 0);
        let part_area: f64 = counts.map(|(part, placed)| part.shape.area() * f64::from(placed)).sum();
        let stock_area = if density > 0.0 { part_area / density } else { 0.0 };
        let (objective, missing) = (score.objective, score.missing);
        Self { sheets: sheets.len(), objective, missing, part_area, stock_area, spare_area: score.remnant }
    }

    /// The parts' area as a fraction of the stock used.
    pub fn utilisation(&self) -> f64 {
        if self.stock_area > 0.0 { self.part_area / self.stock_area } else { 0.0 }
    }

    /// The same, without the largest free end of a sheet. It still rises when the number of sheets no longer falls.
    pub fn compactness(&self) -> f64 {
        Self { stock_area: self.stock_area - self.spare_area, ..*self }.utilisation()
    }
}

impl std::iter::Sum for Figures {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, next| Self {
            sheets: sum.sheets + next.sheets,
            objective: sum.objective + next.objective,
            missing: sum.missing + next.missing,
            part_area: sum.part_area + next.part_area,
            stock_area: sum.stock_area + next.stock_area,
            spare_area: sum.spare_area + next.spare_area,
        })
    }
}

/// What [`Draft::review`] found for one material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// The draft's sheets, with the job's indices.
    pub sheets: Vec<Sheet>,
    /// Their figures.
    pub figures: Figures,
    /// The utilisation of each.
    pub utilisations: Vec<f64>,
    /// What keeps them from being cut. Parts that are left over do not.
    pub faults: Vec<LayoutFault>,
}

impl Draft {
    /// Verifies each material. The draft must have been [fitted](Self::fitted) to `order`, as for all that follows.
    pub fn review(&self, order: &Order) -> Vec<Review> {
        // Materials may share limited stock, so each has only what those before it leave.
        let mut used = vec![0; order.materials[0].job.stocks().len()];
        let review = |(material, own): (&super::DraftMaterial, &MaterialJob)| {
            let sheets = material.indexed(own);
            let faults = verify(&own.job, &sheets).into_iter().filter(|fault| !fault.is_shortfall());
            let mut faults: Vec<Fault> = faults.filter(|fault| !is_of_sheet_supply(&own.job, fault)).collect();
            for (stock, kind) in own.job.stocks().iter().enumerate() {
                let count = sheets.iter().filter(|sheet| sheet.stock == stock && !sheet.placements.is_empty()).count();
                used[stock] += count as u32;
                let exceeded = kind.quantity.filter(|&supply| count > 0 && used[stock] > supply);
                faults.extend(exceeded.map(|supply| Fault::StockExceeded { stock, used: used[stock], supply }));
            }
            let figures = Figures::of(&own.job, &sheets);
            let areas: Vec<f64> = own.job.parts.iter().map(|part| part.shape.area()).collect();
            let utilisation = |sheet: &Sheet| match own.job.stocks().get(sheet.stock) {
                Some(stock) => {
                    sheet.placements.iter().map(|placed| areas[placed.part]).sum::<f64>() / stock.shape.area()
                }
                None => figures.utilisation(),
            };
            let utilisations = sheets.iter().map(utilisation).collect();
            Review { figures, utilisations, faults: faults.iter().map(located).collect(), sheets }
        };
        self.materials.iter().zip(&order.materials).map(review).collect()
    }

    /// Makes the search of `order` go on from this draft, less the parts that are at fault. A material with a fault
    /// that is no one part's starts anew.
    pub fn start(&self, order: &mut Order) -> Result<(), Error> {
        let reviews = self.review(order);
        for ((material, review), own) in self.materials.iter().zip(reviews).zip(&mut order.materials) {
            let is_pinned = |sheet: usize, placement: usize| material.sheets[sheet].placements[placement].pinned;
            let culprit = |fault: &LayoutFault| {
                let sheet = fault.sheet?;
                Some((sheet, *fault.placements.iter().rev().find(|&&placement| !is_pinned(sheet, placement))?))
            };
            let dropped: HashSet<(usize, usize)> = review.faults.iter().filter_map(culprit).collect();
            let mut sheets: Vec<(bool, Sheet)> = Vec::new();
            for (index, sheet) in review.sheets.iter().enumerate() {
                let kept = sheet.placements.iter().zip(0..).filter(|&(_, number)| !dropped.contains(&(index, number)));
                let is_free = material.sheets[index].placements.iter().all(|placed| !placed.pinned);
                sheets.push((is_free, Sheet { stock: sheet.stock, placements: kept.map(|(kept, _)| *kept).collect() }));
            }
            // The search puts pinned sheets first.
            sheets.sort_by_key(|(is_free, _)| *is_free);
            let sheets = occupied(&sheets.into_iter().map(|(_, sheet)| sheet).collect::<Vec<_>>());
            if crate::check::first_fault(&own.job, &sheets).is_none() {
                let summary = material.summary.clone().unwrap_or_else(|| by_hand(&own.job, &sheets));
                own.start_from(&Layout { job: own.job.clone(), sheets, summary })?;
            }
        }
        Ok(())
    }

    /// The draft as a result that can be cut and written, without its empty sheets. It fails if it has a fault.
    pub fn outcome(&self, order: &Order) -> Result<Outcome, Error> {
        let reviews = self.review(order);
        let as_diagnostic = |fault: &LayoutFault| {
            let mut diagnostic = Diagnostic::new("invalid-layout", &fault.message);
            diagnostic.code = fault.code.clone().into();
            (diagnostic.place.sheet, diagnostic.place.point) = (fault.sheet.map(|index| index + 1), fault.at);
            diagnostic
        };
        let mut faults: Vec<Diagnostic> = reviews.iter().flat_map(|review| &review.faults).map(as_diagnostic).collect();
        faults.extend(self.is_empty().then(|| Diagnostic::new("no-layout", "no part is placed yet")));
        if !faults.is_empty() {
            return Err(Error::of_all(ErrorKind::Input, faults));
        }
        let mut materials = Vec::new();
        for (index, (own, folder)) in order.materials.iter().zip(order.folder_names()).enumerate() {
            let (mut job, sheets) = (own.job.clone(), occupied(&reviews[index].sheets));
            // As after a search, the job wants just the fillers that are placed.
            for (part, placed) in own.job.placed_counts(&sheets).into_iter().enumerate() {
                if own.details.part(part).filler {
                    (job.parts[part].quantity, job.parts[part].min_quantity) = (placed, 0);
                }
            }
            let left_over = verify(&job, &sheets).iter().map(diagnostic).collect();
            let summary = self.materials[index].summary.clone().unwrap_or_else(|| by_hand(&job, &sheets));
            materials.push(MaterialResult {
                title: own.title.clone(),
                folder,
                layout: Layout { job, sheets, summary },
                details: own.details.clone(),
                machine: own.machine.clone(),
                programs: Default::default(),
                warnings: left_over,
                failures: Vec::new(),
            });
        }
        let (warnings, inputs) = (order.warnings.clone(), order.inputs.clone());
        Ok(Outcome { materials, warnings, inputs, lacks_stock: order.lacks_stock })
    }
}

/// Whether `fault` counts sheets. The verifier counts the empty ones too, and knows of no other material.
fn is_of_sheet_supply(job: &Job, fault: &Fault) -> bool {
    matches!(fault, Fault::StockExceeded { .. }) && job.objective != Objective::Strip
}

fn occupied(sheets: &[Sheet]) -> Vec<Sheet> {
    sheets.iter().filter(|sheet| !sheet.placements.is_empty()).cloned().collect()
}

fn by_hand(job: &Job, sheets: &[Sheet]) -> Summary {
    summarise(job, sheets, "manual", None)
}

fn located(fault: &Fault) -> LayoutFault {
    let instances: Vec<&Instance> = match fault {
        Fault::TooClose { first, second, .. } => vec![first, second],
        Fault::OffStock { instance, .. } => vec![instance],
        Fault::BadPose(instance) | Fault::Rotation(instance, _) | Fault::Mirror(instance) => vec![instance],
        _ => Vec::new(),
    };
    let Diagnostic { code, message, place, .. } = diagnostic(fault);
    let placements = instances.iter().map(|instance| instance.placement).collect();
    LayoutFault { code: code.into(), message, sheet: place.sheet.map(|number| number - 1), placements, at: place.point }
}
