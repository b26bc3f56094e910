//! Successive halving: several lines of search run from one start, and the worse half is dropped after each round.
//!
//! The places of the large pieces are settled early and rarely change later, so a long run gains more from
//! restarts than from one long search. For the same reason a start layout is searched only while it improves.

use std::sync::Arc;

use rayon::prelude::*;

use super::cpu_seconds;
use super::shorten::{compress, explore};
use crate::incumbent::{self, SharedIncumbent};
use crate::nest::Nest;
use crate::search::Separator;
use offcut_plugin::Phase;

/// A search of `n` pieces converges in about `SECONDS_TO_CONVERGE * (n / PIECES) ^ 1.5` seconds. The number of lines is
/// the square root of how many times that fits into the run.
const SECONDS_TO_CONVERGE: f64 = 0.8;
const PIECES: f64 = 25.0;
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
    let count = effort(incumbent, phase, separators.len()).sqrt().round() as usize;
    let mut lines: Vec<SharedIncumbent<'_>> =
        (0..even(count, separators.len())).map(|_| incumbent.branch(&root)).collect();
    let exploring = phase.next(EXPLORE_FRACTION);
    let rounds = lines.len().next_power_of_two().ilog2() + 1;
    for round in 0..rounds {
        let stage = exploring.next(1.0 / f64::from(rounds - round));
        let threads = separators.len();
        separators.par_iter_mut().enumerate().for_each(|(thread, separator)| {
            let own: Vec<&SharedIncumbent<'_>> = lines.iter().skip(thread % lines.len()).step_by(threads).collect();
            for (index, line) in own.iter().enumerate() {
                explore(separator, line, stage.next(1.0 / (own.len() - index) as f64));
            }
        });
        lines.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).unwrap_or(std::cmp::Ordering::Equal));
        lines.truncate(even(lines.len().div_ceil(2), threads));
    }
    let is_far_behind = incumbent.rank() < incumbent::shortened(lines[0].rank(), COMPRESS_GAIN);
    let (winner, compression) = (if is_far_behind { incumbent } else { &lines[0] }, phase.next(1.0));
    separators.par_iter_mut().for_each(|separator| compress(separator, winner, compression));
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
    phase.next(1.0).length() * cpu_seconds(phase.budget(), threads)
        / (SECONDS_TO_CONVERGE * (pieces / PIECES).max(0.5).powf(1.5))
}

/// At most `lines`, and at least one, so that threads with several each have the same number.
fn even(lines: usize, threads: usize) -> usize {
    if lines > threads { lines - lines % threads } else { lines.max(1) }
}
