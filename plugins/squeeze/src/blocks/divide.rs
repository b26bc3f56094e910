//! Choosing the fraction of an order that is worth repeating.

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

/// Some copies of each part, and how often they are laid.
pub struct Block {
    /// By part.
    pub copies: Vec<u32>,
    /// At least one.
    pub repeats: u32,
}

impl Block {
    /// The block that covers most of `demand` and suits a run of `seconds`, if any pays.
    pub fn choose(problem: &Problem, demand: &[u32], seconds: f64) -> Option<Self> {
        if problem.objective != Objective::Strip {
            return None;
        }
        let least_area = LEAST_LENGTH * typical_size(problem) * problem.stocks[0].bounds.height();
        let pieces: f64 = demand.iter().copied().map(f64::from).sum();
        let mut most = (area(problem, demand) / least_area)
            .min(pieces * SPREAD.sqrt() / (PIECES * seconds.max(1.0).powf(GROWTH))) as u32;
        while most >= LEAST_REPEATS {
            let least = ((f64::from(most) / SPREAD).ceil() as u32).max(LEAST_REPEATS);
            let block = |repeats: u32| Self { copies: demand.iter().map(|count| count / repeats).collect(), repeats };
            let covers = (least..=most).rev().map(block).map(|block| (block.cover(problem, demand), block));
            match covers.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((cover, block)) if cover >= LEAST_COVER => return Some(block),
                _ => most = least - 1,
            }
        }
        None
    }

    /// The share of the area of `demand` that all its repeats hold.
    pub fn cover(&self, problem: &Problem, demand: &[u32]) -> f64 {
        let laid: Vec<u32> = self.copies.iter().map(|copies| copies * self.repeats).collect();
        area(problem, &laid) / area(problem, demand)
    }
}

fn area(problem: &Problem, copies: &[u32]) -> f64 {
    problem.parts.iter().zip(copies).map(|(part, &copies)| part.area * f64::from(copies)).sum()
}
