//! Finding a better place for one piece: a coarse map of all positions, then an exact slide from the best.

use offcut_plugin::geometry::{Bounds, Point};
use rand::prelude::*;

use super::board::{Board, Obstacle, WALL, Weights};
use super::map::{CostMap, Stamp};
use super::slide::{Slide, Slider, clamped};
use crate::Random;
use crate::nest::Piece;
use crate::shapes::{Kind, Tables};

/// How often a move scans a map as well as sliding, and how often it then keeps its form, and its bin.
const SCAN_CHANCE: f64 = 0.9;
const SAME_FORM_CHANCE: f64 = 0.3;
const SAME_BIN_CHANCE: f64 = 0.5;
/// How often a new form is drawn from those that lie square to the stock.
const SQUARE_CHANCE: f64 = 0.7;
/// How often a map too small for the whole bin is centred on the piece.
const NEARBY_CHANCE: f64 = 0.5;
/// The cells of one map, which then fits the first-level cache.
const MAP_CELLS: f64 = 6000.0;
/// How far a piece slides, in cells.
const SLIDE_CELLS: f64 = 1.5;
/// The cells about a piece's present place that its slide has covered already.
const OWN_CELLS: isize = 2;
/// A cell is worth a slide if it costs less than this many times the best place so far.
const PROMISING: f64 = 1.8;

/// A piece's place and its weighted overlap there.
#[derive(Clone, Copy)]
struct Offer {
    piece: Piece,
    cost: f64,
}

/// Scratch space for moves.
#[derive(Default)]
pub struct Mover {
    weights: Weights,
    map: CostMap,
    slider: Slider,
}

impl Mover {
    /// The best place found for piece `index`, which is never worse than its present one.
    pub fn improve(&mut self, tables: &Tables<'_>, board: &Board, index: usize, random: &mut Random) -> Piece {
        let present = board.nest().pieces[index];
        let mut search = Search::new(tables, board, self, index);
        search.slide_from(present);
        let kind = tables.catalog.kind(present.form);
        let bins = board.nest().bins.len();
        if random.random_bool(SCAN_CHANCE) {
            let form = if random.random_bool(SAME_FORM_CHANCE) { present.form } else { any_form(kind, random) };
            let bin = if random.random_bool(SAME_BIN_CHANCE) { present.bin } else { random.random_range(0..bins) };
            search.scan(form, bin, Some(present), random);
        }
        search.best.map_or(present, |offer| offer.piece)
    }

    /// The best place found for one more copy of `part`, in `scans` looks at random forms and bins that
    /// suit each other. `None` if no bin is large enough.
    pub fn insert(
        &mut self,
        tables: &Tables<'_>,
        board: &Board,
        part: usize,
        scans: usize,
        random: &mut Random,
    ) -> Option<Piece> {
        let index = board.nest().pieces.len();
        let mut search = Search::new(tables, board, self, index);
        let forms = &tables.catalog.kinds[part].forms;
        let mut choices: Vec<(usize, usize)> =
            (0..board.nest().bins.len()).flat_map(|bin| forms.iter().map(move |&form| (form, bin))).collect();
        choices.shuffle(random);
        for (form, bin) in
            choices.into_iter().filter(|&(form, bin)| board.range(tables, form, bin).is_some()).take(scans)
        {
            search.scan(form, bin, None, random);
        }
        search.best.map(|offer| offer.piece)
    }
}

/// A random form; those that lie square to the stock come up more often than their share.
fn any_form(kind: &Kind, random: &mut Random) -> usize {
    let count = if random.random_bool(SQUARE_CHANCE) { kind.square } else { kind.chosen };
    kind.forms[random.random_range(0..count)]
}

/// The search for one piece's place.
struct Search<'t, 'a> {
    tables: &'t Tables<'a>,
    board: &'t Board,
    scratch: &'t mut Mover,
    obstacles: Vec<Obstacle<'t>>,
    index: usize,
    best: Option<Offer>,
}

