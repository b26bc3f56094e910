//! Filling bins from the left, each piece in the first gap that holds it.

use std::sync::Arc;

use offcut_plugin::geometry::{Point, Polygon};
use offcut_plugin::{Objective, Part};
use rayon::prelude::*;

use super::columns::{Columns, Span, spans};
use super::lattice::Lattice;
use crate::nest::{Bin, Nest, Piece};
use crate::shapes::{Catalog, Tables};
use offcut_plugin::Phase;

/// Forms times pieces times columns for each piece stays near this, which takes a few tenths of a second.
const WORK: f64 = 1e7;
const COLUMNS_PER_PIECE: (f64, f64) = (4.0, 48.0);
/// No part or irregular stock spans more columns than this.
const MOST_COLUMNS: f64 = 8192.0;
/// A part with this many copies is worth a lattice.
const MANY_COPIES: u32 = 20;
/// With more kinds of part than this, one that does not fit rules out all above `SIZE_STEP` of its size.
const MANY_PARTS: usize = 200;
const SIZE_STEP: f64 = 0.95;
/// Gaps are looked for at least this many typical pieces back from the end of the pile.
const LEAST_LOOK_BACK: f64 = 3.0;

/// A form in columns. Column 0 starts at the left of its bounds. Once the time is up, profiles are left empty, and
/// nothing more is placed.
struct Profile {
    body: Vec<Span>,
    /// Empty unless some stock is irregular.
    bare: Vec<Span>,
}

/// The order in which parts are stacked.
#[derive(Clone, Copy)]
pub enum Order {
    /// By the area of the hull.
    Largest,
    /// By the diagonal.
    Longest,
    /// By value for area.
    Value,
}

/// Builds greedy layouts.
#[derive(Clone)]
pub struct Stacker<'a> {
    catalog: &'a Catalog<'a>,
    width: f64,
    order: Vec<usize>,
    profiles: Arc<[Profile]>,
    lattices: Option<Arc<Lattices<'a>>>,
    /// By stock: what lies within its box but may not be used.
    walls: Arc<[Columns]>,
    /// The forms that are tried for each piece, summed over the parts.
    form_count: usize,
}

/// The patterns of each part that has many copies.
struct Lattices<'a> {
    tables: Arc<Tables<'a>>,
    by_part: Vec<Vec<Lattice>>,
}

/// A bin being filled.
struct Pile {
    stock: usize,
    columns: Columns,
    /// By form: it fits in no column before this.
    frontier: Vec<isize>,
    pieces: Vec<Piece>,
    free_area: f64,
    /// No body reaches further right.
    end: f64,
}

impl Pile {
    fn push(&mut self, catalog: &Catalog<'_>, piece: Piece) {
        self.end = self.end.max(piece.position.x + catalog.forms[piece.form].extent.max.x);
        self.free_area -= catalog.kind(piece.form).area;
        self.pieces.push(piece);
    }
}

impl<'a> Stacker<'a> {
    /// Cuts all forms and stock into columns.
    pub fn new(catalog: &'a Catalog<'a>) -> Self {
        let problem = catalog.problem;
        let pieces: f64 = problem.parts.iter().map(|part| f64::from(part.quantity)).sum();
        let forms: usize = catalog.kinds.iter().map(|kind| kind.square).sum();
        let columns = (WORK / (pieces * forms as f64)).clamp(COLUMNS_PER_PIECE.0, COLUMNS_PER_PIECE.1);
        let irregular = problem.stocks.iter().filter(|stock| !stock.rectangle && !stock.usable.is_empty());
        let widths = irregular
            .clone()
            .map(|stock| stock.bounds.width())
            .chain(catalog.forms.iter().map(|form| form.extent.width()));
        let width = (catalog.typical_size / columns).max(widths.fold(0.0, f64::max) / MOST_COLUMNS);
        let any_irregular = irregular.count() > 0;

        let profiles = catalog.forms.par_iter().map(|form| {
            if catalog.grace.should_stop() {
                return Profile { body: Vec::new(), bare: Vec::new() };
            }
            let kind = &catalog.kinds[form.part];
            let cut = |polygon: &Polygon| {
                spans(polygon.transformed(form.orientation.into()).rings(), form.bounds.min.x, width)
            };
            Profile { body: cut(&kind.body), bare: if any_irregular { cut(&kind.bare) } else { Vec::new() } }
        });
        let walls = problem.stocks.iter().map(|stock| {
            let mut wall = Columns::new(0, 0.0);
            if !stock.rectangle && !stock.usable.is_empty() {
                let frame = stock.bounds.grown(width).corners().to_vec();
                wall.take(
                    &spans(stock.usable.iter().flat_map(Polygon::rings).chain([&frame]), stock.bounds.min.x, width),
                    0,
                    0.0,
                );
            }
            wall
        });
        let (profiles, walls) = (profiles.collect::<Vec<Profile>>().into(), walls.collect());
        Self { catalog, width, order: Vec::new(), profiles, lattices: None, walls, form_count: forms }
            .in_order(Order::Largest)
    }

