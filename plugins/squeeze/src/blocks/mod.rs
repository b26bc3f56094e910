//! Big orders on a strip: nest a fraction of the order well, and lay that block end to end.
//!
//! The search gains far more on a hundred pieces than on thousands.

mod divide;

use std::sync::Mutex;

use offcut_plugin::geometry::{Bounds, Point};
use offcut_plugin::{Part, Placement, Problem, Sheet, Solution};

use self::divide::{Block, divide};
use crate::pace::Pace;
use crate::plan::{self, Means, Outcome};
use crate::{Random, lock};

/// The share of the time that goes to blocks. The rest goes to the whole, which closes the seams between them.
const BLOCK_SHARE: f64 = 0.85;

/// As [`plan::run`], but by way of blocks where they pay.
pub fn run(problem: &Problem, start: Option<&Solution>, means: Means<'_>, random: &mut Random) -> Outcome {
    let catalog = means.catalog(problem);
    let blocks = divide(problem, BLOCK_SHARE * means.pace.seconds(means.threads));
    if blocks.is_empty() {
        return plan::run(catalog, start.as_slice(), means, random);
    }
    let first = plan::first_layout(&catalog, means, random);
    if first.is_final {
        return first;
    }
    let joined = lay_blocks(problem, &blocks, means, random);
    //DBG eprintln!("DBG joined {:.2}%", 100.0*problem.parts.iter().map(|p|p.area*p.quantity as f64).sum::<f64>()/problem.stocks[0].bounds.height()/extent(problem,&joined.as_ref().unwrap().sheets[0].placements).width());
    joined.iter().for_each(means.report);
    if means.pace.clock.should_stop() {
        return first;
    }
    let rest = Means { pace: &means.pace.rest().detach(), ..means };
    let mut starts: Vec<&Solution> = joined.iter().chain(start).collect();
    if blocks.iter().any(|block| block.is_batch) {
        starts.push(&first.solution);
        plan::settle(catalog, &starts, rest, random)
    } else {
        plan::run(catalog, &starts, rest, random)
    }
}

/// A strip of all `blocks`, end to end.
fn lay_blocks(problem: &Problem, blocks: &[Block], means: Means<'_>, random: &mut Random) -> Option<Solution> {
    let (phase, mut placements) = (means.pace.rest().next(BLOCK_SHARE), Vec::new());
    let mut end = None;
    for block in blocks {
        let pace = phase.next(block.share).detach();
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
    let means = Means { report, pace, threads };
    plan::run(means.catalog(&block), &[], means, random);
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
