//! The course of one run, from the first layout to the last compaction.

mod exchange;
mod finish;
mod mix;
mod patterns;
mod race;
mod sheets;
mod shorten;

use std::sync::Arc;

use offcut_plugin::{Objective, Problem, Solution};
use rand::prelude::*;

use crate::champion::{self, Champion};
use crate::compact::relax;
use crate::nest::Nest;
use crate::search::Worker;
use crate::shapes::{Catalog, TableCache};
use crate::start::{Order, Stacker};
use crate::{Random, Report};
use offcut_plugin::Rank;
use offcut_plugin::{Budget, Clock, Limit, Phase};

/// An earlier layout that overlaps in coarser outlines may grow by this share, and gets this many idle rounds.
const ADOPTION_ROOM: f64 = 0.02;
const ADOPTION_PATIENCE: u32 = 50;
/// The most that each stage takes of the time then left.
const STACKING_SHARE: f64 = 0.15;
const ADOPTION_SHARE: f64 = 0.2;
const CHEAPENING_SHARE: f64 = 0.8;
const SHORTENING_SHARE: f64 = 0.9;

/// About how many steps one thread makes in a second. A step is one move of one piece.
const STEPS_PER_SECOND: f64 = 100_000.0;
/// An earlier layout of more pieces than this is adopted only if it beats the solver's own first one.
const MANY_PIECES: usize = 2000;

/// Freeing the tables takes about this long for every two forms. Up to this share of a run is kept for it.
const FREEING_SECONDS: f64 = 1.5e-6;
const MOST_FREEING_SHARE: f64 = 0.06;

/// Everything that one run works with.
struct Run<'a> {
    catalog: &'a Catalog<'a>,
    champion: &'a Champion<'a>,
    stacker: Stacker<'a>,
    workers: Vec<Worker<'a>>,
}

/// What a run ends with.
pub struct Outcome {
    /// The best layout of the search, before any last compaction on finer outlines.
    pub solution: Solution,
    /// How good it is.
    pub rank: Rank,
    /// Whether nothing can be gained on it.
    pub is_final: bool,
}

/// What a run may use, and who hears of its layouts.
#[derive(Clone, Copy)]
pub struct Means<'m> {
    /// Hears of each better layout.
    pub report: Report<'m>,
    /// How long the run is.
    pub pace: &'m Budget<'m>,
    /// Stops a little after the host does, for the sake of a first layout.
    pub grace: &'m dyn Clock,
    /// How many search at once.
    pub threads: usize,
}

/// Searches from `start` while that gains, and else from nothing.
pub fn run(catalog: Catalog<'_>, start: Option<&Solution>, means: Means<'_>, random: &mut Random) -> Outcome {
    search(catalog, start.as_slice(), true, means, random)
}

/// Searches from the best of `starts` to the end.
pub fn go_on(catalog: Catalog<'_>, starts: &[&Solution], means: Means<'_>, random: &mut Random) -> Outcome {
    search(catalog, starts, false, means, random)
}

fn search(
    mut catalog: Catalog<'_>,
    starts: &[&Solution],
    may_begin_anew: bool,
    means: Means<'_>,
    random: &mut Random,
) -> Outcome {
    let starts: Vec<Nest> = starts.iter().map(|solution| Nest::from_solution(solution, &mut catalog)).collect();
    let pace = means.pace;
    let freeing = FREEING_SECONDS * (catalog.forms.len() as f64).powi(2) / cpu_seconds(pace, 1);
    after_stacking(&catalog, means, random, |run| {
        let (stacked_rank, stacked) = run.champion.best();
        for start in starts.iter().filter(|start| !start.pieces.is_empty() && !pace.clock().should_stop()) {
            run.adopt(start, pace.rest().next(ADOPTION_SHARE));
        }
        let fresh = (may_begin_anew && run.champion.rank() < stacked_rank).then_some(stacked);
        run.improve(fresh, means, pace.rest().next(1.0 - freeing.min(MOST_FREEING_SHARE)));
    })
}

/// Only stacks the parts, as a run begins.
pub fn first_layout(catalog: &Catalog<'_>, means: Means<'_>, random: &mut Random) -> Outcome {
    after_stacking(catalog, means, random, |_| {})
}

/// Only presses the best of `starts` together, which needs no tables.
pub fn settle(mut catalog: Catalog<'_>, starts: &[&Solution], means: Means<'_>, random: &mut Random) -> Outcome {
    let starts: Vec<Nest> = starts.iter().map(|solution| Nest::from_solution(solution, &mut catalog)).collect();
    let champion = Champion::new(&catalog, means.report);
    starts.iter().for_each(|start| _ = champion.offer(start));
    finish::settle(&champion, &catalog, means, means.pace.rest(), random);
    Outcome::of(&champion, &catalog)
}

