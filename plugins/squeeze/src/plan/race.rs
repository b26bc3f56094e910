//! Several lines of search from one start, of which the worse half is dropped again and again.
//!
//! The places of the large pieces are settled early and rarely change later, so a long run gains more from
//! many beginnings than from one long ending. For the same reason an earlier run's layout is searched only while
//! that gains.

use std::sync::Arc;

use rayon::prelude::*;

use super::cpu_seconds;
use super::shorten::{explore, polish};
use crate::champion::{self, Champion};
use crate::nest::Nest;
use crate::search::Worker;
use offcut_plugin::Phase;

/// About how long `PIECES` pieces take to find their lasting places. The number of lines is the square root
/// of how many times the run could do that.
const SECONDS_TO_SETTLE: f64 = 0.8;
const PIECES: f64 = 25.0;
/// The rest of the time goes to polishing.
const EXPLORING_SHARE: f64 = 0.8;
/// An earlier layout gets this share of the time left, again and again while it shortens by `TRIAL_GAIN`.
const TRIAL_SHARE: f64 = 0.06;
const TRIAL_GAIN: f64 = 0.003;
/// With less than this share of the time that the pieces take to settle, a new beginning cannot catch up.
const LEAST_EFFORT: f64 = 0.3;
/// Polishing shortens a nest by up to about this share.
const POLISHING_GAIN: f64 = 0.005;

/// Shortens the last bin of the champion until `phase` is over. If the champion's nest is from an earlier run, `fresh`
/// is the one to begin anew from.
pub fn race(workers: &mut [Worker<'_>], champion: &Champion<'_>, fresh: Option<Arc<Nest>>, phase: Phase<'_>) {
    let root = fresh.filter(|_| is_stuck(workers, champion, phase)).unwrap_or_else(|| champion.best().1);
    let count = effort(champion, phase, workers.len()).sqrt().round() as usize;
    let mut lines: Vec<Champion<'_>> = (0..even(count, workers.len())).map(|_| champion.branch(&root)).collect();
    let exploring = phase.next(EXPLORING_SHARE);
    let rounds = lines.len().next_power_of_two().ilog2() + 1;
    for round in 0..rounds {
        let stage = exploring.next(1.0 / f64::from(rounds - round));
        let threads = workers.len();
        workers.par_iter_mut().enumerate().for_each(|(thread, worker)| {
            let own: Vec<&Champion<'_>> = lines.iter().skip(thread % lines.len()).step_by(threads).collect();
            for (index, line) in own.iter().enumerate() {
                explore(worker, line, stage.next(1.0 / (own.len() - index) as f64));
            }
        });
        lines.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).unwrap_or(std::cmp::Ordering::Equal));
        lines.truncate(even(lines.len().div_ceil(2), threads));
    }
    let is_far_behind = champion.rank() < champion::shortened(lines[0].rank(), POLISHING_GAIN);
    let (winner, polishing) = (if is_far_behind { champion } else { &lines[0] }, phase.next(1.0));
    workers.par_iter_mut().for_each(|worker| polish(worker, winner, polishing));
}

/// Explores from the champion's nest while that gains, and says whether it stopped with time for a new beginning.
fn is_stuck(workers: &mut [Worker<'_>], champion: &Champion<'_>, phase: Phase<'_>) -> bool {
    while effort(champion, phase, workers.len()) >= LEAST_EFFORT {
        let (aim, trial) = (champion::shortened(champion.rank(), TRIAL_GAIN), phase.next(TRIAL_SHARE));
        workers.par_iter_mut().for_each(|worker| explore(worker, champion, trial));
        if aim <= champion.rank() {
            return true;
        }
    }
    false
}

/// How many times the champion's pieces could settle in what is left of `phase`.
fn effort(champion: &Champion<'_>, phase: Phase<'_>, threads: usize) -> f64 {
    let pieces = champion.best().1.pieces.len() as f64;
    phase.next(1.0).length() * cpu_seconds(phase.budget(), threads)
        / (SECONDS_TO_SETTLE * (pieces / PIECES).max(0.5).powf(1.5))
}

/// At most `lines`, and at least one, so that threads with several each have the same number.
fn even(lines: usize, threads: usize) -> usize {
    if lines > threads { lines - lines % threads } else { lines.max(1) }
}
