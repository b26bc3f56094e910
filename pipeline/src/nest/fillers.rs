//! Filler parts, which take only the space that would be scrap. They move no other part, and add no sheet.

use offcut_core::free_space::FreeSpace;
use offcut_core::remnant::remnant_with;
use offcut_core::score::summarise;
use offcut_core::{Job, Layout, Objective, Part};
use offcut_model::text::counted;
use offcut_model::{Details, Diagnostic};
use rayon::prelude::*;

use super::glass;
use super::search::Searcher;
use crate::Error;
use crate::check::first_fault;
use crate::error::prefixed;

pub(super) fn has_any(details: &Details) -> bool {
    details.parts.iter().any(|part| part.filler)
}

/// `job` with no copies of its fillers, but for those that are pinned.
pub(super) fn without(job: &Job, details: &Details) -> Job {
    let mut job = job.clone();
    for (index, part) in job.parts.iter_mut().enumerate().filter(|&(index, _)| details.part(index).filler) {
        let pinned = details.pins.iter().filter(|pin| pin.part == index).count();
        (part.quantity, part.min_quantity) = (part.quantity.min(pinned as u32), 0);
    }
    job
}

/// Fills the scrap of `layout`. Its job then wants just the fillers that were placed, so that none is left over.
pub(super) fn add(
    searcher: &mut Searcher,
    layout: &mut Layout,
    details: &Details,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let Layout { job, sheets, summary } = layout;
    let offered = |(index, (part, placed)): (usize, (&Part, u32))| {
        let quantity = if details.part(index).filler { part.quantity - placed } else { 0 };
        Part { quantity, min_quantity: 0, ..part.clone() }
    };
    let parts: Vec<Part> = job.parts.iter().zip(job.placed_counts(sheets)).enumerate().map(offered).collect();
    let keeps_offcuts = !searcher.settings.fill_offcuts;
    let offcuts: Vec<_> =
        sheets.par_iter().map(|sheet| keeps_offcuts.then(|| remnant_with(job, details, sheet)).flatten()).collect();
    let space = FreeSpace::within_length(job, sheets, &offcuts);
    let (mut filled, _) = searcher.fill(job, &space, parts, Objective::Value, 1.0)?;
    if let Some(rule) = glass::rule(job, details) {
        filled.iter_mut().zip(&*sheets).for_each(|(filled, sheet)| glass::limit_fillers(job, &rule, sheet, filled));
    }
    match first_fault(job, &filled) {
        Some(fault) => warnings.push(prefixed("the fillers are left out", fault)),
        None => *sheets = filled,
    }

    let counts = job.placed_counts(sheets);
    let mut unplaced = 0;
    for (index, part) in job.parts.iter_mut().enumerate().filter(|&(index, _)| details.part(index).filler) {
        unplaced += (part.quantity - counts[index]) as usize;
        (part.quantity, part.min_quantity) = (counts[index], 0);
    }
    if unplaced > 0 {
        let advice = if offcuts.iter().any(Option::is_some) { "; --fill-offcuts also uses the offcuts" } else { "" };
        let text = format!("the scrap has no room for {}{advice}", counted(unplaced, "more filler"));
        searcher.context.emit(crate::Event::Note { text: &text });
    }
    let with_fillers = summarise(job, sheets, &summary.solver, None);
    // The cost or length has not changed, so what was proven of it still holds.
    if job.objective == Objective::Value {
        *summary = with_fillers;
    } else {
        summary.density = with_fillers.density;
    }
    Ok(())
}
