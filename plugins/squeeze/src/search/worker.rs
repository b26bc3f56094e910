//! One thread's search: moving overlapping pieces while the pairs that stay overlapped grow heavier.
//!
//! The weights follow sparrow (Gardeyn, Vanden Berghe & Wauters 2025).

use std::sync::Arc;

use rand::prelude::*;

use super::board::Board;
use super::mover::Mover;
use crate::Random;
use crate::nest::{Nest, Piece};
use crate::shapes::{TableCache, Tables};
use offcut_plugin::Phase;

/// A fall of the overlap by less than this share does not count as a gain.
const REAL_GAIN: f64 = 0.02;
/// Moves between looks at the clock.
const MOVES_PER_LOOK: usize = 32;

/// A round's state is gone on from if its overlap exceeds the last such by no more than about this share.
const LEEWAY: f64 = 0.3;
/// After so many rounds that exceed it, the search goes back. Else overlap spreads over a large nest.
const MOST_STRAY_ROUNDS: u32 = 12;

/// Where the pieces lay, and their overlap there.
#[derive(Clone)]
struct Snapshot {
    pieces: Vec<Piece>,
    loss: f64,
}

impl Snapshot {
    fn take(&mut self, board: &Board, loss: f64) {
        self.pieces.copy_from_slice(&board.nest().pieces);
        self.loss = loss;
    }
}

/// A board with all that it takes to search on it.
pub struct Worker<'a> {
    cache: &'a TableCache<'a>,
    /// The no-fit polygons and rasters.
    pub tables: Arc<Tables<'a>>,
    /// The nest under search.
    pub board: Board,
    /// This thread's own generator.
    pub random: Random,
    mover: Mover,
}

impl<'a> Worker<'a> {
    /// A worker with an empty board.
    pub fn new(cache: &'a TableCache<'a>, seed: u64) -> Self {
        Self {
            cache,
            tables: cache.current(),
            board: Board::default(),
            random: Random::seed_from_u64(seed),
            mover: Mover::default(),
        }
    }

    /// Starts afresh on `nest`, in which only `suspects` can overlap anything.
    pub fn load(&mut self, nest: &Nest, suspects: impl IntoIterator<Item = usize>) {
        self.renew_tables();
        self.board.load(&self.tables, nest, suspects);
    }

    /// Adds one more copy of `part` at the least overlapping place found in `scans` looks. False if no bin
    /// is large enough for it.
    pub fn insert(&mut self, part: usize, scans: usize) -> bool {
        self.renew_tables();
        let place = self.mover.insert(&self.tables, &self.board, part, scans, &mut self.random);
        place.inspect(|&piece| self.board.add(&self.tables, piece)).is_some()
    }

    /// Moves pieces until none overlap, `patience` rounds bring no gain, time runs out, or it is no longer
    /// `wanted`. It leaves the board in the least overlapped state that it met, and returns that state's
    /// loss: zero on success.
    pub fn separate(&mut self, patience: u32, phase: Phase<'_>, wanted: impl Fn() -> bool) -> f64 {
        let mut best = Snapshot { pieces: self.board.nest().pieces.clone(), loss: self.board.loss() };
        let mut anchor = best.clone();
        let (mut idle, mut stray, mut at_last_return) = (0, 0, best.loss);
        while best.loss > 0.0 && wanted() && self.move_all(phase) {
            let loss = self.board.loss();
            idle = if loss < best.loss * (1.0 - REAL_GAIN) { 0 } else { idle + 1 };
            stray += 1;
            if loss < best.loss {
                best.take(&self.board, loss);
            }
            if loss < anchor.loss * (1.0 - LEEWAY * self.random.random::<f64>().ln()) {
                anchor.take(&self.board, loss);
                stray = 0;
            }
            self.board.reweigh();
            if idle >= patience {
                if best.loss >= at_last_return * (1.0 - REAL_GAIN) {
                    break;
                }
                (idle, stray, at_last_return, anchor) = (0, MOST_STRAY_ROUNDS, best.loss, best.clone());
            }
            if stray >= MOST_STRAY_ROUNDS {
                // The weights stay, so the search leaves that state by another way.
                self.board.put_all(&self.tables, &anchor.pieces);
                stray = 0;
            }
        }
        self.board.put_all(&self.tables, &best.pieces);
        best.loss
    }

    /// Moves each overlapping piece once, in random order; false if the time ran out.
    fn move_all(&mut self, phase: Phase<'_>) -> bool {
        let mut order: Vec<usize> =
            (0..self.board.nest().pieces.len()).filter(|&index| self.board.overlaps(index)).collect();
        order.shuffle(&mut self.random);
        for batch in order.chunks(MOVES_PER_LOOK) {
            if phase.is_over() {
                return false;
            }
            self.renew_tables();
            for &index in batch {
                if self.board.overlaps(index) {
                    let piece = self.mover.improve(&self.tables, &self.board, index, &mut self.random);
                    if piece != self.board.nest().pieces[index] {
                        self.board.put(&self.tables, index, piece);
                    }
                }
            }
            phase.spend(batch.len() as u64);
        }
        true
    }

    fn renew_tables(&mut self) {
        if self.tables.is_full() {
            self.tables = self.cache.current();
        }
    }
}