    /// The same, with the parts in another order.
    pub fn in_order(&self, order: Order) -> Self {
        let (kinds, parts) = (&self.catalog.kinds, &self.catalog.problem.parts);
        let key = |part: usize| match order {
            Order::Largest => kinds[part].size,
            Order::Longest => parts[part].bounds.diagonal(),
            Order::Value => parts[part].value / kinds[part].area,
        };
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by(|&a, &b| key(b).total_cmp(&key(a)));
        Self { order, ..self.clone() }
    }

    /// The same, but laying out parts with many copies in lattices; `None` if there is no such part.
    pub fn with_lattices(&self, tables: Arc<Tables<'a>>, phase: Phase<'_>) -> Option<Self> {
        let search = |(index, part): (usize, &Part)| {
            if part.quantity >= MANY_COPIES && !phase.is_over() { Lattice::search(&tables, index) } else { Vec::new() }
        };
        let lattices: Vec<Vec<Lattice>> = self.catalog.problem.parts.par_iter().enumerate().map(search).collect();
        lattices
            .iter()
            .any(|found| !found.is_empty())
            .then(|| Self { lattices: Some(Arc::new(Lattices { tables, by_part: lattices })), ..self.clone() })
    }

    /// Places as much of `demand` as `supply` allows. Each next bin is of the stock
    /// that holds the most for its cost, and is repeated while the demand lasts.
    pub fn stack(&self, mut demand: Vec<u32>, mut supply: Vec<u32>) -> Nest {
        let (catalog, mut nest) = (self.catalog, Nest::default());
        let mut trials: Vec<Option<Nest>> = vec![None; supply.len()];
        loop {
            trials.par_iter_mut().enumerate().for_each(|(stock, trial)| {
                if supply[stock] == 0 {
                    *trial = None;
                } else if trial.as_ref().is_none_or(|trial| trial.repeats(catalog, &demand) == 0) {
                    *trial = Some(self.fill(stock, &demand));
                }
            });
            let worth = |trial: &Nest| match catalog.problem.objective {
                Objective::Value => {
                    trial.pieces.iter().map(|piece| catalog.problem.parts[catalog.forms[piece.form].part].value).sum()
                }
                _ => trial.loads(catalog)[0] / catalog.problem.stocks[trial.bins[0].stock].cost.max(f64::MIN_POSITIVE),
            };
            let filled = trials.iter().flatten().filter(|trial| !trial.pieces.is_empty());
            let Some(best) = filled.max_by(|a, b| worth(a).total_cmp(&worth(b))) else { return nest };
            best.pieces.iter().for_each(|piece| demand[catalog.forms[piece.form].part] -= 1);
            supply[best.bins[0].stock] -= 1;
            nest.append(best);
        }
    }

    /// One bin of `stock` with as much of `demand` as fits; for the most value, required copies go first.
    pub fn fill(&self, stock: usize, demand: &[u32]) -> Nest {
        let (catalog, room) = (self.catalog, &self.catalog.problem.stocks[stock]);
        let overhang = catalog.forms.iter().map(|form| form.bounds.min.x - form.extent.min.x).fold(0.0, f64::max);
        let mut pile = Pile {
            stock,
            columns: Columns::new(-((overhang / self.width).ceil() as isize) - 1, self.width),
            frontier: vec![0; catalog.forms.len()],
            pieces: Vec::new(),
            end: room.bounds.min.x,
            free_area: room.bounds.grown(catalog.problem.spacing + catalog.tolerance).area(),
        };
        let mut too_large = f64::INFINITY;
        let optional = |part: usize| {
            demand[part].min(catalog.problem.parts[part].quantity - catalog.problem.parts[part].min_quantity)
        };
        let required = self.order.iter().map(|&part| (part, demand[part] - optional(part)));
        for (part, copies) in required.chain(self.order.iter().map(|&part| (part, optional(part)))) {
            let kind = &catalog.kinds[part];
            if copies == 0 || (kind.size > too_large && !pile.pieces.is_empty()) {
                continue;
            }
            let square = &kind.forms[..kind.square];
            let square_fits =
                room.rectangle && square.iter().any(|&form| catalog.range(form, stock, f64::INFINITY).is_some());
            for _ in self.lay_lattice(&mut pile, part, copies)..copies {
                let forms = if square_fits { square } else { &kind.forms };
                if kind.area > pile.free_area || self.is_late() || !self.place(&mut pile, forms) {
                    if catalog.kinds.len() > MANY_PARTS && !pile.pieces.is_empty() {
                        too_large = SIZE_STEP * kind.size;
                    }
                    break;
                }
            }
        }
        Nest { bins: vec![Bin::whole(stock)], pieces: pile.pieces }
    }

