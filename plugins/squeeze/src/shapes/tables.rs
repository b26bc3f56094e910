//! No-fit polygons and rasters for pairs of forms, built on first use and shared by all threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use offcut_plugin::geometry::minkowski::{inner_fit_area, no_fit_area};
use offcut_plugin::geometry::{Bounds, Orientation, Polygon, Ring};
use rustc_hash::FxHashMap;

use super::rim::Rim;
use super::view::{Axes, Relative, Views};
use super::{Catalog, Pair, Raster};
use crate::lock;
use crate::nest::Bin;

/// Past this the tables are dropped and built afresh.
const MOST_BYTES: usize = 500 << 20;

/// Two parts and the orientation of the second as the first sees it: all that shapes a no-fit polygon.
type RimKey = ([usize; 2], Relative);

type Slots<T> = Box<[OnceLock<T>]>;

fn slots<T>(count: usize) -> Slots<T> {
    (0..count).map(|_| OnceLock::new()).collect()
}

/// The moves of the box `moving` that make it meet the box `fixed`.
fn offsets_that_meet(fixed: Bounds, moving: Bounds) -> Bounds {
    Bounds { min: fixed.min - moving.max, max: fixed.max - moving.min }
}

/// The pairs built so far.
pub struct Tables<'a> {
    /// The forms that the tables are for.
    pub catalog: &'a Catalog<'a>,
    /// How each form sees the sheet.
    pub views: Views,
    /// By moving form, then by fixed form.
    pairs: Slots<Slots<Box<Pair>>>,
    /// By the look of the moving form in its own view, then by that of the fixed form.
    rasters: Slots<Slots<Raster>>,
    /// By stock, then by form.
    walls: Slots<Slots<Option<Box<Wall>>>>,
    rims: Mutex<FxHashMap<RimKey, Arc<OnceLock<Rim>>>>,
    bytes: AtomicUsize,
}

/// One form against the edge and flaws of an irregular stock.
struct Wall {
    pair: Pair,
    /// The positions that its raster covers.
    reach: Bounds,
    raster: OnceLock<Raster>,
}

impl<'a> Tables<'a> {
    fn new(catalog: &'a Catalog<'a>) -> Self {
        let views = Views::new(catalog);
        let (pairs, rasters, walls) =
            (slots(catalog.forms.len()), slots(views.looks()), slots(catalog.problem.stocks.len()));
        Self { catalog, views, pairs, rasters, walls, rims: Mutex::default(), bytes: AtomicUsize::new(0) }
    }

    /// The table of form `moving` against form `fixed`.
    #[inline]
    pub fn pair(&self, moving: usize, fixed: usize) -> &Pair {
        let row = self.pairs[moving].get_or_init(|| self.new_row(self.catalog.forms.len()));
        row[fixed].get_or_init(|| self.new_pair(moving, fixed))
    }

    /// The table of `form` against the edge and flaws of an irregular stock; `None` if it fits nowhere on it.
    pub fn wall(&self, form: usize, stock: usize) -> Option<&Pair> {
        self.whole_wall(form, stock).map(|wall| &wall.pair)
    }

    /// The positions that keep `form` within the box of `bin`; `None` if it cannot lie there at all.
    #[inline]
    pub fn range(&self, form: usize, bin: Bin) -> Option<Bounds> {
        let range = self.catalog.range(form, bin.stock, bin.limit)?;
        (self.catalog.problem.stocks[bin.stock].rectangle || self.wall(form, bin.stock).is_some()).then_some(range)
    }

    /// The coarse picture of form `moving` against form `fixed`, in the view of `moving`.
    #[inline]
    pub fn raster(&self, moving: usize, fixed: usize) -> &Raster {
        let row = self.rasters[self.views.look(moving, moving)].get_or_init(|| self.new_row(self.views.looks()));
        row[self.views.look(fixed, moving)].get_or_init(|| {
            let offsets = offsets_that_meet(self.catalog.forms[fixed].extent, self.catalog.forms[moving].extent);
            self.new_raster(moving, self.pair(moving, fixed), offsets)
        })
    }

    /// The coarse picture of [`Self::wall`], in the view of `form`.
    pub fn wall_raster(&self, form: usize, stock: usize) -> Option<&Raster> {
        let wall = self.whole_wall(form, stock)?;
        Some(wall.raster.get_or_init(|| self.new_raster(form, &wall.pair, wall.reach)))
    }