fn after_stacking(
    catalog: &Catalog<'_>,
    means: Means<'_>,
    random: &mut Random,
    go_on: impl FnOnce(&mut Run<'_>),
) -> Outcome {
    let (champion, cache) = (Champion::new(catalog, means.report), TableCache::new(catalog));
    let workers = (0..means.threads).map(|_| Worker::new(&cache, random.random())).collect();
    let mut run = Run { catalog, champion: &champion, stacker: Stacker::new(catalog), workers };
    run.begin(means.pace.rest());
    go_on(&mut run);
    Outcome::of(&champion, catalog)
}

impl Outcome {
    fn of(champion: &Champion<'_>, catalog: &Catalog<'_>) -> Self {
        let (rank, nest) = champion.best();
        Self { solution: nest.to_solution(catalog), rank, is_final: champion.is_final() }
    }
}

impl<'m> Means<'m> {
    /// The catalog of `problem` that suits such a run; `None` if time runs out first.
    pub fn catalog(self, problem: &'m Problem) -> Option<Catalog<'m>> {
        Catalog::new(problem, self.pace.clock(), self.grace, self.seconds())
    }

    /// The processor time of the whole run, in seconds.
    pub fn seconds(self) -> f64 {
        cpu_seconds(self.pace, self.threads)
    }
}

/// The processor time of `budget` on `threads` threads, in seconds.
fn cpu_seconds(budget: &Budget<'_>, threads: usize) -> f64 {
    match budget.limit() {
        Limit::Seconds(seconds) => seconds * threads as f64,
        Limit::Steps(steps) => steps as f64 / STEPS_PER_SECOND,
        _ => f64::INFINITY,
    }
}

impl Run<'_> {
    /// Stacks the parts in several ways, and keeps the stacker at the best of them.
    fn begin(&mut self, phase: Phase<'_>) {
        let (empty, phase) = (Nest::default(), phase.next(STACKING_SHARE));
        let (demand, supply) = (empty.missing(self.catalog), self.supply_after(&empty));
        self.champion.offer(&self.stacker.stack(demand.clone(), supply.clone()));
        let orders = [Order::Longest, Order::Value]
            .into_iter()
            .take(if self.catalog.problem.objective == Objective::Value { 2 } else { 1 });
        for order in orders.take_while(|_| !phase.is_over()) {
            let stacker = self.stacker.in_order(order);
            if self.champion.offer(&stacker.stack(demand.clone(), supply.clone())) {
                self.stacker = stacker;
            }
        }
        if let Some(stacker) = self.stacker.with_lattices(self.workers[0].tables.clone(), phase)
            && self.champion.offer(&stacker.stack(demand, supply))
        {
            self.stacker = stacker;
        }
    }

    /// Takes over an earlier layout. Where the bodies are coarser than the parts, they must first be parted.
    fn adopt(&mut self, start: &Nest, phase: Phase<'_>) {
        let worker = &mut self.workers[0];
        let mut nest = start.tidied(self.catalog);
        if nest.pieces.len() > MANY_PIECES && champion::rank(&nest, self.catalog) >= self.champion.rank() {
            return;
        }
        let (left, right) = nest.span(self.catalog);
        if let Some(last) = nest.bins.last_mut() {
            last.limit = right + ADOPTION_ROOM * (right - left);
        }
        worker.load(&nest, 0..nest.pieces.len());
        if worker.board.loss() > 0.0 {
            nest = relax(&worker.tables, &worker.board, (right, f64::INFINITY), phase).unwrap_or_else(|| {
                worker.separate(ADOPTION_PATIENCE, phase, || true);
                worker.board.without_overlap()
            });
        }
        self.champion.offer(&nest);
        nest.append(&self.stacker.stack(nest.missing(self.catalog), self.supply_after(&nest)));
        self.champion.offer(&nest);
    }

    /// Improves the champion's nest. `fresh` is the run's own first one, if an earlier layout has taken its place.
    fn improve(&mut self, fresh: Option<Arc<Nest>>, means: Means<'_>, phase: Phase<'_>) {
        if self.catalog.clock.should_stop() {
            return;
        }
        let objective = self.catalog.problem.objective;
        if objective != Objective::Strip {
            self.use_patterns(phase);
        }
        self.place_more(phase);
        if self.champion.is_final() || phase.is_over() {
            return;
        }
        if objective == Objective::Sheets {
            self.cheapen(phase.next(CHEAPENING_SHARE));
        }
        let settles = finish::pays(self.catalog, &self.champion.best().1);
        let search = phase.next(if settles { SHORTENING_SHARE } else { 1.0 });
        // Shortening alone makes up for neither dearer stock nor other sheets that are less full.
        let can_catch_up = |fresh: &Arc<Nest>| {
            fresh.bins.len() == 1
                && champion::shortened(champion::rank(fresh, self.catalog), 1.0) < self.champion.rank()
        };
        race::race(&mut self.workers, self.champion, fresh.filter(can_catch_up), search);
        if settles && !self.champion.is_final() {
            finish::settle(self.champion, self.catalog, means, phase.next(1.0), &mut self.workers[0].random);
        }
    }
}
