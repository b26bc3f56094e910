//! Nests round pinned parts: first in the free space of their sheets, and then on other stock.

use std::collections::BTreeMap;

use offcut_core::free_space::FreeSpace;
use offcut_core::host::Nested;
use offcut_core::{Job, Objective, Placement, Sheet, Supply};
use offcut_model::{Details, Diagnostic};

use super::priorities;
use super::search::{Searcher, of_sheets};
use crate::Error;
use crate::check::first_fault;
use crate::error::prefixed;

/// The best layout of `job` that has its pins, or `start` if that has them too and is better.
pub(super) fn nest(
    searcher: &mut Searcher,
    job: &Job,
    details: &Details,
    start: Option<&[Sheet]>,
) -> Result<Nested, Error> {
    let pinned = pinned_sheets(details)?;
    if let Some(fault) = first_fault(job, &pinned) {
        return Err(prefixed("the pinned parts are not valid", fault).into());
    }
    let rest = remainder(job, &pinned);
    let space = FreeSpace::new(job, &pinned, &[]);
    let part_area: f64 = rest.parts.iter().map(|part| f64::from(part.quantity) * part.shape.area()).sum();
    let has_other_stock = rest.stocks().iter().any(|stock| stock.quantity != Some(0));
    // The pinned sheets get the fraction of the time that they could hold of the parts, but leave some for the rest.
    let fraction = if has_other_stock { (space.area() / part_area).clamp(0.1, 0.8) } else { 1.0 };
    let (objective, parts) = match priorities::weighted_parts(&rest, details) {
        Some(weighted) => (Objective::Value, weighted),
        None if job.objective == Objective::Value => (Objective::Value, rest.parts),
        None => (Objective::Sheets, rest.parts),
    };
    let (mut sheets, mut solver) = searcher.fill(job, &space, parts, objective, fraction)?;

    let mut misfits = Vec::new();
    if has_other_stock {
        let after_pinned = |others: &[Sheet]| [&sheets, others].concat();
        let others = priorities::nest(searcher, &remainder(job, &sheets), details, None, Some((job, &after_pinned)))?;
        if !others.sheets.is_empty() {
            solver = others.summary.solver;
        }
        sheets.extend(others.sheets);
        misfits = others.misfits;
    }
    if let Some(fault) = first_fault(job, &sheets) {
        return Err(prefixed("the layout round the pinned parts is not valid", fault).into());
    }
    let is_usable = |start: &&[Sheet]| keeps(start, &pinned) && first_fault(job, start).is_none();
    Ok(match start.filter(is_usable).filter(|start| !priorities::is_better(job, details, &sheets, start)) {
        Some(start) => Nested { misfits, ..of_sheets(job, start.to_vec(), "") },
        None => Nested { misfits, ..of_sheets(job, sheets, &solver) },
    })
}

/// The sheets that have pins, with nothing else on them.
fn pinned_sheets(details: &Details) -> Result<Vec<Sheet>, Error> {
    let mut sheets: BTreeMap<usize, Sheet> = BTreeMap::new();
    for pin in &details.pins {
        let sheet = sheets.entry(pin.sheet).or_insert_with(|| Sheet { stock: pin.stock, placements: Vec::new() });
        if sheet.stock != pin.stock {
            return Err(Diagnostic::new("bad-pin", "two pins on the same sheet name different stock").into());
        }
        sheet.placements.push(Placement { part: pin.part, pose: pin.pose });
    }
    Ok(sheets.into_values().collect())
}

/// Whether `sheets` begin with the `pinned` ones, and have each pinned part in its place.
fn keeps(sheets: &[Sheet], pinned: &[Sheet]) -> bool {
    let holds = |(sheet, pins): (&Sheet, &Sheet)| {
        sheet.stock == pins.stock && pins.placements.iter().all(|pin| sheet.placements.contains(pin))
    };
    sheets.len() >= pinned.len() && sheets.iter().zip(pinned).all(holds)
}

/// `job` less the parts and the stock that `sheets` use.
fn remainder(job: &Job, sheets: &[Sheet]) -> Job {
    let mut rest = job.clone();
    for (part, placed) in rest.parts.iter_mut().zip(job.placed_counts(sheets)) {
        (part.quantity, part.min_quantity) =
            (part.quantity.saturating_sub(placed), part.min_quantity.saturating_sub(placed));
    }
    if let Supply::Sheets(stocks) = &mut rest.supply {
        for sheet in sheets {
            let quantity = &mut stocks[sheet.stock].quantity;
            *quantity = quantity.map(|quantity| quantity.saturating_sub(1));
        }
    }
    rest
}
