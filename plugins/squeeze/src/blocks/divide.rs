//! Dividing an order into blocks: a fraction that is worth repeating, and batches of parts that all differ.

use offcut_plugin::{Objective, Problem};

use crate::shapes::typical_size;

/// A block for one second of processor time has about this many pieces, and they grow by this power of the time.
const PIECES: f64 = 30.0;
const GROWTH: f64 = 0.35;
/// A block's ends are wasteful, so it is at least this many typical pieces long.
const LEAST_LENGTH: f64 = 4.0;
/// Blocks are compared with others of up to this many times their size.
const SPREAD: f64 = 3.0;
/// With fewer blocks than this, a search of the whole does as well.
const LEAST_REPEATS: u32 = 5;
/// Blocks are used if they hold at least this share of the area.
const LEAST_COVER: f64 = 0.7;
/// A block is also this many times as long as the diagonal of any part, or others could not fill its length.
const LEAST_DIAGONALS: f64 = 1.5;
/// More batches have more ends, and fewer have more kinds each, whose tables grow with the square. Both lose the
/// same when the square of the count is kinds times length over this, in a run of one second. It grows with
/// `BATCH_GROWTH`, a power of the time.
const BATCH_BALANCE: f64 = 400.0;
const BATCH_GROWTH: f64 = 0.5;
/// A batch needs this many kinds of part to find good neighbours among.
const LEAST_KINDS: f64 = 50.0;

/// Some copies of each part, and how often they are laid.
pub struct Block {
    /// By part.
    pub copies: Vec<u32>,
    /// At least one.
    pub repeats: u32,
    /// Its share of the time that the blocks before it leave.
    pub share: f64,
    /// Whether it was split off because the order has too many kinds of part.
    pub is_batch: bool,
}

/// The blocks that make up the order, for a run of `seconds`; none if a search of the whole does as well.
pub fn divide(problem: &Problem, seconds: f64) -> Vec<Block> {
    let mut demand: Vec<u32> = problem.parts.iter().map(|part| part.quantity).collect();
    let (mut blocks, mut seconds_left) = (Vec::new(), seconds);
    while problem.objective == Objective::Strip && demand.iter().any(|&count| count > 0) {
        let repeats = repeats(problem, &demand, seconds);
        // A small remainder still needs some time, so the time follows the root of the area.
        let cover = cover(problem, &demand, repeats);
        let mut share = cover.sqrt() / (cover.sqrt() + (1.0 - cover).sqrt());
        let copies: Vec<u32> = demand.iter().map(|count| count / repeats).collect();
        let batches = batches(problem, &copies, share * seconds_left);
        seconds_left *= 1.0 - share;
        for (index, copies) in batches.iter().enumerate() {
            let own = share / (batches.len() - index) as f64;
            blocks.push(Block { copies: copies.clone(), repeats, share: own, is_batch: batches.len() > 1 });
            share = (share - own) / (1.0 - own);
        }
        demand.iter_mut().for_each(|count| *count %= repeats);
    }
    if matches!(blocks[..], [Block { repeats: 1, .. }]) { Vec::new() } else { blocks }
}

/// How often to repeat a fraction of `demand` so that it covers most of it and suits a run of `seconds`.
fn repeats(problem: &Problem, demand: &[u32], seconds: f64) -> u32 {
    let pieces: f64 = demand.iter().copied().map(f64::from).sum();
    let mut most = (length(problem, demand) / LEAST_LENGTH)
        .min(diagonals(problem, demand) / LEAST_DIAGONALS)
        .min(pieces * SPREAD.sqrt() / (PIECES * seconds.max(1.0).powf(GROWTH))) as u32;
    while most >= LEAST_REPEATS {
        let least = ((f64::from(most) / SPREAD).ceil() as u32).max(LEAST_REPEATS);
        let covers = (least..=most).rev().map(|repeats| (cover(problem, demand, repeats), repeats));
        match covers.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((cover, repeats)) if cover >= LEAST_COVER => return repeats,
            _ => most = least - 1,
        }
    }
    1
}

/// The share of the area of `demand` that `repeats` equal blocks hold.
fn cover(problem: &Problem, demand: &[u32], repeats: u32) -> f64 {
    let laid: Vec<u32> = demand.iter().map(|count| count - count % repeats).collect();
    area(problem, &laid) / area(problem, demand)
}

/// Deals `copies` out into batches with the same mix of sizes.
fn batches(problem: &Problem, copies: &[u32], seconds: f64) -> Vec<Vec<u32>> {
    let mut parts: Vec<usize> = (0..copies.len()).filter(|&part| copies[part] > 0).collect();
    let (kinds, balance) = (parts.len() as f64, BATCH_BALANCE * seconds.max(1.0).powf(BATCH_GROWTH));
    let best = (kinds * length(problem, copies) / balance).sqrt();
    let count = best.min(kinds / LEAST_KINDS).min(diagonals(problem, copies) / LEAST_DIAGONALS).max(1.0) as u32;
    //DBG eprintln!("DBG {count} len {:.0}", length(problem, copies));
    let size = |part: usize| problem.parts[part].bounds.area();
    parts.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let even: Vec<u32> = copies.iter().map(|copies| copies / count).collect();
    let mut batches = vec![(0.0, even); count as usize];
    for part in parts {
        if let Some((load, batch)) = batches.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0)) {
            batch[part] += copies[part] % count;
            *load += size(part) * f64::from(copies[part] % count);
        }
    }
    batches.into_iter().map(|(_, batch)| batch).collect()
}

/// How many typical pieces long a strip of `copies` is at least.
fn length(problem: &Problem, copies: &[u32]) -> f64 {
    area(problem, copies) / (typical_size(problem) * problem.stocks[0].bounds.height())
}

/// The same length in diagonals of the largest part among `copies`.
fn diagonals(problem: &Problem, copies: &[u32]) -> f64 {
    let parts = problem.parts.iter().zip(copies).filter(|&(_, &copies)| copies > 0);
    let longest = parts.map(|(part, _)| part.bounds.diagonal()).fold(0.0, f64::max);
    area(problem, copies) / (longest * problem.stocks[0].bounds.height())
}

fn area(problem: &Problem, copies: &[u32]) -> f64 {
    problem.parts.iter().zip(copies).map(|(part, &copies)| part.area * f64::from(copies)).sum()
}