    /// Lays up to `copies` of `part` in its best lattice, right of all that is in the pile, and says how many.
    fn lay_lattice(&self, pile: &mut Pile, part: usize, copies: u32) -> u32 {
        let Some(Lattices { tables, by_part }) = self.lattices.as_deref().filter(|_| copies >= MANY_COPIES) else {
            return 0;
        };
        let (stock, left) = (pile.stock, if pile.pieces.is_empty() { f64::MIN } else { pile.end });
        let anchors = [[0, 0], [0, 1], [1, 0], [1, 1]];
        let layouts = by_part[part]
            .iter()
            .flat_map(|lattice| anchors.map(|anchor| (lattice, anchor)))
            .take_while(|_| !self.catalog.clock.should_stop())
            .map(|(lattice, anchor)| lattice.pieces(tables, stock, left, anchor, copies as usize));
        let end = |pieces: &[Piece]| {
            pieces.last().map_or(0.0, |piece| piece.position.x + self.catalog.forms[piece.form].bounds.max.x)
        };
        let pieces = layouts.min_by(|a, b| b.len().cmp(&a.len()).then(end(a).total_cmp(&end(b)))).unwrap_or_default();
        for &piece in pieces.iter().take_while(|_| !self.is_late()) {
            let body = self.catalog.kinds[part]
                .body
                .transformed(self.catalog.forms[piece.form].orientation.at(piece.position));
            pile.columns.take(
                &spans(body.rings(), self.catalog.problem.stocks[stock].bounds.min.x, self.width),
                0,
                0.0,
            );
            pile.push(self.catalog, piece);
        }
        pieces.len() as u32
    }

    fn is_late(&self) -> bool {
        self.catalog.grace.should_stop()
    }

    /// Adds the one of `forms` that ends furthest left, and says whether any fitted.
    fn place(&self, pile: &mut Pile, forms: &[usize]) -> bool {
        let reach = |&(form, _, position): &(usize, isize, Point)| {
            position.x + 0.5 * self.catalog.forms[form].bounds.max.x + 1e-3 * position.y
        };
        let spots = forms
            .iter()
            .filter_map(|&form| self.first_gap(pile, form).map(|(column, position)| (form, column, position)));
        let Some((form, column, position)) = spots.min_by(|a, b| reach(a).total_cmp(&reach(b))) else { return false };
        pile.columns.take(&self.profiles[form].body, column, position.y);
        pile.push(self.catalog, Piece { form, bin: 0, position });
        true
    }

    fn first_gap(&self, pile: &mut Pile, form: usize) -> Option<(isize, Point)> {
        let range = self.catalog.range(form, pile.stock, f64::INFINITY)?;
        let (profile, touch) = (&self.profiles[form], 0.5 * self.catalog.touch);
        let bare = if self.catalog.problem.stocks[pile.stock].rectangle { &[] } else { profile.bare.as_slice() };
        let (last, size) = (((range.width() + touch) / self.width) as isize, self.catalog.typical_size);
        let rows = (self.catalog.problem.stocks[pile.stock].bounds.height() / size).max(1.0);
        let look_back = (WORK / (self.form_count as f64 * rows)).max(LEAST_LOOK_BACK * size / self.width) as isize;
        let end = ((pile.end - range.min.x) / self.width) as isize;
        for column in pile.frontier[form].max(end.min(last) - look_back)..=last {
            let mut y = range.min.y;
            while let Some(free) = pile.columns.lowest_free(&profile.body, column, y, range.max.y, touch)
                && let Some(on_stock) = self.walls[pile.stock].lowest_free(bare, column, free, range.max.y, touch)
            {
                if on_stock == free {
                    return Some((column, Point::new(range.min.x + column as f64 * self.width, free)));
                }
                y = on_stock;
            }
            pile.frontier[form] = column + 1;
        }
        None
    }
}
