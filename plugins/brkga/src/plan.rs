//! Whole layouts: how they compare, and how one is built a sheet at a time.

use offcut_plugin::{Objective, Rank};

use crate::board::{Board, Size, area};
use crate::model::Model;

/// Two costs or values within this fraction of each other are the same.
pub const SAME: f64 = 1e-9;

/// The copies still to place: each kind that has any, and how many.
pub type Pool = Vec<(usize, u32)>;

/// Every copy that is not on `boards`.
pub fn pool(model: &Model, boards: &[Board]) -> Pool {
    let mut pool: Pool = model.kinds.iter().map(|kind| kind.count).enumerate().collect();
    boards.iter().flat_map(|board| &board.pieces).for_each(|piece| pool[piece.kind].1 -= 1);
    pool.retain(|entry| entry.1 > 0);
    pool
}

/// The least width and the least height of anything in `pool`.
pub fn min_size(model: &Model, pool: &Pool) -> Size {
    let sizes = pool.iter().flat_map(|&(kind, _)| &model.kinds[kind].sizes);
    sizes.fold([i64::MAX; 2], |minimum, size| [minimum[0].min(size[0]), minimum[1].min(size[1])])
}

/// Whether `rank` is better than `other` even without the remnant.
pub fn outranks(rank: Rank, other: Rank) -> bool {
    rank.with_tie_break(0.0).is_better_than(&other.with_tie_break(0.0))
}

/// A layout with no empty board, its pieces pushed to the lower left and its emptiest board last.
#[derive(Clone)]
pub struct Plan {
    pub boards: Vec<Board>,
    pub rank: Rank,
}

impl Plan {
    pub fn new(model: &Model, mut boards: Vec<Board>) -> Self {
        boards.retain(|board| !board.pieces.is_empty());
        for board in &mut boards {
            board.size = model.stocks[board.stock].size;
            [0, 1, 0].into_iter().for_each(|axis| board.slide(axis, model.clock));
        }
        boards.sort_by_cached_key(|board| board.spare() as i128);
        Self { rank: rank(model, &boards), boards }
    }
}

/// The copies and the area of one, for each required kind in `pool`.
pub fn missing(model: &Model, pool: &Pool) -> impl Iterator<Item = (u32, f64)> {
    let required = pool.iter().filter(|entry| model.kinds[entry.0].required);
    required.map(|&(kind, count)| (count, model.kinds[kind].area))
}

/// The rank of `boards`, in the model's units. The tie-break is the largest remnant, negated.
pub fn rank(model: &Model, boards: &[Board]) -> Rank {
    let remnants = boards.iter().map(|board| area([board.size[0] - board.length(), board.size[1]]));
    let pieces = boards.iter().flat_map(|board| &board.pieces);
    let (objective, remnant) = match model.objective {
        Objective::Sheets => (cost(model, boards), -remnants.fold(0.0, f64::max)),
        Objective::Strip => (boards.last().map_or(0, Board::length) as f64, 0.0),
        Objective::Value => (-pieces.map(|piece| model.kinds[piece.kind].value).sum::<f64>(), 0.0),
    };
    Rank::new(objective, remnant).lacking(missing(model, &pool(model, boards)))
}

/// What the stock of `boards` costs.
pub fn cost(model: &Model, boards: &[Board]) -> f64 {
    boards.iter().map(|board| model.stocks[board.stock].cost).sum()
}

/// How many of each stock `boards` leave.
pub fn stock_left(model: &Model, boards: &[Board]) -> Vec<usize> {
    let mut left: Vec<usize> = model.stocks.iter().map(|stock| stock.count).collect();
    boards.iter().for_each(|board| left[board.stock] -= 1);
    left
}

/// What a copy of each kind counts for while a layout is built. Large pieces are harder to place than their area
/// says, and a required one outweighs anything optional.
pub fn weights(model: &Model) -> Vec<f64> {
    const SIZE_POWER: f64 = 1.2;
    let room = model.stocks.iter().map(|stock| area(stock.size)).fold(0.0, f64::max);
    let densest = model.kinds.iter().map(|kind| kind.value / kind.area).fold(1.0 / room, f64::max);
    let weights = model.kinds.iter().map(|kind| match (model.objective, kind.required) {
        (Objective::Value, true) => kind.value + densest * (room + kind.area),
        (Objective::Value, false) => kind.value,
        _ => kind.area.powf(SIZE_POWER),
    });
    weights.collect()
}

/// Adds boards while anything fits. `fill` packs an empty board from a pool; it is tried `tries()` times on each
/// stock. The board with the most weight for its cost is kept, and repeated as often as the pool allows. No more
/// boards are added once `tries()` is 0.
pub fn build(
    model: &Model,
    weights: &[f64],
    tries: impl Fn() -> usize,
    mut fill: impl FnMut(&mut Board, &mut Pool),
) -> Vec<Board> {
    let (mut boards, mut pool, mut left) = (Vec::new(), pool(model, &[]), stock_left(model, &[]));
    let mut used = vec![0; model.kinds.len()];
    loop {
        let tries = tries();
        let stocks = (0..left.len()).filter(|&stock| left[stock] > 0);
        let filled = stocks.flat_map(|stock| std::iter::repeat_n(stock, tries)).filter_map(|stock| {
            let mut board = model.board(stock);
            fill(&mut board, &mut pool.clone());
            let weight: f64 = board.pieces.iter().map(|piece| weights[piece.kind]).sum();
            let price = match model.objective {
                Objective::Sheets => model.stocks[stock].cost.max(SAME),
                Objective::Strip => board.length() as f64,
                Objective::Value => area(board.size),
            };
            (!board.pieces.is_empty()).then_some((weight / price, board))
        });
        let Some((_, board)) = filled.max_by(|a, b| a.0.total_cmp(&b.0)) else { return boards };
        board.pieces.iter().for_each(|piece| used[piece.kind] += 1);
        let repeats = pool.iter().filter_map(|&(kind, count)| count.checked_div(used[kind]));
        let repeats = repeats.fold(left[board.stock], |minimum, repeats| minimum.min(repeats as usize));
        pool.retain_mut(|(kind, count)| {
            *count -= repeats as u32 * std::mem::take(&mut used[*kind]);
            *count > 0
        });
        left[board.stock] -= repeats;
        boards.extend(std::iter::repeat_n(board, repeats));
    }
}
