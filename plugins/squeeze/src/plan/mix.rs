//! How often to cut each of the patterns found so far: the linear program of Gilmore & Gomory (1961).

use offcut_plugin::simplex::{Column, Pivot, Program};
use rustc_hash::FxHashSet;

use crate::nest::Nest;
use crate::pace::Phase;
use crate::shapes::Catalog;

/// Leaving a copy out costs this many times the dearest stock.
const SHORTFALL_COST: f64 = 4.0;
/// A solve makes at most this many pivots for each row.
const PIVOTS_PER_ROW: usize = 40;
/// A pattern is kept unless it wastes this share of the dearest stock at the present prices.
const MOST_WASTE: f64 = 0.03;

/// Patterns, each one bin, and the cheapest mix of them that covers a demand.
pub struct Mix<'a> {
    catalog: &'a Catalog<'a>,
    demand: Vec<u32>,
    /// It has a row for each part, then one for each stock. Its first columns leave a copy or a sheet unused,
    /// the next discard a copy, and the rest are `patterns`.
    program: Program,
    patterns: Vec<Nest>,
    known: FxHashSet<(usize, Vec<u32>)>,
}

impl<'a> Mix<'a> {
    /// The mix of `patterns` for `demand`, from `supply`; it is yet to be solved.
    pub fn new(catalog: &'a Catalog<'a>, demand: Vec<u32>, supply: &[u32], patterns: Vec<Nest>) -> Self {
        let copies: f64 = demand.iter().copied().map(f64::from).sum();
        let parts = demand.iter().map(|&count| (f64::from(count), SHORTFALL_COST));
        let rows: Vec<(f64, f64)> = parts.chain(supply.iter().map(|&count| (copies.min(count.into()), 0.0))).collect();
        let mut program = Program::new(&rows);
        (0..demand.len()).for_each(|part| program.add(Column { cost: 0.0, entries: vec![(part, -1.0)] }));
        let mut mix = Self { catalog, demand, program, patterns: Vec::new(), known: FxHashSet::default() };
        patterns.iter().for_each(|pattern| mix.offer(pattern));
        mix
    }

    /// Keeps what is wanted of `pattern`, if that is new and nearly worth its stock.
    pub fn offer(&mut self, pattern: &Nest) {
        let (stocks, stock) = (&self.catalog.problem.stocks, pattern.bins[0].stock);
        let (mut pattern, mut counts) = (pattern.clone(), vec![0; self.demand.len()]);
        pattern.pieces.retain(|piece| {
            let part = self.catalog.forms[piece.form].part;
            let is_wanted = counts[part] < self.demand[part];
            counts[part] += u32::from(is_wanted);
            is_wanted
        });
        let used = counts.iter().map(|&count| f64::from(count)).enumerate().filter(|&(_, count)| count > 0.0);
        let entries: Vec<(usize, f64)> = used.chain([(counts.len() + stock, 1.0)]).collect();
        let cost = stocks[stock].cost / stocks.iter().map(|stock| stock.cost).fold(f64::MIN_POSITIVE, f64::max);
        let worth: f64 = entries.iter().map(|&(row, count)| count * self.program.duals()[row]).sum();
        if !pattern.pieces.is_empty() && cost - worth < MOST_WASTE && self.known.insert((stock, counts)) {
            self.program.add(Column { cost, entries });
            self.patterns.push(pattern);
        }
    }

    /// Finds the cheapest mix, or as good a one as `phase` allows.
    pub fn solve(&mut self, phase: Phase<'_>) {
        for _ in 0..PIVOTS_PER_ROW * self.program.duals().len() {
            if phase.is_over() || self.program.pivot() != Pivot::Made {
                break;
            }
        }
    }

    /// What one more copy of each part would cost, as a share of the dearest stock.
    pub fn prices(&self) -> &[f64] {
        &self.program.duals()[..self.demand.len()]
    }

    /// The patterns in the mix, with how often each is cut.
    pub fn used(&self) -> impl Iterator<Item = (&Nest, f64)> {
        let first = self.program.duals().len() + self.demand.len();
        self.program
            .solution()
            .filter_map(move |(column, times)| Some((&self.patterns[column.checked_sub(first)?], times)))
    }

    /// All the patterns.
    pub fn into_patterns(self) -> Vec<Nest> {
        self.patterns
    }
}
