//! The conflict graph: a vertex for each allowed point of each oriented part, and an edge where two would overlap.

use offcut_plugin::geometry::Point;

use super::bits::{Bits, Vertex};
use crate::grid::{Dot, Space};
use crate::run::Meter;

/// The most vertices that a graph may have. Its matrix then takes 32 MB.
pub const MAX_VERTICES: usize = 1 << 14;

/// A layout is a set of vertices with no edge among them, and the right number of each part.
pub struct Graph {
    /// By part, oriented part, column and row.
    pub dots: Vec<Dot>,
    /// The vertices that conflict with each; never the vertex itself.
    neighbours: Vec<Bits>,
    /// The parts of which copies are wanted.
    pub groups: Vec<Group>,
    /// The index in `groups` of each vertex.
    pub group_of: Vec<usize>,
    /// The middle of each vertex's bounding box.
    pub centres: Vec<Point>,
}

/// The vertices of one part.
pub struct Group {
    pub part: usize,
    pub vertices: Vec<Vertex>,
    pub copies: usize,
    pub area: f64,
}

impl Graph {
    /// The vertices for `counts` copies of each part, unless there are too many.
    pub fn vertices(space: &Space, counts: &[u32]) -> Option<Vec<Dot>> {
        let wanted = (0..counts.len()).filter(|&part| counts[part] > 0);
        let dots: Vec<Dot> = wanted.flat_map(|part| space.dots(part)).take(MAX_VERTICES + 1).collect();
        (dots.len() <= MAX_VERTICES).then_some(dots)
    }

    /// The graph on [`Self::vertices`]. `None` if stopped.
    pub fn new(space: &Space, counts: &[u32], dots: Vec<Dot>, meter: &mut Meter) -> Option<Self> {
        let grid = space.grid;
        let columns: Vec<&[Dot]> = dots.chunk_by(|a, b| (a.oriented, a.column) == (b.oriented, b.column)).collect();
        let mut neighbours = Vec::with_capacity(dots.len());
        for &dot in &dots {
            let (mut bits, mut first, mut work) = (Bits::of(dots.len(), []), 0, 2 * columns.len());
            for column in &columns {
                let table = grid.conflicts(dot.oriented, column[0].oriented);
                if table.window.columns.contains(&(column[0].column - dot.column)) {
                    for (vertex, &other) in (first..).zip(*column) {
                        if other != dot && table.at(other.column - dot.column, other.row - dot.row) > 0 {
                            bits.insert(vertex);
                        }
                    }
                    work += 2 * column.len();
                }
                first += column.len() as Vertex;
            }
            meter.spend(work)?;
            neighbours.push(bits);
        }

        let (mut groups, mut group_of) = (Vec::new(), Vec::new());
        for (part, &copies) in counts.iter().enumerate().filter(|&(_, &copies)| copies > 0) {
            let (start, end) = (group_of.len(), dots.partition_point(|&dot| grid.part_of(dot) <= part));
            group_of.resize(end, groups.len());
            let vertices = (start as Vertex..end as Vertex).collect();
            groups.push(Group { part, vertices, copies: copies as usize, area: grid.problem.parts[part].area });
        }
        let centres =
            dots.iter().map(|&dot| grid.position(dot) + grid.oriented_parts[dot.oriented].size * 0.5).collect();
        Some(Self { dots, neighbours, groups, group_of, centres })
    }

    pub fn len(&self) -> usize {
        self.dots.len()
    }

    #[inline]
    pub fn neighbours(&self, vertex: Vertex) -> &Bits {
        &self.neighbours[usize::from(vertex)]
    }

    /// Each conflicting pair, once.
    pub fn edges(&self) -> impl Iterator<Item = [Vertex; 2]> {
        let all = (0..).zip(&self.neighbours);
        all.flat_map(|(first, others)| {
            others.iter().filter(move |&other| other > first).map(move |other| [first, other])
        })
    }

    /// Those of `among` that conflict with every one of `vertices`.
    pub fn common_neighbours(&self, vertices: &[Vertex], among: &Bits) -> Bits {
        let mut common = among.clone();
        vertices.iter().for_each(|&vertex| common.intersect(self.neighbours(vertex)));
        common
    }

    /// Takes `vertices` in order, as long as they fit and are wanted. Returns them if they make a whole layout.
    pub fn layout_from(&self, vertices: impl IntoIterator<Item = Vertex>) -> Option<Vec<Dot>> {
        let mut free = Bits::of(self.len(), 0..self.len() as Vertex);
        let mut missing: Vec<usize> = self.groups.iter().map(|group| group.copies).collect();
        let mut layout = Vec::new();
        for vertex in vertices {
            let missing = &mut missing[self.group_of[usize::from(vertex)]];
            if *missing > 0 && free.contains(vertex) {
                *missing -= 1;
                free.subtract(self.neighbours(vertex));
                layout.push(self.dots[usize::from(vertex)]);
            }
        }
        missing.iter().all(|&copies| copies == 0).then_some(layout)
    }
}
