//! Ruin and recreate: moves as much weight as it can from a pool onto a given set of boards.

use offcut_plugin::{Clock, Objective};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::board::{Board, Rectangle, area};
use crate::fill::Filler;
use crate::model::Model;
use crate::plan::{self, Pool};

/// The most boards that one step changes, and the most pieces that it takes off each.
const MAX_BOARDS: usize = 3;
const MAX_REMOVED: usize = 12;
/// The chances that a board is the emptier of two drawn; that the pieces removed lie round one spot; that the rest
/// slide to the other side, along each axis; and that the boards change their stock.
const EMPTIER: f64 = 0.5;
const AT_SPOT: f64 = 0.5;
const FLIP: f64 = 0.3;
const RESTOCK: f64 = 0.05;
/// The weight of the reward for uneven filling.
const CONCENTRATION: f64 = 0.5;
/// In each step, a piece in the pool gains this fraction of its weight, divided by the number of boards.
const WEIGHT_RISE: f64 = 2e-4;

pub struct Repacker<'a> {
    model: &'a Model<'a>,
    pub boards: Vec<Board>,
    pub pool: Pool,
    /// What a copy of each kind costs while it is in the pool.
    weights: Vec<f64>,
    /// The weight of a typical piece, which temperatures are measured in.
    typical: f64,
    /// Weight for each unit of area, on average.
    density: f64,
    /// If set, boards may change their stock while all cost less than this.
    budget: Option<f64>,
    filler: Filler<'a>,
    /// The indices of the boards being changed, their new contents, and the pool that goes with those.
    chosen: Vec<usize>,
    trial: Vec<Board>,
    trial_pool: Pool,
}

impl<'a> Repacker<'a> {
    /// The pieces on `sample` show what weights are typical.
    pub fn new(model: &'a Model, boards: Vec<Board>, sample: &[Board], budget: Option<f64>) -> Self {
        let weights = plan::weights(model);
        let (mut weight, mut covered, mut count) = (0.0, 0.0, 0.0);
        for piece in sample.iter().flat_map(|board| &board.pieces) {
            let kind = &model.kinds[piece.kind];
            weight += if model.objective == Objective::Value { kind.value } else { weights[piece.kind] };
            covered += kind.area;
            count += 1.0;
        }
        Self {
            model,
            pool: plan::pool(model, &boards),
            boards,
            weights,
            typical: weight / f64::max(count, 1.0),
            density: weight / f64::max(covered, 1.0),
            budget: budget.filter(|_| model.stocks.len() > 1),
            filler: Filler::new(model),
            chosen: Vec::new(),
            trial: Vec::new(),
            trial_pool: Pool::new(),
        }
    }

    /// Weighs every piece by its area, to leave out as little as it can.
    pub fn weigh_by_area(&mut self) {
        self.weights = self.model.kinds.iter().map(|kind| self.density * kind.area).collect();
    }

    /// What the pool means for the rank: the area of the required copies in it, and the value lost.
    pub fn loss(&self) -> (f64, f64) {
        let area = plan::missing(self.model, &self.pool).map(|(copies, area)| f64::from(copies) * area).sum();
        (area, if self.model.objective == Objective::Value { self.unplaced() } else { 0.0 })
    }

    /// The weight left in the pool.
    fn unplaced(&self) -> f64 {
        self.weigh(&self.pool)
    }

    fn weigh(&self, pool: &Pool) -> f64 {
        pool.iter().map(|&(kind, count)| self.weights[kind] * f64::from(count)).sum()
    }

    /// A reward for uneven filling, which gathers the free area where a piece can use it.
    fn concentration(&self, board: &Board) -> f64 {
        if self.boards.len() > 1 {
            CONCENTRATION * self.density * board.filled().powi(2) / area(board.size)
        } else {
            0.0
        }
    }

    /// Ruins and refills a few boards, and keeps the result if it is not much worse. Returns the pieces handled.
    pub fn step(&mut self, temperature: f64, random: &mut Xoshiro256PlusPlus) -> usize {
        self.choose(random);
        self.trial_pool.clone_from(&self.pool);
        if let Some(budget) = self.budget.filter(|_| random.random_bool(RESTOCK)) {
            self.restock(budget, random);
        }
        for board in &mut self.trial {
            ruin(board, &mut self.trial_pool, random, self.model.clock);
        }
        self.filler.fill(&mut self.trial, &mut self.trial_pool, &self.weights, random);

        let before =
            self.unplaced() - self.chosen.iter().map(|&index| self.concentration(&self.boards[index])).sum::<f64>();
        let after =
            self.weigh(&self.trial_pool) - self.trial.iter().map(|board| self.concentration(board)).sum::<f64>();
        let handled = self.trial.iter().map(|board| board.pieces.len()).sum::<usize>() + self.pool.len() / 4;
        if after <= before - temperature * self.typical * (1.0 - random.random::<f64>()).ln() {
            std::mem::swap(&mut self.pool, &mut self.trial_pool);
            self.chosen
                .iter()
                .zip(&mut self.trial)
                .for_each(|(&index, board)| std::mem::swap(&mut self.boards[index], board));
        }
        handled
    }