    /// Whether they have outgrown their share of memory.
    pub fn is_full(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) > MOST_BYTES
    }

    /// Whether to give up a loop that cannot renew the tables: the time is up, or they are far too large.
    pub fn must_stop(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) > MOST_BYTES + MOST_BYTES / 4 || self.catalog.clock.should_stop()
    }

    fn count(&self, bytes: usize) {
        self.bytes.fetch_add(bytes, Ordering::Relaxed);
    }

    fn whole_wall(&self, form: usize, stock: usize) -> Option<&Wall> {
        let row = self.walls[stock].get_or_init(|| self.new_row(self.catalog.forms.len()));
        row[form].get_or_init(|| self.new_wall(form, stock)).as_deref()
    }

    fn new_row<T>(&self, count: usize) -> Slots<T> {
        self.count(count * size_of::<OnceLock<T>>());
        slots(count)
    }

    #[cold]
    fn new_raster(&self, moving: usize, pair: &Pair, offsets: Bounds) -> Raster {
        let raster = Raster::new(pair, offsets, self.views.axes(moving), self.catalog.kind(moving).cell);
        self.count(raster.cells.len());
        raster
    }

    #[cold]
    fn new_pair(&self, moving: usize, fixed: usize) -> Box<Pair> {
        let (moving, fixed) = (&self.catalog.forms[moving], &self.catalog.forms[fixed]);
        // One rim serves both orders, and every common turn or mirroring of the two.
        let (first, second, axes) = if fixed.part <= moving.part {
            (fixed, moving, Axes::of(fixed.orientation))
        } else {
            (moving, fixed, Axes::of(moving.orientation).reversed())
        };
        let key = ([first.part, second.part], Relative::new(second.orientation, first.orientation));
        let slot = Arc::clone(lock(&self.rims).entry(key).or_default());
        let sizes = key.0.map(|part| self.catalog.kinds[part].size);
        self.count(size_of::<Pair>());
        Box::new(Pair::new(slot.get_or_init(|| self.new_rim(key)).clone(), axes, sizes, self.catalog.typical_size))
    }

    fn new_rim(&self, (parts, relative): RimKey) -> Rim {
        let [first, second] = parts.map(|part| &self.catalog.kinds[part].body);
        let second = second.transformed(relative.orientation().into());
        // Once the time is up, a box ends the work in hand just as safely, and far sooner.
        let no_fit = if self.catalog.clock.should_stop() {
            vec![offsets_that_meet(first.bounds(), second.bounds()).into()]
        } else {
            no_fit_area(first, &second)
        };
        let rim = Rim::new(no_fit.iter().flat_map(Polygon::rings).map(Vec::as_slice));
        self.count(rim.bytes());
        rim
    }

    #[cold]
    fn new_wall(&self, form: usize, stock: usize) -> Option<Box<Wall>> {
        let range = self.catalog.range(form, stock, f64::INFINITY)?;
        let form = &self.catalog.forms[form];
        let kind = &self.catalog.kinds[form.part];
        let moving = kind.bare.transformed(form.orientation.into());
        let allowed = self.catalog.stock_outlines[stock].iter().flat_map(|piece| inner_fit_area(piece, &moving));
        let mut forbidden: Vec<Ring> = allowed.flat_map(|area| area.holes.into_iter().chain([area.outline])).collect();
        if forbidden.is_empty() {
            return None;
        }
        forbidden.iter_mut().for_each(|ring| ring.reverse());
        let rim = Rim::new(forbidden.iter().map(Vec::as_slice));
        self.count(rim.bytes());
        let pair = Pair::new(rim, Axes::of(Orientation::rotated(0.0)), [kind.size; 2], self.catalog.typical_size);
        Some(Box::new(Wall { pair, reach: range.grown(2.0 * kind.cell), raster: OnceLock::new() }))
    }
}

/// Hands out the tables, and replaces them when they are full.
pub struct TableCache<'a>(Mutex<Arc<Tables<'a>>>);

impl<'a> TableCache<'a> {
    /// Empty tables for `catalog`.
    pub fn new(catalog: &'a Catalog<'a>) -> Self {
        Self(Mutex::new(Arc::new(Tables::new(catalog))))
    }

    /// The tables to use now.
    pub fn current(&self) -> Arc<Tables<'a>> {
        let mut tables = lock(&self.0);
        if tables.is_full() {
            *tables = Arc::new(Tables::new(tables.catalog));
        }
        Arc::clone(&tables)
    }
}
