//! Clip paths. Most are the page and take nothing away, and then the curves stay exact.

use offcut_geometry::{Bounds, Path, Polygon, Ring, boolean, ring_contains};

use crate::Options;
use crate::contour::{Lines, Side, Tolerances};

/// The area that a clip path leaves visible, in millimetres.
pub(super) struct Clip {
    /// The outlines of each shape in the clip path. The area is their union.
    shapes: Vec<Vec<Path>>,
    lines: Vec<Lines>,
}

impl Clip {
    pub fn new(mut shapes: Vec<Vec<Path>>) -> Self {
        shapes.iter_mut().flatten().for_each(|path| path.closed = true);
        let lines = shapes.iter().map(|paths| Lines::new(paths.iter().flat_map(Path::segments))).collect();
        Self { shapes, lines }
    }

    /// Whether all of `paths` is visible.
    pub fn shows(&self, paths: &[Path], tolerances: &Tolerances) -> bool {
        let holds = |lines: &Lines| {
            let pieces = paths.iter().flat_map(Path::segments).flat_map(|segment| lines.pieces(segment, tolerances));
            tolerances.spend(1)
                && pieces.into_iter().all(|piece| lines.side(piece.point_at(0.5), tolerances) != Side::Outside)
        };
        self.lines.iter().any(holds)
    }

    /// The visible part of the area within the closed `paths`, or of the lines if any is open.
    pub fn cut(&self, paths: &[Path], options: &Options, tolerances: &Tolerances) -> Vec<Path> {
        if paths.iter().any(|path| !path.closed) {
            return paths.iter().flat_map(|path| self.cut_line(path, tolerances)).collect();
        }
        // Arcs are fitted to the result later, which takes the other half of the tolerance.
        let area = |paths: &[Path]| even_odd(paths, options.curve_tolerance / 2.0, tolerances);
        let window: Vec<Polygon> = self.shapes.iter().flat_map(|paths| area(paths)).collect();
        let visible = boolean::intersection(&area(paths), &window);
        visible.iter().flat_map(Polygon::rings).map(|ring| Path::from_points(ring.iter().copied(), true)).collect()
    }

    fn cut_line(&self, path: &Path, tolerances: &Tolerances) -> Vec<Path> {
        let mut pieces: Vec<_> = path.segments().collect();
        for lines in self.lines.iter().take_while(|_| tolerances.spend(path.vertices.len())) {
            pieces = pieces.into_iter().flat_map(|piece| lines.pieces(piece, tolerances)).collect();
        }
        pieces.retain(|piece| {
            self.lines.iter().any(|lines| lines.side(piece.point_at(0.5), tolerances) != Side::Outside)
        });
        pieces
            .chunk_by(|last, next| last.end == next.start)
            .map(|run| Path::from_segments(run.iter().copied(), false))
            .collect()
    }
}

/// The rings of `paths`, wound so that those inside an odd number of others take away. Each is given as a polygon.
fn even_odd(paths: &[Path], tolerance: f64, tolerances: &Tolerances) -> Vec<Polygon> {
    // Flattening a curve of kilometres finely would exhaust the memory.
    let affordable =
        |path: &&Path| tolerances.spend(10 * (path.vertices.len() as f64 * path.length() / tolerance).sqrt() as usize);
    let rings: Vec<Ring> = paths.iter().take_while(affordable).map(|path| path.flatten(tolerance)).collect();
    let bounds: Vec<Bounds> = rings.iter().map(|ring| Bounds::of(ring.iter().copied())).collect();
    let wound = |(index, ring): (usize, &Ring)| {
        let is_around =
            |&other: &usize| other != index && bounds[other].contains(ring[0]) && ring_contains(&rings[other], ring[0]);
        let mut polygon = Polygon::new(ring.clone(), Vec::new());
        if (0..rings.len()).filter(is_around).count() % 2 == 1 {
            polygon.outline.reverse();
        }
        polygon
    };
    rings.iter().enumerate().take_while(|_| tolerances.spend(rings.len())).map(wound).collect()
}
