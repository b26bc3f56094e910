//! Big orders: nest a fraction at a time as a job of its own, and join the results.
//!
//! The search gains far more on a hundred pieces than on thousands.

mod deck;
mod sheets;
mod strip;

use std::sync::Mutex;

use offcut_plugin::{Objective, Part, Problem, Sheet, Solution, Stock};

use crate::plan::{self, Means, Outcome};
use crate::shapes::Catalog;
use crate::{Random, lock};
use offcut_plugin::Phase;
use offcut_plugin::Rank;

/// What follows the blocks: its share of the time, and the run that goes on from their layout.
#[derive(Clone, Copy)]
struct Closing {
    share: f64,
    run: fn(Catalog<'_>, &[&Solution], Means<'_>, &mut Random) -> Outcome,
}

/// Closes the seams between repeated blocks.
const SEARCH: Closing = Closing { share: 0.15, run: plan::go_on };
/// An order that needs batches has too many tables for a search of the whole.
const SETTLE: Closing = Closing { share: 0.1, run: plan::settle };
/// Sheets have no seams, so this is only a reserve of time in which to hand in their layout.
const HAND_IN: Closing = Closing { share: 0.03, run: plan::settle };

/// For each second of processor time, an order may have this many kinds of part, and on a strip this many pieces.
/// Beyond that a first layout of the whole would take most of the run.
const MAX_KINDS_PER_SECOND: f64 = 3000.0;
const MAX_PIECES_PER_SECOND: f64 = 20_000.0;

/// As [`plan::run`], but by way of blocks where they pay. `None` if the order is too large to look at as a whole.
pub fn run(problem: &Problem, start: Option<&Solution>, means: Means<'_>, random: &mut Random) -> Option<Outcome> {
    let (demand, seconds) = (Vec::from_iter(problem.parts.iter().map(|part| part.quantity)), means.seconds());
    let pieces = if problem.objective == Objective::Strip { demand.iter().copied().map(f64::from).sum() } else { 0.0 };
    let seconds_needed = (demand.len() as f64 / MAX_KINDS_PER_SECOND).max(pieces / MAX_PIECES_PER_SECOND);
    if let Some(start) = start.filter(|_| seconds_needed > seconds.max(1.0) && problem.has_whole_start()) {
        let phase = means.pace.rest().next(1.0 - SETTLE.share);
        let layout = match problem.objective {
            Objective::Sheets => {
                Some(sheets::refill(problem, start, sheets::count(&demand, seconds), means, phase, random))
            }
            _ => strip::divide(problem, &demand, seconds).and_then(|it| strip::lay(problem, &it, means, phase, random)),
        };
        layout.iter().for_each(means.report);
        return None;
    }
    let catalog = means.catalog(problem)?;
    Some(if let Some(blocks) = strip::divide(problem, &demand, (1.0 - SEARCH.share) * seconds) {
        let closing = if blocks.iter().any(|block| block.is_batch) { SETTLE } else { SEARCH };
        let lay = |_: Rank, phase: Phase<'_>, random: &mut Random| strip::lay(problem, &blocks, means, phase, random);
        join(catalog, start, lay, closing, means, random)
    } else if let Some(batches) = sheets::batches(&catalog, &demand, seconds) {
        let lay = |first: Rank, phase: Phase<'_>, random: &mut Random| match start {
            Some(start) if sheets::is_worth_refilling(problem, start, first) => {
                Some(sheets::refill(problem, start, batches, means, phase, random))
            }
            _ => Some(sheets::lay(problem, &demand, batches, means, phase, random)),
        };
        join(catalog, start, lay, HAND_IN, means, random)
    } else {
        plan::run(catalog, start, means, random)
    })
}

/// Reports a first layout, then the one that `lay` joins from blocks, and closes with that or `start`.
fn join(
    catalog: Catalog<'_>,
    start: Option<&Solution>,
    lay: impl FnOnce(Rank, Phase<'_>, &mut Random) -> Option<Solution>,
    closing: Closing,
    means: Means<'_>,
    random: &mut Random,
) -> Outcome {
    let first = plan::first_layout(&catalog, means, random);
    if first.is_final || means.pace.clock().should_stop() {
        return first;
    }
    let joined = lay(first.rank, means.pace.rest().next(1.0 - closing.share), random);
    joined.iter().for_each(means.report);
    if means.pace.clock().should_stop() {
        return first;
    }
    let starts: Vec<&Solution> = joined.iter().chain(start).collect();
    let last = (closing.run)(catalog, &starts, Means { pace: &means.pace.rest().detach(), ..means }, random);
    if first.rank < last.rank { first } else { last }
}

/// Nests only `copies` of the parts on `stocks`, going on from the sheets `start`, and reports nothing. Some stay out
/// if time or stock runs out.
fn nest(
    problem: &Problem,
    copies: &[u32],
    stocks: Vec<Stock>,
    start: &[Sheet],
    means: Means<'_>,
    random: &mut Random,
) -> Vec<Sheet> {
    let chosen: Vec<usize> = (0..copies.len()).filter(|&part| copies[part] > 0).collect();
    let part =
        |&index: &usize| Part { quantity: copies[index], min_quantity: copies[index], ..problem.parts[index].clone() };
    let block = Problem { parts: chosen.iter().map(part).collect(), stocks, start: None, ..*problem };
    let latest = Mutex::new(Solution::default());
    let means = Means { report: &|solution: &Solution| lock(&latest).clone_from(solution), ..means };
    let start = Solution { sheets: renumbered(start.to_vec(), |part| chosen.partition_point(|&other| other < part)) };
    if let Some(catalog) = means.catalog(&block) {
        plan::go_on(catalog, &[&start], means, random);
    }
    let sheets = std::mem::take(&mut lock(&latest).sheets);
    renumbered(sheets, |part| chosen[part])
}

fn renumbered(mut sheets: Vec<Sheet>, number: impl Fn(usize) -> usize) -> Vec<Sheet> {
    sheets.iter_mut().flat_map(|sheet| &mut sheet.placements).for_each(|placed| placed.part = number(placed.part));
    sheets
}

/// The area of `copies` of the parts.
fn area(problem: &Problem, copies: &[u32]) -> f64 {
    problem.parts.iter().zip(copies).map(|(part, &copies)| part.area * f64::from(copies)).sum()
}
