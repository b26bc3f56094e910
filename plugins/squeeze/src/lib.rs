//! An offcut solver: overlap minimisation with guided local search.

mod blocks;
mod champion;
mod compact;
mod nest;
mod pace;
mod plan;
mod search;
mod shapes;
mod start;

use std::sync::{Mutex, MutexGuard, PoisonError};

use offcut_plugin::{Bid, Failure, Host, Manifest, Problem, Settings, Solution, Solver};
use rand::SeedableRng;

use crate::pace::{Budget, Pace};
use crate::plan::Means;

type Random = rand_xoshiro::Xoshiro256PlusPlus;
/// Hears of each better layout.
type Report<'a> = &'a (dyn Fn(&Solution) + Sync);

/// Without a deadline, runs of these many seconds follow each other while they gain.
const OPEN_RUNS: [f64; 5] = [2.0, 4.0, 8.0, 16.0, 32.0];
/// Shortening by less than this share is not worth another, longer run.
const WORTHWHILE_GAIN: f64 = 0.003;

/// The default solver.
pub struct Squeeze;

impl Solver for Squeeze {
    const MANIFEST: Manifest = Manifest {
        name: "squeeze",
        version: env!("CARGO_PKG_VERSION"),
        description: "Overlap minimisation with guided local search",
        accepts: "any job without the guillotine rule",
        options: &[],
    };

    fn bid(problem: &Problem) -> Bid {
        if problem.guillotine.is_some() {
            Bid::Refuse("it does not make edge-to-edge cuts".into())
        } else {
            Bid::Share(1.0)
        }
    }

    fn solve(problem: &Problem, settings: &Settings, host: &dyn Host) -> Result<(), Failure> {
        let mut random = Random::seed_from_u64(settings.seed);
        let mut run = |start: Option<&Solution>, budget: Budget, threads: usize| {
            let means = Means { report: &|solution| host.report(solution), pace: &Pace::new(host, budget), threads };
            blocks::run(problem, start, means, &mut random)
        };
        let (start, threads) = (problem.start.as_ref(), settings.threads.max(1));
        match (settings.steps, host.time_left()) {
            _ if problem.parts.is_empty() => {}
            // Threads take up each other's results as they come, so only one alone is repeatable.
            (Some(steps), _) => _ = run(start, Budget::Steps(steps), 1),
            (None, Some(left)) => _ = run(start, Budget::Seconds(left.as_secs_f64()), threads),
            (None, None) => {
                let mut best = run(start, Budget::Seconds(OPEN_RUNS[0]), threads);
                for &seconds in &OPEN_RUNS[1..] {
                    if best.is_final || host.should_stop() {
                        break;
                    }
                    let next = run(Some(&best.solution), Budget::Seconds(seconds), threads);
                    if next.rank >= best.rank.shortened(WORTHWHILE_GAIN) {
                        break;
                    }
                    best = next;
                }
            }
        }
        Ok(())
    }
}

/// A panic elsewhere ends the run anyway, so a poisoned lock needs no handling of its own.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

offcut_plugin::export_solver!(Squeeze);