impl<'t, 'a> Search<'t, 'a> {
    fn new(tables: &'t Tables<'a>, board: &'t Board, scratch: &'t mut Mover, index: usize) -> Self {
        scratch.weights.load(board, index);
        Self { tables, board, scratch, obstacles: Vec::with_capacity(32), index, best: None }
    }

    fn cost(&self) -> f64 {
        self.best.map_or(f64::INFINITY, |offer| offer.cost)
    }

    fn slide_from(&mut self, start: Piece) {
        let Some(range) = self.board.range(self.tables, start.form, start.bin).filter(|_| self.cost() > 0.0) else {
            return;
        };
        let (catalog, subject) = (self.tables.catalog, (self.index, start.form, start.bin));
        let (from, radius) = (clamped(start.position, range), SLIDE_CELLS * catalog.kind(start.form).cell);
        self.obstacles.clear();
        self.board.obstacles(self.tables, subject, Bounds::of([from]).grown(radius), |near| self.obstacles.push(near));
        let slide = Slide { from, range, radius, touch: catalog.touch };
        let (position, cost) = self.scratch.slider.slide(slide, &self.obstacles, &self.scratch.weights);
        if cost < self.cost() {
            self.best = Some(Offer { piece: Piece { position, ..start }, cost });
        }
    }

    /// Maps `form` over a window of `bin`, and slides from the cheapest cell away from `present`.
    fn scan(&mut self, form: usize, bin: usize, present: Option<Piece>, random: &mut Random) {
        let Some(range) = self.board.range(self.tables, form, bin).filter(|_| self.cost() > 0.0) else { return };
        let (tables, enough) = (self.tables, PROMISING * self.cost());
        let (Mover { weights, map, .. }, cell) = (&mut *self.scratch, tables.catalog.kind(form).cell);
        let here = present.filter(|piece| piece.bin == bin);
        let window =
            window(range, cell, here.filter(|_| random.random_bool(NEARBY_CHANCE)).map(|piece| piece.position), random);
        let (axes, stock) = (tables.views.axes(form), self.board.nest().bins[bin].stock);
        let mut stamps = Vec::with_capacity(self.board.nest().pieces.len().min(256) + 1);
        if !tables.catalog.problem.stocks[stock].rectangle
            && let Some(raster) = tables.wall_raster(form, stock)
        {
            stamps.push(Stamp { raster, position: Point::ZERO, weight: weights.of(WALL) });
        }
        self.board.neighbours(tables, (self.index, form, bin), window, |index, other| {
            let raster = tables.raster(form, other.form);
            stamps.push(Stamp { raster, position: axes.read(other.position), weight: weights.of(index) });
        });
        // The grid starts up to half a cell early, at random, so that no spot is always between cells.
        let mut seen = Bounds::of([axes.read(window.min), axes.read(window.max)]);
        seen.min -= Point::new(random.random(), random.random()) * (0.5 * cell);
        map.paint(seen, cell, &stamps, enough);
        if let Some(piece) = here.filter(|piece| piece.form == form) {
            map.strike_out(axes.read(piece.position), OWN_CELLS);
        }
        if let Some(position) = map.cheapest() {
            self.slide_from(Piece { form, bin, position: axes.to_sheet(position) });
        }
    }
}

/// As much of `range` as one map holds, about `centre` or anywhere.
fn window(range: Bounds, cell: f64, centre: Option<Point>, random: &mut Random) -> Bounds {
    let most_area = MAP_CELLS * cell * cell;
    let side = most_area.sqrt();
    let height = range.height().min(side.max(most_area / (range.width() + cell)));
    let size = Point::new(range.width().min(most_area / (height + cell)), height);
    let centre = centre.unwrap_or_else(|| {
        range.min + Point::new(range.width() * random.random::<f64>(), range.height() * random.random::<f64>())
    });
    let min = clamped(centre - size * 0.5, Bounds { min: range.min, max: range.max - size });
    Bounds { min, max: min + size }
}
