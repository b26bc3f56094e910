//! Glass: layouts whose panes can be snapped apart, with no strip too narrow to break off.
//!
//! The solvers know nothing of narrow strips, and a gap round every pane would lose the patterns that fit exactly. So
//! the job is nested as it is, panes are moved apart where there is room, and only what is left is nested again.

use offcut_cam::Machine;
use offcut_core::host::Nested;
use offcut_core::score::summarise;
use offcut_core::snapping::{Rule, can_snap, fit_some, shift};
use offcut_core::{Guillotine, Job, Sheet, Supply};
use offcut_model::text::figure;
use offcut_model::{Details, Diagnostic};

use super::priorities;
use super::search::Searcher;
use crate::Error;
use crate::schedule::part_way;

/// The fraction of the time for the first search. The searches that follow have only a few sheets to do.
const FIRST_SEARCH: f64 = 0.7;

/// The fraction of the time left that each of those takes.
const LATER_SEARCH: f64 = 0.3;

/// A search for the panes that a layout lacks.
#[derive(Clone, Copy)]
struct Search {
    /// Whether they are nested a strip apart, which wastes glass but can always be snapped.
    is_apart: bool,
    /// Whether it also takes the panes of the emptiest sheet.
    repacks: bool,
}

const ADD: Search = Search { is_apart: false, repacks: false };
const ADD_APART: Search = Search { is_apart: true, repacks: false };
const REPACK: Search = Search { is_apart: false, repacks: true };
const REPACK_APART: Search = Search { is_apart: true, repacks: true };

/// What follows when a few panes are taken off each sheet that cannot be snapped. Each `ADD` may leave some more.
const AFTER_TRIMMING: &[Search] = &[ADD, ADD, ADD, ADD, ADD_APART, REPACK, REPACK_APART];
/// What follows when such sheets are given up. The panes that span a whole sheet cannot be nested apart.
const AFTER_DISCARDING: &[Search] = &[ADD_APART, ADD, REPACK, REPACK_APART];

/// Gives `job` the rules that a scoring `machine` needs. `guillotine_given` says that the user has chosen.
pub(crate) fn apply_rules(
    job: &mut Job,
    details: &mut Details,
    machine: &Machine,
    guillotine_given: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    if !guillotine_given && !matches!(job.supply, Supply::Strip { .. }) {
        job.guillotine = Some(Guillotine { stages: None });
    }
    let min_break = machine.min_break / job.units.millimetres();
    if job.guillotine.is_none() || min_break == 0.0 {
        return Ok(());
    }
    details.min_break = Some(min_break);
    let symbol = job.units.symbol();
    let shown = |length: f64| format!("{} {symbol}", figure(length));
    let least = format!("{} breaks off nothing narrower than {}", machine.name, shown(min_break));
    for part in job.parts.iter().filter(|part| part.quantity > 0) {
        let width = part.shape.bounds().width().min(part.shape.bounds().height());
        if width < min_break * (1.0 - 1e-9) {
            let message =
                format!("{:?} is {} wide, but {least}; --set min_break=D changes that", part.name, shown(width));
            return Err(Diagnostic::new("narrow-pane", message).of_part(&part.name).into());
        }
    }
    let stocks = job.stocks().iter().zip(&details.stocks).filter(|(stock, _)| stock.quantity != Some(0));
    let mut trims = stocks.flat_map(|(_, own)| [own.trim.left, own.trim.right, own.trim.bottom, own.trim.top]);
    if let Some(trim) = trims.find(|&trim| 0.0 < trim && trim < min_break * (1.0 - 1e-9)) {
        let message = format!("a trim is {} wide, but {least}; --set min_break=D changes that", shown(trim));
        return Err(Diagnostic::new("narrow-trim", message).into());
    }
    for (name, gap) in [("spacing", &mut job.spacing), ("margin", &mut job.margin)] {
        if 0.0 < *gap && *gap < min_break {
            let message = format!("{least}, so the {name} is raised to that from {}", shown(*gap));
            warnings.push(Diagnostic::new("narrow-gap", message));
            *gap = min_break;
        }
    }
    Ok(())
}

/// The rule that the sheets of `job` must obey, if they are glass.
pub(super) fn rule(job: &Job, details: &Details) -> Option<Rule> {
    let min_break = details.min_break.filter(|_| job.guillotine.is_some() && !job.stocks().is_empty())?;
    Some(Rule::in_units(min_break, job.units))
}

