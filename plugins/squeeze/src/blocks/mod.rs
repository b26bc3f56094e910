//! Big orders on a strip: nest a fraction of the order well, and lay that block end to end.
//!
//! The search gains far more on a hundred pieces than on thousands.

mod divide;

use std::sync::Mutex;

use offcut_plugin::geometry::{Bounds, Point};
use offcut_plugin::{Part, Placement, Problem, Sheet, Solution};

use self::divide::Block;
use crate::pace::Pace;
use crate::plan::{self, Means, Outcome};
use crate::{Random, lock};

/// The share of the time that goes to blocks. The rest goes to the whole, which closes the seams between them.
const BLOCK_SHARE: f64 = 0.85;

/// As [`plan::run`], but by way of blocks where they pay.
pub fn run(problem: &Problem, start: Option<&Solution>, means: Means<'_>, random: &mut Random) -> Outcome {
    let demand: Vec<u32> = problem.parts.iter().map(|part| part.quantity).collect();
    if Block::choose(problem, &demand, means.pace.seconds(means.threads)).is_none() {
        return plan::run(problem, start.as_slice(), means, random);
    }
    let first = plan::first_layout(problem, means, random);
    if first.is_final {
        return first;
    }
    let joined = lay_blocks(problem, demand, means, random);
    joined.iter().for_each(means.report);
    if means.pace.clock.should_stop() {
        return first;
    }
    let starts: Vec<&Solution> = joined.iter().chain(start).collect();
    plan::run(problem, &starts, Means { pace: &means.pace.rest().detach(), ..means }, random)
}

/// A strip of all of `demand` in blocks, the last of which holds what the others leave.
fn lay_blocks(problem: &Problem, mut demand: Vec<u32>, means: Means<'_>, random: &mut Random) -> Option<Solution> {
    let (phase, mut placements) = (means.pace.rest().next(BLOCK_SHARE), Vec::new());
    let mut end = None;
    while demand.iter().any(|&count| count > 0) {
        let block = Block::choose(problem, &demand, phase.seconds(means.threads));
        let block = block.unwrap_or_else(|| Block { copies: demand.clone(), repeats: 1 });
        // A small remainder still needs some time, so the time follows the root of the area.
        let cover = block.cover(problem, &demand);
        let pace = phase.next(cover.sqrt() / (cover.sqrt() + (1.0 - cover).sqrt())).detach();
        let nested = nest(problem, &block.copies, &pace, means.threads, random)?;
        let extent = extent(problem, &nested);
        for _ in 0..block.repeats {
            let shift = Point::new(end.map_or(0.0, |end| end - extent.min.x), 0.0);
            let moved = |placed: &Placement| Placement {
                pose: placed.pose.orientation.at(placed.pose.position + shift),
                ..*placed
            };
            placements.extend(nested.iter().map(moved));
            end = Some(extent.max.x + shift.x);
        }
        demand.iter_mut().zip(block.copies).for_each(|(left, copies)| *left -= copies * block.repeats);
    }
    (end? <= problem.stocks[0].bounds.max.x).then(|| Solution { sheets: vec![Sheet { stock: 0, placements }] })
}

/// Nests only `copies` of the parts; `None` unless all found a place.
fn nest(
    problem: &Problem,
    copies: &[u32],
    pace: &Pace<'_>,
    threads: usize,
    random: &mut Random,
) -> Option<Vec<Placement>> {
    let chosen: Vec<usize> = (0..copies.len()).filter(|&part| copies[part] > 0).collect();
    let part =
        |&index: &usize| Part { quantity: copies[index], min_quantity: copies[index], ..problem.parts[index].clone() };
    let block =
        Problem { parts: chosen.iter().map(part).collect(), stocks: problem.stocks.clone(), start: None, ..*problem };
    let latest = Mutex::new(Solution::default());
    let report = &|solution: &Solution| lock(&latest).clone_from(solution);
    plan::run(&block, &[], Means { report, pace, threads }, random);
    let mut placements = lock(&latest).sheets.pop()?.placements;
    placements.iter_mut().for_each(|placed| placed.part = chosen[placed.part]);
    (placements.len() == copies.iter().map(|&count| count as usize).sum()).then_some(placements)
}

/// The box around the parts with their share of the spacing.
fn extent(problem: &Problem, placements: &[Placement]) -> Bounds {
    let corners =
        |placed: &Placement| problem.parts[placed.part].padded.outline.iter().copied().map(placed.pose.mapping());
    Bounds::of(placements.iter().flat_map(corners))
}
