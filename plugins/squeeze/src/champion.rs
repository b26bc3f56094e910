//! The best valid nest so far, which all threads share.

use std::sync::{Arc, Mutex};

use offcut_plugin::Objective;

use crate::nest::Nest;
use crate::shapes::{Catalog, Kind};
use crate::{Report, lock};

/// How good a nest is. The fields count in order, and less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rank {
    /// The area of the required copies left out.
    pub missing: f64,
    /// The stock's cost, or the value negated.
    pub price: f64,
    /// The length used of the last bin.
    pub length: f64,
}

impl Rank {
    /// The rank of `nest`, which has no empty bin.
    pub fn of(nest: &Nest, catalog: &Catalog<'_>) -> Self {
        let problem = catalog.problem;
        let parts = problem.parts.iter().zip(nest.missing(catalog));
        let mut used = vec![0.0; problem.stocks.len()];
        nest.bins.iter().for_each(|bin| used[bin.stock] += 1.0);
        let (left, right) = nest.span(catalog);
        Self {
            missing: parts
                .clone()
                .map(|(part, missing)| part.area * f64::from(missing.saturating_sub(part.quantity - part.min_quantity)))
                .sum(),
            price: match problem.objective {
                Objective::Value => {
                    -parts.map(|(part, missing)| part.value * f64::from(part.quantity - missing)).sum::<f64>()
                }
                _ => problem.stocks.iter().zip(used).map(|(stock, used)| stock.cost * used).sum(),
            },
            length: right - left,
        }
    }

    /// The same, but for a length that is less by `share`.
    pub fn shortened(self, share: f64) -> Self {
        Self { length: self.length * (1.0 - share), ..self }
    }
}

/// Who hears of a better nest.
enum Audience<'a> {
    Caller(Report<'a>),
    Trunk(&'a Champion<'a>),
}

/// Keeps the best nest, and reports each better one.
pub struct Champion<'a> {
    catalog: &'a Catalog<'a>,
    audience: Audience<'a>,
    best: Mutex<(Rank, Arc<Nest>)>,
}

impl<'a> Champion<'a> {
    /// Starts from an empty nest.
    pub fn new(catalog: &'a Catalog<'a>, report: Report<'a>) -> Self {
        Self {
            catalog,
            audience: Audience::Caller(report),
            best: Mutex::new((Rank::of(&Nest::default(), catalog), Arc::default())),
        }
    }

    /// A champion of its own for one line of search, which starts from `root` and passes on its own nests.
    pub fn branch(&self, root: &Arc<Nest>) -> Champion<'_> {
        let best = Mutex::new((Rank::of(root, self.catalog), Arc::clone(root)));
        Champion { catalog: self.catalog, audience: Audience::Trunk(self), best }
    }

    /// The best nest and its rank.
    pub fn best(&self) -> (Rank, Arc<Nest>) {
        lock(&self.best).clone()
    }

    /// The best nest's rank.
    pub fn rank(&self) -> Rank {
        lock(&self.best).0
    }

    /// Takes `nest`, which must be free of overlap, if it is better; and says whether it was.
    pub fn offer(&self, nest: &Nest) -> bool {
        self.take_if(nest, |new, old| new < old)
    }

    /// Takes `nest` also if only its length is worse, for one that is yet to be shortened.
    pub fn offer_at_any_length(&self, nest: &Nest) -> bool {
        self.take_if(nest, |new, old| (new.missing, new.price) <= (old.missing, old.price))
    }

    /// Whether nothing can be gained: every part is placed, and for the most value, or on one sheet or
    /// strip that no cheaper stock could replace and that is as short as the parts' area or widths allow.
    pub fn is_final(&self) -> bool {
        if let Audience::Trunk(trunk) = self.audience {
            return trunk.is_final();
        }
        let ((rank, nest), problem) = (self.best(), self.catalog.problem);
        if nest.missing(self.catalog).iter().any(|&count| count > 0) {
            return false;
        }
        let [bin] = nest.bins[..] else { return nest.bins.is_empty() || problem.objective == Objective::Value };
        let stock = &problem.stocks[bin.stock];
        let narrowest = |kind: &Kind| {
            let fitting =
                kind.forms.iter().filter(|&&form| self.catalog.range(form, bin.stock, f64::INFINITY).is_some());
            fitting.map(|&form| self.catalog.forms[form].bounds.width()).fold(f64::INFINITY, f64::min)
        };
        let by_area =
            problem.parts.iter().map(|part| part.area * f64::from(part.quantity)).sum::<f64>() / stock.bounds.height();
        let least = self.catalog.kinds.iter().map(narrowest).fold(by_area, f64::max);
        let is_cheapest = problem.stocks.iter().all(|other| other.cost >= stock.cost);
        problem.objective == Objective::Value || (is_cheapest && rank.length <= least + 10.0 * problem.slack)
    }

    fn take_if(&self, nest: &Nest, is_better: impl Fn(Rank, Rank) -> bool) -> bool {
        let nest = nest.tidied(self.catalog);
        let rank = Rank::of(&nest, self.catalog);
        let mut best = lock(&self.best);
        let better = is_better(rank, best.0);
        if better {
            match self.audience {
                Audience::Caller(report) => report(&nest.to_solution(self.catalog)),
                Audience::Trunk(trunk) => _ = trunk.offer(&nest),
            }
            *best = (rank, Arc::new(nest));
        }
        better
    }
}
