//! Filling bins from a pool of spare pieces: put some in, take lesser ones out, and remove the overlap.

use std::sync::Mutex;

use offcut_plugin::{Objective, Part};
use rand::prelude::*;
use rayon::prelude::*;

use crate::compact::relax;
use crate::nest::Nest;
use crate::search::Worker;
use crate::shapes::{Catalog, Kind};
use crate::{Random, lock};
use offcut_plugin::Phase;

/// A crowded bin takes several pieces at once: one for so many that it holds.
const PIECES_PER_ENTRANT: usize = 30;
/// The emptiest of several bins is changed: one is drawn for so many that there are.
const BINS_PER_DRAW: usize = 6;
/// Looks for a new piece's place.
const SCANS: usize = 2;
/// The power of its area that a piece is worth when all must be placed.
const SIZE_PREFERENCE: f64 = 1.15;
/// The idle rounds that a change gets at first; they double by the end.
const PATIENCE: f64 = 12.0;
/// How often one more piece enters.
const ONE_MORE_CHANCE: f64 = 0.3;
/// How often any pieces leave.
const EJECT_CHANCE: f64 = 0.85;
/// How often a piece that could leave does.
const LEAVE_CHANCE: f64 = 0.8;
/// The mean loss that a change may make at first, as a share of a piece's worth. It falls to zero.
const HEAT: f64 = 0.1;

/// Bins and the pieces that wait for a place in them.
pub struct Stockroom {
    /// One nest for each bin.
    pub bins: Vec<Nest>,
    /// The spare copies, by part.
    pub pool: Vec<u32>,
}

/// The bins after one of them has changed.
pub struct Change<'c> {
    /// One nest for each bin.
    pub bins: &'c [Nest],
    /// The one that changed.
    pub bin: usize,
    /// Whether they hold more than ever before.
    pub is_record: bool,
}

struct Exchange<'e> {
    catalog: &'e Catalog<'e>,
    /// By part: what a copy in a bin is worth.
    worths: &'e [f64],
    state: Mutex<State>,
    on_change: &'e (dyn Fn(Change<'_>) + Sync),
}

struct State {
    room: Stockroom,
    /// By bin: the share of its area in use, and how many pieces to put in at once.
    fills: Vec<f64>,
    batches: Vec<usize>,
    worth: f64,
    record: (f64, Vec<Nest>, Vec<u32>),
}

