//! The stock that a layout is sought in.

use offcut_plugin::geometry::{Bounds, Point, Polygon, boolean};
use offcut_plugin::{Part, Problem, Stock};

/// A fixed set of sheets, the last of which may be cut short.
#[derive(Clone, Debug, PartialEq)]
pub struct Room {
    /// The stock of each sheet.
    pub stocks: Vec<usize>,
    /// No part on the last sheet may reach beyond this x.
    pub limit: f64,
}

impl Room {
    /// The box within which parts may lie on `sheet`.
    pub fn bounds(&self, problem: &Problem, sheet: usize) -> Bounds {
        let Bounds { min, max } = problem.stocks[self.stocks[sheet]].bounds;
        let right = if sheet + 1 == self.stocks.len() { self.limit.clamp(min.x, max.x) } else { max.x };
        Bounds { min, max: Point::new(right, max.y) }
    }

    /// Where parts may lie on `sheet`.
    pub fn usable(&self, problem: &Problem, sheet: usize) -> Vec<Polygon> {
        let (stock, bounds) = (&problem.stocks[self.stocks[sheet]], self.bounds(problem, sheet));
        match (bounds == stock.bounds, stock.rectangle) {
            (true, _) => stock.usable.clone(),
            (false, true) => vec![bounds.into()],
            (false, false) => boolean::intersection(&stock.usable, &[bounds.into()]),
        }
    }
}

/// The copies of `part` that are wanted, and that the area of all the stock could hold.
pub fn useful_copies(problem: &Problem, part: &Part) -> u32 {
    let held = |stock: &Stock| {
        (stock.usable_area() / part.area + 1e-4).floor() * f64::from(stock.quantity.unwrap_or(u32::MAX))
    };
    let wanted = if part.value > 0.0 { part.quantity } else { part.min_quantity };
    wanted.min(problem.stocks.iter().map(held).sum::<f64>() as u32)
}