    /// Makes what stays in the pool weigh more, so that it displaces pieces that are easier to place.
    pub fn raise_weights(&mut self) {
        let rate = WEIGHT_RISE / self.boards.len() as f64 * self.density;
        self.pool.iter().for_each(|&(kind, _)| self.weights[kind] += rate * self.model.kinds[kind].area);
    }

    /// Copies a few boards into `trial`.
    fn choose(&mut self, random: &mut Xoshiro256PlusPlus) {
        self.chosen.clear();
        for _ in 0..random.random_range(1..=MAX_BOARDS) {
            let [one, other] = [(); 2].map(|()| random.random_range(0..self.boards.len()));
            let spare = |index: usize| self.boards[index].spare();
            let index =
                if one != other && random.random_bool(EMPTIER) && spare(other) > spare(one) { other } else { one };
            if !self.chosen.contains(&index) {
                self.chosen.push(index);
            }
        }
        self.trial.resize_with(self.chosen.len(), Board::default);
        for (copy, &index) in self.trial.iter_mut().zip(&self.chosen) {
            (copy.stock, copy.size) = (self.boards[index].stock, self.boards[index].size);
            copy.pieces.clone_from(&self.boards[index].pieces);
        }
    }

    /// Gives the trial boards other stock, if that is to be had within `budget`.
    fn restock(&mut self, budget: f64, random: &mut Xoshiro256PlusPlus) {
        let (stocks, mut left) = (&self.model.stocks, plan::stock_left(self.model, &self.boards));
        self.trial.iter().for_each(|board| left[board.stock] += 1);
        let mut cost = plan::cost(self.model, &self.boards) - plan::cost(self.model, &self.trial);
        let mut picks = Vec::new();
        for _ in &self.trial {
            let allowed: Vec<usize> =
                (0..stocks.len()).filter(|&stock| left[stock] > 0 && cost + stocks[stock].cost < budget).collect();
            let Some(&stock) = allowed.choose(random) else { return };
            left[stock] -= 1;
            cost += stocks[stock].cost;
            picks.push(stock);
        }
        for (board, stock) in self.trial.iter_mut().zip(picks) {
            (board.stock, board.size) = (stock, stocks[stock].size);
            let inside = Rectangle::new([0, 0], board.size);
            board
                .pieces
                .extract_if(.., |piece| !inside.contains(piece.place))
                .for_each(|piece| give_back(&mut self.trial_pool, piece.kind));
        }
    }
}

fn give_back(pool: &mut Pool, kind: usize) {
    match pool.iter_mut().find(|entry| entry.0 == kind) {
        Some(entry) => entry.1 += 1,
        None => pool.push((kind, 1)),
    }
}

/// Takes some pieces off `board`, at random or round one spot, and slides the rest into a corner.
fn ruin(board: &mut Board, pool: &mut Pool, random: &mut Xoshiro256PlusPlus, clock: &dyn Clock) {
    let count = random.random_range(1..=MAX_REMOVED).min(board.pieces.len());
    if random.random_bool(AT_SPOT) {
        let spot = board.size.map(|side| random.random_range(0..side));
        let distance = |place: Rectangle| {
            (0..2).map(|axis| (place.min[axis] - spot[axis]).max(spot[axis] - place.max[axis]).max(0)).sum::<i64>()
        };
        if count < board.pieces.len() {
            board.pieces.select_nth_unstable_by_key(count, |piece| distance(piece.place));
        }
        board.pieces.drain(..count).for_each(|piece| give_back(pool, piece.kind));
    } else {
        let _ = board.pieces.partial_shuffle(random, count);
        board.pieces.drain(board.pieces.len() - count..).for_each(|piece| give_back(pool, piece.kind));
    }
    let first = random.random_range(0..2);
    for axis in [first, 1 - first] {
        if random.random_bool(FLIP) {
            board.flip(axis);
        }
        board.slide(axis, clock);
    }
}
