//! Shortening the strip, or the last sheet: cut a slice out, then remove the overlap that this makes.

use rand::prelude::*;

use crate::champion::{self, Champion};
use crate::compact::relax;
use crate::nest::{Nest, Piece};
use crate::search::{Worker, clamped};
use offcut_plugin::Phase;

/// Slices are shares of the length. While they succeed they double, up to this.
const WIDEST_SLICE: f64 = 0.04;
/// Exploring cuts no thinner slices than these, at its start and at its end.
const EXPLORING_SLICES: (f64, f64) = (0.012, 0.002);
/// The slices of polishing, at its start and at its end.
const POLISHING_SLICES: (f64, f64) = (0.003, 0.0003);
/// With more pieces than this in the bin, slices get thinner, as all must come free at once.
const MANY_PIECES: f64 = 100.0;
/// Other sheets can take pieces over, so this share of their length counts towards a slice.
const OTHER_BINS_SHARE: f64 = 0.3;
/// A nest without overlap is pressed by this share of its length to compact it.
const PRESS: f64 = 0.005;
const EXPLORING_PATIENCE: u32 = 220;
const POLISHING_PATIENCE: u32 = 30;
/// The failed attempts that are kept to go on from.
const MOST_FAILURES: usize = 30;
/// How often a swapped piece takes a random form.
const TURN_CHANCE: f64 = 0.5;
/// Looks for a new place that a piece gets when its bin has become too short for it.
const EVICTION_SCANS: usize = 12;
/// Draws of two pieces to swap, until they are of different parts and fit each other's bin.
const SWAP_DRAWS: usize = 20;

/// Takes thick slices out. When stuck, it goes on from a failed attempt with two large pieces swapped.
pub fn explore(worker: &mut Worker<'_>, champion: &Champion<'_>, phase: Phase<'_>) {
    let mut share = 0.0;
    // With their losses, the least first; all were cut from a nest of about `stuck_at`.
    let mut failures: Vec<(f64, Nest)> = Vec::new();
    let (mut stuck_at, nest) = champion.best();
    worker.load(&nest, []);
    compact(worker, champion, phase);
    while !phase.is_over() && !champion.is_final() {
        phase.spend(1);
        let ((rank, best), least) = (champion.best(), falling(EXPLORING_SLICES, phase));
        if rank < stuck_at.with_tie_break(stuck_at.tie_break - 0.5 * slice(worker, &best, least)) {
            failures.clear();
            stuck_at = rank;
        }
        share = least.max(share);
        let cut = slice(worker, &best, share);
        if !failures.is_empty() {
            let pick = worker.random.random::<f64>().powi(3) * failures.len() as f64;
            load_swapped(worker, &failures[pick as usize].1);
        } else if !load_cut(worker, &best, cut) {
            share *= 0.5;
            continue;
        }
        let loss = attempt(worker, champion, EXPLORING_PATIENCE, phase);
        if loss > 0.0 && share <= least {
            failures.insert(failures.partition_point(|failure| failure.0 < loss), (loss, worker.board.nest().clone()));
            failures.truncate(MOST_FAILURES);
        }
        share = if loss == 0.0 && failures.is_empty() { (2.0 * share).min(WIDEST_SLICE) } else { 0.25 * share };
    }
}

/// Takes ever thinner slices out of the best nest.
pub fn polish(worker: &mut Worker<'_>, champion: &Champion<'_>, phase: Phase<'_>) {
    while !phase.is_over() && !champion.is_final() {
        phase.spend(1);
        let best = champion.best().1;
        if load_cut(worker, &best, slice(worker, &best, falling(POLISHING_SLICES, phase))) {
            attempt(worker, champion, POLISHING_PATIENCE, phase);
        }
    }
}

/// A value that falls geometrically over `phase`.
fn falling((first, last): (f64, f64), phase: Phase<'_>) -> f64 {
    first * (last / first).powf(phase.progress())
}

