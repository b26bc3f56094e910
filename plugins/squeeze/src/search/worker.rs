//! One thread's search: moving overlapping pieces while the pairs that stay overlapped grow heavier.
//!
//! The weights follow sparrow (Gardeyn, Vanden Berghe & Wauters 2025).

use std::sync::Arc;

use rand::prelude::*;

use super::board::Board;
use super::mover::Mover;
use crate::Random;
use crate::nest::Nest;
use crate::pace::Phase;
use crate::shapes::{TableCache, Tables};

/// A fall of the overlap by less than this share does not count as a gain.
const REAL_GAIN: f64 = 0.02;
/// Moves between looks at the clock.
const MOVES_PER_LOOK: usize = 32;

const RETURN: u32 = 12;
const SLACKEN: f64 = 0.3;
/// A board with all that it takes to search on it.
pub struct Worker<'a> {
    cache: &'a TableCache<'a>,
    /// The depth tables.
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
        let mut least = self.board.loss();
        let mut best = self.board.nest().pieces.clone();
        let (mut away, mut anchor, mut anchor_loss) = (0, best.clone(), least);
        let (mut idle, mut at_last_return) = (0, least);
        while least > 0.0 && wanted() && self.move_all(phase) {
            let loss = self.board.loss();
            idle = if loss < least * (1.0 - REAL_GAIN) { 0 } else { idle + 1 };
            if loss < least {
                least = loss;
                best.copy_from_slice(&self.board.nest().pieces);
            }
            self.board.reweigh();
            away += 1;
            if loss < anchor_loss * (1.0 - SLACKEN * self.random.random::<f64>().ln()) {
                (away, anchor_loss) = (0, loss);
                anchor.copy_from_slice(&self.board.nest().pieces);
            } else if away >= RETURN {
                away = 0;
                self.board.put_all(&self.tables, &anchor);
            }
            if idle >= patience {
                if least >= at_last_return * (1.0 - REAL_GAIN) {
                    break;
                }
                // The weights stay, so the search leaves the best state by another way.
                (idle, at_last_return) = (0, least);
                self.board.put_all(&self.tables, &best);
                anchor.clone_from(&best);
                (away, anchor_loss) = (0, least);
            }
        }
        self.board.put_all(&self.tables, &best);
        least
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
