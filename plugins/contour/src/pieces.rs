//! Which pieces a rapid passes over: their edges in a uniform grid.

use offcut_plugin::Cut;
use offcut_plugin::geometry::{Bounds, Point, Ring, edges, signed_area};

/// Outlines are inset by this fraction of the piece's width, so that a rapid may start on one or run along it.
const INSET: f64 = 1e-3;
/// The grid has about one cell for this many edges.
const EDGES_PER_CELL: f64 = 2.0;
/// The most cells along either side of the grid.
const MAX_CELLS: f64 = 1024.0;

#[derive(Clone, Copy)]
struct Edge {
    start: Point,
    end: Point,
    cut: u32,
}

/// The outlines of all the pieces that cuts set loose.
pub struct Pieces {
    /// The mean diagonal of a piece, weighted by area so that small holes count for little.
    pub typical_diagonal: f64,
    grid: Grid,
    cells: Vec<Vec<Edge>>,
}

impl Pieces {
    pub fn new(cuts: &[Cut]) -> Self {
        let (mut all, mut area, mut diagonals) = (Vec::new(), 0.0, 0.0);
        for (index, cut) in cuts.iter().enumerate() {
            let size = signed_area(&cut.frees).abs();
            if size > 0.0 {
                all.extend(edges(&inset(&cut.frees)).map(|(start, end)| Edge { start, end, cut: index as u32 }));
                area += size;
                diagonals += size * Bounds::of(cut.frees.iter().copied()).diagonal();
            }
        }
        let grid = Grid::new(&all);
        let mut cells = vec![Vec::new(); grid.columns * grid.rows];
        for edge in all {
            grid.walk(edge.start, edge.end, |cell| cells[cell].push(edge));
        }
        Self { typical_diagonal: if area > 0.0 { diagonals / area } else { 0.0 }, grid, cells }
    }

    /// Adds to `found`, once each, the cuts other than `except` whose outlines the line crosses.
    pub fn crossed(&self, from: Point, to: Point, except: Option<u32>, found: &mut Vec<u32>) {
        let (first, along) = (found.len(), to - from);
        self.grid.walk(from, to, |cell| {
            for edge in &self.cells[cell] {
                let side = edge.end - edge.start;
                if (along.cross(edge.start - from) > 0.0) != (along.cross(edge.end - from) > 0.0)
                    && (side.cross(from - edge.start) > 0.0) != (side.cross(to - edge.start) > 0.0)
                    && except != Some(edge.cut)
                    && !found[first..].contains(&edge.cut)
                {
                    found.push(edge.cut);
                }
            }
        });
    }
}

/// `ring` with each corner moved a little way inwards.
fn inset(ring: &[Point]) -> Ring {
    let perimeter: f64 = edges(ring).map(|(start, end)| start.distance(end)).sum();
    let depth = INSET * 2.0 * signed_area(ring) / perimeter;
    let corner = |index: usize| {
        let [before, here, after] = [ring.len() - 1, 0, 1].map(|step| ring[(index + step) % ring.len()]);
        here + ((here - before).unit() + (after - here).unit()).left() * depth
    };
    (0..ring.len()).map(corner).collect()
}

/// Square cells. Those on the border extend to infinity.
struct Grid {
    corner: Point,
    cells_per_length: f64,
    columns: usize,
    rows: usize,
}

impl Grid {
    fn new(edges: &[Edge]) -> Self {
        if edges.is_empty() {
            return Self { corner: Point::ZERO, cells_per_length: 1.0, columns: 1, rows: 1 };
        }
        let bounds = Bounds::of(edges.iter().map(|edge| edge.start));
        let side = (EDGES_PER_CELL * bounds.area() / edges.len() as f64).sqrt().max(bounds.diagonal() / MAX_CELLS);
        let [columns, rows] = [bounds.width(), bounds.height()].map(|length| (length / side) as usize + 1);
        Self { corner: bounds.min, cells_per_length: 1.0 / side, columns, rows }
    }

    /// Visits the cells under a line, a row at a time.
    fn walk(&self, from: Point, to: Point, mut visit: impl FnMut(usize)) {
        let [from, to] = [from, to].map(|point| (point - self.corner) * self.cells_per_length);
        let (low, high) = if from.y < to.y { (from, to) } else { (to, from) };
        let [first, last] = [low.y, high.y].map(|y| (y as usize).min(self.rows - 1));
        let slope = (high.x - low.x) / (high.y - low.y);
        let mut enters = low.x;
        for row in first..=last {
            let leaves = if row == last { high.x } else { low.x + ((row + 1) as f64 - low.y) * slope };
            let [left, right] = [enters.min(leaves), enters.max(leaves)].map(|x| (x as usize).min(self.columns - 1));
            (left..=right).for_each(|column| visit(row * self.columns + column));
            enters = leaves;
        }
    }
}