/// The width of a slice of `share`.
fn slice(worker: &Worker<'_>, nest: &Nest, share: f64) -> f64 {
    let (catalog, (left, right)) = (worker.tables.catalog, nest.span(worker.tables.catalog));
    let others: f64 = nest.bins.iter().rev().skip(1).map(|bin| catalog.problem.stocks[bin.stock].bounds.width()).sum();
    let crowding = (nest.pieces_in(nest.bins.len() - 1).count() as f64 / MANY_PIECES).max(1.0);
    let length = right - left + (OTHER_BINS_SHARE * others).min(4.0 * (right - left));
    (share * length / crowding.sqrt()).min(right - left)
}

/// Works the overlap out of the board, unless another thread gets there first, and returns what is left.
fn attempt(worker: &mut Worker<'_>, champion: &Champion<'_>, patience: u32, phase: Phase<'_>) -> f64 {
    let nest = worker.board.nest();
    let length = nest.bins[nest.bins.len() - 1].limit - nest.span(worker.tables.catalog).0;
    let aim = champion::rank(nest, worker.tables.catalog).with_tie_break(length);
    let loss = worker.separate(patience, phase, || aim < champion.rank());
    if loss == 0.0 {
        champion.offer(worker.board.nest());
    }
    compact(worker, champion, phase);
    loss
}

/// Compacts the board's nest, and offers it; even with overlap left it may come out shorter than the best.
fn compact(worker: &Worker<'_>, champion: &Champion<'_>, phase: Phase<'_>) {
    let (left, right) = worker.board.nest().span(worker.tables.catalog);
    let from = if worker.board.loss() == 0.0 { right - PRESS * (right - left) } else { right };
    if let Some(nest) = relax(&worker.tables, &worker.board, (from, left + champion.rank().tie_break), phase) {
        champion.offer(&nest);
    }
}

/// Loads `nest` with a slice of width `cut` taken out of its last bin. False if a piece then fits nowhere.
fn load_cut(worker: &mut Worker<'_>, nest: &Nest, cut: f64) -> bool {
    let (catalog, mut nest) = (worker.tables.catalog, nest.clone());
    let (left, right) = nest.span(catalog);
    let last = nest.bins.len() - 1;
    nest.bins[last].limit = right - cut;
    let seam = left + (right - left) * worker.random.random::<f64>();
    let mut evicted = Vec::new();
    nest.pieces.retain_mut(|piece| {
        if piece.bin != last {
            return true;
        }
        let Some(range) = worker.tables.range(piece.form, nest.bins[last]) else {
            evicted.push(catalog.forms[piece.form].part);
            return false;
        };
        piece.position.x -= if piece.position.x > seam { cut } else { 0.0 };
        piece.position = clamped(piece.position, range);
        true
    });
    worker.load(&nest, (0..nest.pieces.len()).filter(|&index| nest.pieces[index].bin == last));
    evicted.into_iter().all(|part| worker.insert(part, EVICTION_SCANS))
}

/// Loads `nest` with two pieces of different parts swapped; the larger they are, the likelier.
fn load_swapped(worker: &mut Worker<'_>, nest: &Nest) {
    let (catalog, mut nest) = (worker.tables.catalog, nest.clone());
    let chances = nest.pieces.iter().scan(0.0, |sum, piece| {
        *sum += catalog.kind(piece.form).size.powi(4);
        Some(*sum)
    });
    let chances: Vec<f64> = chances.collect();
    for _ in 0..SWAP_DRAWS {
        let [first, second] = [(); 2].map(|()| {
            let drawn = chances[chances.len() - 1] * worker.random.random::<f64>();
            chances.partition_point(|&sum| sum < drawn)
        });
        let mut moved = |piece: Piece, to: Piece| {
            let kind = catalog.kind(piece.form);
            let other_form = *kind.forms[..kind.chosen].choose(&mut worker.random)?;
            let form = if worker.random.random_bool(TURN_CHANCE) { other_form } else { piece.form };
            let range = worker.tables.range(form, nest.bins[to.bin])?;
            Some(Piece { form, bin: to.bin, position: clamped(to.position, range) })
        };
        let (a, b) = (nest.pieces[first], nest.pieces[second]);
        if catalog.forms[a.form].part != catalog.forms[b.form].part
            && let (Some(a), Some(b)) = (moved(a, b), moved(b, a))
        {
            (nest.pieces[first], nest.pieces[second]) = (a, b);
            break;
        }
    }
    worker.load(&nest, 0..nest.pieces.len());
}