/// The best layout of `job` that can be snapped by `rule`.
pub(super) fn nest(
    searcher: &mut Searcher,
    job: &Job,
    details: &Details,
    start: Option<&[Sheet]>,
    rule: &Rule,
) -> Result<Nested, Error> {
    let mut nested = within(searcher, FIRST_SEARCH, |searcher| priorities::nest(searcher, job, details, start, None))?;
    let (mut sound, mut trimmed) = (Vec::new(), Vec::new());
    for sheet in &nested.sheets {
        match shift(job, sheet, rule) {
            Some(moved) => sound.push(moved),
            None => trimmed.push(fit_some(job, sheet, rule)),
        }
    }
    let mut candidates = Vec::new();
    if trimmed.is_empty() {
        candidates.push(sound);
    } else {
        let kept = [[sound.clone(), trimmed].concat(), sound];
        for ((kept, searches), fraction) in kept.into_iter().zip([AFTER_TRIMMING, AFTER_DISCARDING]).zip([0.5, 1.0]) {
            candidates
                .push(within(searcher, fraction, |searcher| complete(searcher, job, details, rule, kept, searches))?);
        }
    }
    let can_stay = |start: &&[Sheet]| start.iter().all(|sheet| can_snap(job, sheet, rule));
    candidates.extend(start.filter(can_stay).map(<[Sheet]>::to_vec));
    let better = |best: Vec<Sheet>, next: Vec<Sheet>| {
        if priorities::is_better(job, details, &next, &best) { next } else { best }
    };
    nested.sheets = candidates.into_iter().reduce(better).unwrap_or_default();
    // The rule only takes layouts away, so a bound without it still holds.
    let bound = nested.summary.bound.filter(|_| nested.summary.grid.is_none());
    nested.summary = summarise(job, &nested.sheets, &nested.summary.solver, bound.map(offcut_plugin::Proof::Bound));
    Ok(nested)
}

/// Adds the panes that `sheets` lack on further sheets, by each of `searches` that gains.
fn complete(
    searcher: &mut Searcher,
    job: &Job,
    details: &Details,
    rule: &Rule,
    mut sheets: Vec<Sheet>,
    searches: &[Search],
) -> Result<Vec<Sheet>, Error> {
    let load = |sheet: &Sheet| sheet.placements.iter().map(|pane| job.parts[pane.part].shape.area()).sum::<f64>();
    sheets.retain(|sheet| !sheet.placements.is_empty());
    for &Search { is_apart, repacks } in searches {
        let mut next = sheets.clone();
        if repacks {
            let emptiest = (0..next.len()).min_by(|&a, &b| load(&next[a]).total_cmp(&load(&next[b])));
            emptiest.map(|emptiest| next.remove(emptiest));
        }
        let mut rest = rest_of(job, &next);
        if is_apart {
            // Every such layout has room for its strips.
            (rest.spacing, rest.margin) = (rest.spacing.max(rule.min_break), rest.margin.max(rule.min_break / 2.0));
        }
        let whole = |added: &[Sheet]| [&next, added].concat();
        let added = within(searcher, LATER_SEARCH, |searcher| {
            priorities::nest(searcher, &rest, details, None, Some((job, &whole)))
        })?;
        next.extend(
            added.sheets.iter().map(|sheet| fit_some(job, sheet, rule)).filter(|sheet| !sheet.placements.is_empty()),
        );
        if priorities::is_better(job, details, &next, &sheets) {
            sheets = next;
        }
    }
    Ok(sheets)
}

/// `job` without the parts and the stock that `sheets` take.
fn rest_of(job: &Job, sheets: &[Sheet]) -> Job {
    let mut rest = job.clone();
    for (part, placed) in rest.parts.iter_mut().zip(job.placed_counts(sheets)) {
        (part.quantity, part.min_quantity) = (part.quantity - placed, part.min_quantity.saturating_sub(placed));
    }
    if let Supply::Sheets(stocks) = &mut rest.supply {
        sheets.iter().for_each(|sheet| stocks[sheet.stock].quantity.iter_mut().for_each(|left| *left -= 1));
    }
    rest
}

/// Runs `work` with `fraction` of the time that is left.
fn within<T>(searcher: &mut Searcher, fraction: f64, work: impl FnOnce(&mut Searcher) -> T) -> T {
    let deadline = searcher.context.deadline;
    searcher.context.deadline = part_way(deadline, fraction);
    let result = work(searcher);
    searcher.context.deadline = deadline;
    result
}

/// Keeps those of the fillers in `filled` that leave it possible to snap. Without any it is `sheet`.
pub(super) fn limit_fillers(job: &Job, rule: &Rule, sheet: &Sheet, filled: &mut Sheet) {
    if can_snap(job, filled, rule) {
        return;
    }
    let offered = std::mem::replace(filled, sheet.clone()).placements;
    for filler in offered.into_iter().filter(|placement| !sheet.placements.contains(placement)) {
        filled.placements.push(filler);
        if !can_snap(job, filled, rule) {
            filled.placements.pop();
        }
    }
}

/// Why panes may be left over although there is stock for them.
pub(super) fn left_over_warning(job: &Job, details: &Details, nested: &Nested) -> Option<Diagnostic> {
    let rule = rule(job, details)?;
    let mut counts = job.parts.iter().zip(job.placed_counts(&nested.sheets)).enumerate();
    counts.find(|(index, (part, placed))| *placed < job.required(part) && !nested.misfits.contains(index))?;
    let message = format!(
        "no pane is placed where it would leave a strip narrower than {} {}; --set min_break=D changes that",
        figure(rule.min_break),
        job.units.symbol()
    );
    Some(Diagnostic::new("narrow-strip", message))
}