/// Moves as much of the pool into the bins as `phase` allows, and returns the best state met.
pub fn exchange(
    workers: &mut [Worker<'_>],
    room: Stockroom,
    worths: &[f64],
    phase: Phase<'_>,
    on_change: &(dyn Fn(Change<'_>) + Sync),
) -> Stockroom {
    let catalog = workers[0].tables.catalog;
    if room.bins.is_empty() {
        return room;
    }
    let state = State {
        fills: room.bins.iter().map(|bin| fill(catalog, bin)).collect(),
        batches: vec![1; room.bins.len()],
        worth: 0.0,
        record: (0.0, room.bins.clone(), room.pool.clone()),
        room,
    };
    let exchange = Exchange { catalog, worths, state: Mutex::new(state), on_change };
    workers.par_iter_mut().for_each(|worker| while !phase.is_over() && exchange.attempt(worker, phase) {});
    let (_, bins, pool) = std::mem::take(&mut lock(&exchange.state).record);
    Stockroom { bins, pool }
}

/// What a copy of each part in a bin is worth. Where all parts must be placed, large ones count for more than
/// their area: the small ones left in the pool are the easier to place.
pub fn worths(catalog: &Catalog<'_>) -> Vec<f64> {
    let worth = |(kind, part): (&Kind, &Part)| match catalog.problem.objective {
        Objective::Value => part.value,
        _ => (kind.bulk() / catalog.typical_size.powi(2)).powf(SIZE_PREFERENCE),
    };
    catalog.kinds.iter().zip(&catalog.problem.parts).map(worth).collect()
}

/// The area that the bodies on `stock` can cover.
pub fn capacity(catalog: &Catalog<'_>, stock: usize) -> f64 {
    let (stock, spacing) = (&catalog.problem.stocks[stock], catalog.problem.spacing);
    let rim =
        if stock.usable.is_empty() { 0.0 } else { spacing * (stock.bounds.width() + stock.bounds.height() + spacing) };
    stock.usable.iter().map(|piece| piece.area()).sum::<f64>() + rim
}

fn fill(catalog: &Catalog<'_>, bin: &Nest) -> f64 {
    bin.loads(catalog)[0] / capacity(catalog, bin.bins[0].stock)
}

/// A change to one bin.
struct Proposal {
    bin: usize,
    /// The bin without the pieces taken out.
    nest: Nest,
    entering: Vec<usize>,
    /// The worth that the change may lose.
    allowance: f64,
}

impl Exchange<'_> {
    /// Tries one change; false when the pool is empty.
    fn attempt(&self, worker: &mut Worker<'_>, phase: Phase<'_>) -> bool {
        phase.spend(1);
        let Some(proposal) = self.propose(&mut worker.random, phase) else { return false };
        let load: f64 = proposal.entering.iter().map(|&part| self.catalog.kinds[part].area).sum();
        if fill(self.catalog, &proposal.nest) + load / capacity(self.catalog, proposal.nest.bins[0].stock) > 1.0 + 1e-6
        {
            lock(&self.state).batches[proposal.bin] = 1;
            return true;
        }
        worker.load(&proposal.nest, []);
        let entered = proposal.entering.iter().all(|&part| worker.insert(part, SCANS));
        let rounds = PATIENCE * phase.progress().exp2();
        let nest = match entered.then(|| worker.separate(rounds as u32, phase, || true)) {
            Some(0.0) => Some(worker.board.nest().clone()),
            Some(_) => relax(&worker.tables, &worker.board, (f64::INFINITY, f64::INFINITY), phase),
            None => None,
        };
        let mut state = lock(&self.state);
        let batch = &mut state.batches[proposal.bin];
        *batch = if nest.is_some() {
            (*batch + 1).min(1 + proposal.nest.pieces.len() / PIECES_PER_ENTRANT)
        } else {
            batch.div_ceil(2)
        };
        if let Some(nest) = nest {
            self.commit(&mut state, &proposal, nest);
        }
        true
    }

    fn propose(&self, random: &mut Random, phase: Phase<'_>) -> Option<Proposal> {
        let state = lock(&self.state);
        let mut spare: Vec<(usize, u32)> =
            state.room.pool.iter().copied().enumerate().filter(|&(_, count)| count > 0).collect();
        if spare.is_empty() {
            return None;
        }
        let draws = (0..=state.fills.len() / BINS_PER_DRAW).map(|_| random.random_range(0..state.fills.len()));
        let bin = draws.min_by(|&a, &b| state.fills[a].total_cmp(&state.fills[b]))?;
        let (mut nest, batch) = (state.room.bins[bin].clone(), state.batches[bin]);
        drop(state);

        let mut entering = Vec::new();
        while !spare.is_empty() && (entering.len() < batch || random.random_bool(ONE_MORE_CHANCE)) {
            let index = random.random_range(0..spare.len());
            entering.push(spare[index].0);
            spare[index].1 -= 1;
            spare.retain(|&(_, count)| count > 0);
        }
        entering.sort_by(|&a, &b| self.catalog.kinds[b].size.total_cmp(&self.catalog.kinds[a].size));
        let gain: f64 = entering.iter().map(|&part| self.worths[part]).sum();
        let mean = nest.pieces.iter().map(|piece| self.worths[self.catalog.forms[piece.form].part]).sum::<f64>()
            / nest.pieces.len().max(1) as f64;
        let allowance = -HEAT * (1.0 - phase.progress()) * mean * (1.0 - random.random::<f64>()).ln();
        if batch == 1 && random.random_bool(EJECT_CHANCE) {
            self.eject(&mut nest, &entering, gain + allowance, random);
        }
        Some(Proposal { bin, nest, entering, allowance })
    }

    /// Takes out pieces near a random one, of other parts than those `entering`, for at most `budget`.
    fn eject(&self, nest: &mut Nest, entering: &[usize], mut budget: f64, random: &mut Random) {
        let Some(centre) = nest.pieces.choose(random).map(|piece| piece.position) else { return };
        nest.pieces.sort_by(|a, b| a.position.distance(centre).total_cmp(&b.position.distance(centre)));
        nest.pieces.retain(|piece| {
            let part = self.catalog.forms[piece.form].part;
            let leaves = self.worths[part] <= budget && !entering.contains(&part) && random.random_bool(LEAVE_CHANCE);
            budget -= if leaves { self.worths[part] } else { 0.0 };
            !leaves
        });
    }

    /// Replaces the bin, unless another thread has meanwhile made it better or taken the pieces.
    fn commit(&self, state: &mut State, proposal: &Proposal, nest: Nest) {
        let mut pool: Vec<i64> = state.room.pool.iter().map(|&count| i64::from(count)).collect();
        for (bin, change) in [(&state.room.bins[proposal.bin], 1), (&nest, -1)] {
            bin.pieces.iter().for_each(|piece| pool[self.catalog.forms[piece.form].part] += change);
        }
        let Ok(pool) = pool.into_iter().map(u32::try_from).collect::<Result<Vec<u32>, _>>() else { return };
        let gain = self.forgone(&state.room.pool) - self.forgone(&pool);
        if gain < -proposal.allowance {
            return;
        }
        state.fills[proposal.bin] = fill(self.catalog, &nest);
        (state.room.bins[proposal.bin], state.room.pool) = (nest, pool);
        state.worth += gain;
        let is_record = state.worth >= state.record.0 || state.room.pool.iter().all(|&count| count == 0);
        if is_record {
            state.record = (state.worth, state.room.bins.clone(), state.room.pool.clone());
        }
        (self.on_change)(Change { bins: &state.room.bins, bin: proposal.bin, is_record });
    }

    /// The worth of `pool`. For the most value, a required copy outweighs all that are optional.
    fn forgone(&self, pool: &[u32]) -> f64 {
        let parts = self.catalog.problem.parts.iter().zip(pool).zip(self.worths);
        let worth: f64 = parts.clone().map(|((_, &count), worth)| f64::from(count) * worth).sum();
        if self.catalog.problem.objective != Objective::Value {
            return worth;
        }
        let all: f64 = parts.clone().map(|((part, _), worth)| f64::from(part.quantity) * worth).sum();
        let lacking: u32 =
            parts.map(|((part, count), _)| count.saturating_sub(part.quantity - part.min_quantity)).sum();
        worth + all * f64::from(lacking)
    }
}
