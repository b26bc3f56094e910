//! Hundreds of different parts on sheets: batch after batch, each taking over the last sheet of the one before.

use offcut_plugin::{Objective, Problem, Sheet, Solution};

use super::deck::{Deck, kinds};
use super::{area, nest};
use crate::Random;
use crate::pace::Phase;
use crate::plan::Means;
use crate::shapes::{Catalog, Kind};

/// A batch for one second of processor time has this many kinds of part, and they grow by this power of the time.
const KINDS: f64 = 40.0;
const KINDS_GROWTH: f64 = 0.25;
/// With fewer batches than this, a search of the whole does as well.
const LEAST_BATCHES: f64 = 3.0;
/// A batch has this share of a sheet more than it is to fill, which gives the search a choice.
const SURPLUS: f64 = 0.4;
/// The share of the largest stock that a sheet is expected to hold, until one is filled.
const FIRST_FILL: f64 = 0.8;

/// Into about how many batches to divide `demand` for a run of `seconds`; `None` if it is best left whole.
pub fn batches(catalog: &Catalog<'_>, demand: &[u32], seconds: f64) -> Option<f64> {
    let problem = catalog.problem;
    if problem.objective != Objective::Sheets || !is_stock_ample(catalog, area(problem, demand)) {
        return None;
    }
    let by_kinds = kinds(demand) / (KINDS * seconds.max(1.0).powf(KINDS_GROWTH));
    Some(by_kinds.min(area(problem, demand) / first_load(problem))).filter(|&count| count >= LEAST_BATCHES)
}

/// `demand` on sheets, as far as time and stock last.
pub fn lay(
    problem: &Problem,
    demand: &[u32],
    batches: f64,
    means: Means<'_>,
    phase: Phase<'_>,
    random: &mut Random,
) -> Solution {
    let (mut deck, all) = (Deck::new(problem, demand, batches), area(problem, demand));
    // The copies that are dealt and on none of the sheets.
    let (mut sheets, mut copies) = (Vec::<Sheet>::new(), vec![0; demand.len()]);
    while !deck.is_empty() {
        let mut stocks = problem.stocks.clone();
        sheets.pop().iter().flat_map(|last| &last.placements).for_each(|placed| copies[placed.part] += 1);
        for sheet in &sheets {
            stocks[sheet.stock].quantity = stocks[sheet.stock].quantity.map(|left| left - 1);
        }
        let (carried, left) = (area(problem, &copies), area(problem, &copies) + deck.area());
        let load = if sheets.is_empty() { first_load(problem) } else { (all - left) / sheets.len() as f64 };
        let aim = (all / batches / load).round().max(1.0) * load;
        // A last batch that is too small to fill a sheet goes in with the one before.
        let is_last = left < aim + load || phase.is_over();
        deck.deal(&mut copies, if is_last { f64::INFINITY } else { aim + SURPLUS * load - carried });
        let pace = phase.next(if deck.is_empty() { 1.0 } else { aim / left }).detach();
        for sheet in nest(problem, &copies, stocks, Means { pace: &pace, ..means }, random) {
            sheet.placements.iter().for_each(|placed| copies[placed.part] -= 1);
            sheets.push(sheet);
        }
    }
    Solution { sheets }
}

/// Whether the stock that each part fits on makes up `area`. If not, early batches could use up what a later one needs.
fn is_stock_ample(catalog: &Catalog<'_>, area: f64) -> bool {
    let supply = |kind: &Kind| -> f64 {
        let fits = |stock: usize| kind.forms.iter().any(|&form| catalog.range(form, stock, f64::INFINITY).is_some());
        let stocks = catalog.problem.stocks.iter().enumerate().filter(|&(index, _)| fits(index));
        stocks.map(|(_, stock)| stock.bounds.area() * f64::from(stock.quantity.unwrap_or(u32::MAX))).sum()
    };
    catalog.kinds.iter().all(|kind| supply(kind) >= area)
}

fn first_load(problem: &Problem) -> f64 {
    FIRST_FILL * problem.stocks.iter().map(|stock| stock.bounds.area()).fold(0.0, f64::max)
}
