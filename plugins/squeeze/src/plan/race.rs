//! Successive halving: several lines of search run from one start, and the worse half is dropped after each round.
//!
//! The places of the large pieces are settled early and rarely change later, so a long run gains more from
//! restarts than from one long search. For the same reason a start layout is searched only while it improves.
//! Where annealing is possible, each line begins with it, and is heated again in later rounds.

use std::ops::Range;
use std::sync::Arc;

use rand::prelude::*;
use rayon::prelude::*;

use super::cool::anneal;
use super::cpu_seconds;
use super::shorten::{compress, explore};
use crate::anneal::Annealer;
use crate::incumbent::{self, SharedIncumbent};
use crate::nest::Nest;
use crate::search::Separator;
use offcut_plugin::Phase;

/// A search of `n` pieces converges in about `SECONDS_TO_CONVERGE * (n / PIECES) ^ 1.5` seconds. The number of lines is
/// the square root of how many times that fits into the run.
const SECONDS_TO_CONVERGE: f64 = 0.8;
const PIECES: f64 = 25.0;
/// Annealing needs this fraction of that time.
const MIN_ANNEALING_EFFORT: f64 = 0.1;
/// Annealing gains more from restarts, so it takes this factor and this power in place of the square root.
const ANNEALING_LINES: (f64, f64) = (1.8, 0.72);
/// Even a run of days has no more lines than this.
const MAX_LINES: f64 = 10_000.0;
/// The first round of annealing gets at least this fraction of the time for exploring.
const FIRST_ROUND_FRACTION: f64 = 0.4;
/// In later rounds a line is reheated for this fraction of its time. Each reheating takes about this fraction of the
/// time of a first annealing, and leaves out a fraction of the schedule in this range.
const REHEATING_FRACTION: f64 = 0.8;
const REHEAT_LENGTH: f64 = 0.35;
const SKIPPED_FRACTIONS: Range<f64> = 0.3..0.7;
/// The fraction of the time for exploring; the rest goes to compression. It is sparrow's split.
const EXPLORE_FRACTION: f64 = 0.8;
/// An earlier layout gets this fraction of the time left, again and again while it shortens by `TRIAL_GAIN`.
const TRIAL_FRACTION: f64 = 0.06;
const TRIAL_GAIN: f64 = 0.003;
/// With less than this fraction of the time to converge, a restart cannot catch up.
const MIN_EFFORT: f64 = 0.3;
/// Compression shortens a nest by up to about this fraction.
const COMPRESS_GAIN: f64 = 0.005;

/// Shortens the last bin of the incumbent until `phase` is over. If the incumbent's nest is from an earlier run,
/// `fresh` is the one to restart from.
pub fn race(
    separators: &mut [Separator<'_>],
    incumbent: &SharedIncumbent<'_>,
    fresh: Option<Arc<Nest>>,
    phase: Phase<'_>,
) {
    let root = fresh.filter(|_| is_stuck(separators, incumbent, phase)).unwrap_or_else(|| incumbent.best().1);
    let (threads, root_rank) = (separators.len(), incumbent::rank(&root, separators[0].tables.catalog));
    let effort = effort(incumbent, phase, threads);
    let may_anneal = effort >= MIN_ANNEALING_EFFORT && !incumbent.is_final();
    let annealer = may_anneal.then(|| Annealer::new(&separators[0].tables, &root, seconds(phase, threads))).flatten();
    let (factor, power) = if annealer.is_some() { ANNEALING_LINES } else { (1.0, 0.5) };
    let count = (factor * effort.powf(power)).round().min(MAX_LINES) as usize;
    let mut lines: Vec<SharedIncumbent<'_>> = (0..even(count, threads)).map(|_| incumbent.branch(&root)).collect();
    let exploring = phase.next(EXPLORE_FRACTION);
    let rounds = lines.len().next_power_of_two().ilog2() + 1;
    let reheat_length =
        REHEAT_LENGTH * FIRST_ROUND_FRACTION * exploring.length() / lines.len().div_ceil(threads) as f64;
    for round in 0..rounds {
        let min_fraction = if round == 0 && annealer.is_some() { FIRST_ROUND_FRACTION } else { 0.0 };
        let stage = exploring.next(f64::from(rounds - round).recip().max(min_fraction));
        separators.par_iter_mut().enumerate().for_each(|(thread, separator)| {
            let own: Vec<&SharedIncumbent<'_>> = lines.iter().skip(thread % lines.len()).step_by(threads).collect();
            for (index, line) in own.iter().enumerate() {
                let turn = stage.next(1.0 / (own.len() - index) as f64);
                match &annealer {
                    Some(annealer) if round == 0 => anneal(separator, annealer, line, 0.0, turn),
                    // Where annealing did not even beat the root, it is not tried again.
                    Some(annealer) if line.rank() < root_rank => {
                        reheat(separator, annealer, line, (turn.length() / reheat_length).ceil() as u32, turn);
                    }
                    _ => explore(separator, line, turn),
                }
            }
        });
        lines.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).unwrap_or(std::cmp::Ordering::Equal));
        lines.truncate(even(lines.len().div_ceil(2), threads));
    }
    let is_far_behind = incumbent.rank() < incumbent::shortened(lines[0].rank(), COMPRESS_GAIN);
    let (winner, compression) = (if is_far_behind { incumbent } else { &lines[0] }, phase.next(1.0));
    separators.par_iter_mut().for_each(|separator| compress(separator, winner, compression));
}

/// Anneals the best nest of `line` so many `times` from lower temperatures than at first, and then explores from it.
fn reheat(
    separator: &mut Separator<'_>,
    annealer: &Annealer,
    line: &SharedIncumbent<'_>,
    times: u32,
    phase: Phase<'_>,
) {
    let reheating = phase.next(REHEATING_FRACTION);
    for left in (1..=times).rev() {
        let skipped = separator.random.random_range(SKIPPED_FRACTIONS);
        anneal(separator, annealer, line, skipped, reheating.next(f64::from(left).recip()));
    }
    explore(separator, line, phase.next(1.0));
}

/// Explores from the incumbent's nest while that gains, and says whether it stopped with time left for a restart.
fn is_stuck(separators: &mut [Separator<'_>], incumbent: &SharedIncumbent<'_>, phase: Phase<'_>) -> bool {
    while effort(incumbent, phase, separators.len()) >= MIN_EFFORT {
        let (aim, trial) = (incumbent::shortened(incumbent.rank(), TRIAL_GAIN), phase.next(TRIAL_FRACTION));
        separators.par_iter_mut().for_each(|separator| explore(separator, incumbent, trial));
        if aim <= incumbent.rank() {
            return true;
        }
    }
    false
}

/// How many times the incumbent's search could converge in what is left of `phase`.
fn effort(incumbent: &SharedIncumbent<'_>, phase: Phase<'_>, threads: usize) -> f64 {
    let pieces = incumbent.best().1.pieces.len() as f64;
    seconds(phase, threads) / (SECONDS_TO_CONVERGE * (pieces / PIECES).max(0.5).powf(1.5))
}

/// The processor time that is left of `phase`.
fn seconds(phase: Phase<'_>, threads: usize) -> f64 {
    phase.next(1.0).length() * cpu_seconds(phase.budget(), threads)
}

/// At most `lines`, and at least one, so that threads with several each have the same number.
fn even(lines: usize, threads: usize) -> usize {
    if lines > threads { lines - lines % threads } else { lines.max(1) }
}
