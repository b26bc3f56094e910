//! The most value from one rectangular sheet, with a proof.

mod and_or;
mod ascent;
mod exact;
mod raster;
mod repair;
mod table;
mod tally;

use std::sync::Arc;

use offcut_plugin::{Failure, Objective, Settings};

use self::ascent::Ascent;
use self::exact::Outcome;
use self::raster::Grid;
use crate::best::Best;
use crate::block::{Block, Room};
use crate::board::Board;
use crate::model::Model;
use crate::order::Improver;

/// Each method first gets this much effort, counted in operations of a few nanoseconds.
const FIRST_EFFORT: u64 = 4_000_000;
/// Each round multiplies the effort by this.
const GROWTH: u64 = 4;
/// Without a deadline, no round gets more.
const MAX_EFFORT: u64 = 2_000_000_000;
/// A step of ruin and recreate counts as this much effort.
const EFFORT_PER_STEP: u64 = 4000;
/// The and/or-graph search gets this much when the paper's method runs alone.
const PAPER_EFFORT: u64 = 200_000_000;

/// The sheet, if the stock is a single rectangle.
pub fn room(model: &Model) -> Option<Room> {
    let [bin] = &model.bins[..] else { return None };
    let [pane] = &bin.panes[..] else { return None };
    (model.supply(0) == 1).then_some(pane.room)
}

/// Runs the paper's method, ruin and recreate and the exact search in turn, with more effort each round.
pub fn run(best: &mut Best, settings: &Settings) {
    let mut improver = Improver::new(best, settings);
    let grid = room(best.model)
        .filter(|_| !best.is_optimal() && !best.host.should_stop())
        .and_then(|room| Grid::new(best.model, room));
    if let Some(mut ascent) = grid.as_ref().and_then(|grid| Ascent::new(best, grid, FIRST_EFFORT)) {
        let mut effort = FIRST_EFFORT;
        while !improver.is_spent() && (effort <= MAX_EFFORT || best.host.time_left().is_some()) {
            ascent.advance(best, effort);
            improver.run(best, effort / EFFORT_PER_STEP);
            if best.is_optimal() || best.host.should_stop() {
                return;
            }
            match exact::search(best, ascent.table(), effort) {
                Outcome::Settled => return,
                Outcome::Unfinished => effort = effort.saturating_mul(GROWTH),
                Outcome::TooLarge => break,
            }
        }
    }
    improver.run(best, u64::MAX);
}

/// Runs the method of Morabito and Pureza alone.
pub fn run_paper(best: &mut Best) -> Result<(), Failure> {
    let unsuitable = |reason: &str| Failure::Unsuitable(format!("method=paper {reason}; leave the option out"));
    let room = room(best.model).filter(|_| best.model.objective() == Objective::Value);
    let room = room.ok_or_else(|| unsuitable("needs objective = \"value\" and a single rectangular sheet"))?;
    let grid =
        Grid::new(best.model, room).ok_or_else(|| unsuitable("cannot take parts so much smaller than the sheet"))?;
    if let Some(mut ascent) = Ascent::new(best, &grid, PAPER_EFFORT) {
        ascent.advance(best, u64::MAX);
    }
    Ok(())
}

/// Runs the exact search alone, on a table with some weights.
#[cfg(test)]
pub fn run_exact(best: &mut Best) {
    let grid = room(best.model).and_then(|room| Grid::new(best.model, room)).unwrap();
    let weights = (0..best.model.items.len() as u32).map(|item| item % 3).collect();
    exact::search(best, &table::Table::new(best.model, &grid, weights, best.host).unwrap(), u64::MAX);
}

/// Offers `block`, which must fit the sheet and exceed no quantity.
fn offer(best: &mut Best, block: Option<Block>) {
    best.offer(vec![Arc::new(Board::with(best.model, 0, vec![block]))]);
}

/// The copies of each item in `block`.
fn counts(model: &Model, block: Option<&Block>) -> Vec<u32> {
    let mut counts = vec![0; model.items.len()];
    block.into_iter().for_each(|block| block.for_each_item(&mut |item| counts[item] += 1));
    counts
}

/// The value of the parts of `block`.
fn value(model: &Model, block: Option<&Block>) -> f64 {
    let mut value = 0.0;
    block.into_iter().for_each(|block| block.for_each_item(&mut |item| value += model.items[item].value));
    value
}
