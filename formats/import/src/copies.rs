//! Tells whether two parts are the same. A mirror image is another part.

use offcut_geometry::{Bounds, Orientation, Path, Point, Pose, edges};
use rustc_hash::FxHashMap;

use crate::contour::{Lines, Tolerances};
use crate::curve::turn;
use crate::{Options, Part, Turns};

/// Parts are filed by the root of their area and by their perimeter, in steps of this many millimetres.
const STEP: f64 = 0.25;
/// The most parts of one drawer, and the most angles, that are tried. A copy that is missed is still cut.
const MAX_TRIALS: usize = 64;
/// How finely an outline is flattened to find its centroid, in millimetres.
const CENTROID_TOLERANCE: f64 = 0.001;

/// The kinds of part seen so far.
pub(crate) struct Catalog {
    options: Options,
    kinds: Vec<Kind>,
    drawers: FxHashMap<(usize, [i64; 2]), Vec<usize>>,
}

struct Kind {
    part: Part,
    /// The lines of the contours, and those of the marks on each layer. They are indexed when first needed.
    layers: Option<Vec<Lines>>,
}

impl Catalog {
    pub fn new(options: &Options) -> Self {
        let options =
            Options { join_tolerance: options.join_tolerance.min(options.curve_tolerance), ..options.clone() };
        Self { options, kinds: Vec::new(), drawers: FxHashMap::default() }
    }

    /// The number of the kind that `part` is a copy of. If there is none, `part` becomes the next kind.
    pub fn find_or_add(&mut self, part: &Part, _details: &offcut_model::PartDetails) -> Option<usize> {
        let outline = &part.shape.outline;
        let [side, length] = [outline.signed_area().sqrt(), outline.length()].map(|size| (size / STEP).round() as i64);
        let holes = part.shape.holes.len();
        let keys = [0, -1, 1].into_iter().flat_map(|x| [0, -1, 1].map(|y| (holes, [side + x, length + y])));
        let mut similar =
            keys.filter_map(|key| self.drawers.get(&key)).flat_map(|kinds| kinds.iter().rev().take(MAX_TRIALS));
        let found = similar.find(|&&kind| self.kinds[kind].matches(part, &self.options)).copied();
        if found.is_none() {
            self.drawers.entry((holes, [side, length])).or_default().push(self.kinds.len());
            self.kinds.push(Kind { part: part.clone(), layers: None });
        }
        found
    }
}

impl Kind {
    fn matches(&mut self, part: &Part, options: &Options) -> bool {
        if layer_names(part) != layer_names(&self.part) {
            return false;
        }
        let (ours, theirs) = (layers(&self.part), layers(part));
        let tolerances = Tolerances::new(options, theirs.iter().flatten().map(|path| path.vertices.len()).sum());
        let index = |paths: &Vec<&Path>| Lines::new(paths.iter().flat_map(|path| path.segments()));
        let covers = |lines: &Lines, path: &Path| path.segments().all(|segment| lines.cover(segment, &tolerances));
        poses(part, &self.part, options.turns, tolerances.touch).into_iter().any(|pose| {
            let lines = self.layers.get_or_insert_with(|| ours.iter().map(index).collect());
            let lies_on_ours = lines
                .iter()
                .zip(&theirs)
                .all(|(lines, paths)| paths.iter().all(|path| covers(lines, &path.transformed(pose))));
            // The other way round finds what only this kind has.
            lies_on_ours
                && ours.iter().zip(&theirs).all(|(ours, theirs)| {
                    let placed: Vec<Path> = theirs.iter().map(|path| path.transformed(pose)).collect();
                    let lines = index(&placed.iter().collect());
                    ours.iter().all(|path| covers(&lines, path))
                })
        })
    }
}

fn layer_names(part: &Part) -> Vec<&str> {
    let mut names: Vec<&str> = part.marks.iter().map(|mark| mark.layer.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// The contours, then the marks of each layer.
fn layers(part: &Part) -> Vec<Vec<&Path>> {
    let marks = |name: &str| part.marks.iter().filter(|mark| mark.layer == name).map(|mark| &mark.path).collect();
    std::iter::once(part.shape.contours().collect()).chain(layer_names(part).into_iter().map(marks)).collect()
}

/// The placements that might lay `part` on `target`.
fn poses(part: &Part, target: &Part, turns: Turns, tolerance: f64) -> Vec<Pose> {
    let quarters: &[f64] = match turns {
        Turns::None => &[0.0],
        Turns::Half => &[0.0, 180.0],
        Turns::Quarter | Turns::Any => &[0.0, 180.0, 90.0, 270.0],
    };
    let goal = target.shape.bounds();
    let by_bounds = quarters.iter().map(|&angle| Orientation::rotated(angle)).filter_map(|orientation| {
        let bounds = Bounds::of(part.shape.bounds().corners().map(Pose::from(orientation).mapping()));
        let shift = goal.centre() - bounds.centre();
        ((bounds.min + shift).distance(goal.min) <= 2.0 * tolerance).then(|| orientation.at(shift))
    });
    let mut poses: Vec<Pose> = by_bounds.collect();
    if turns == Turns::Any {
        let (centre, goal) = (centroid(&part.shape.outline), centroid(&target.shape.outline));
        let furthest =
            landmarks(target).map(|point| point - goal).max_by(|one, other| one.length().total_cmp(&other.length()));
        let furthest = furthest.unwrap_or_default();
        let spokes = landmarks(part).map(|point| point - centre);
        for spoke in spokes.filter(|spoke| (spoke.length() - furthest.length()).abs() <= tolerance).take(MAX_TRIALS) {
            let orientation = Orientation::rotated(turn(spoke, furthest).to_degrees());
            poses.push(orientation.at(goal - centre.turned(orientation.turn())));
        }
    }
    poses
}

/// The corners of a part and its marks, with the centres of circles in place of their arbitrary vertices.
fn landmarks(part: &Part) -> impl Iterator<Item = Point> + '_ {
    part.shape.contours().chain(part.marks.iter().map(|mark| &mark.path)).flat_map(|path| match path.vertices[..] {
        [one, other] if path.closed => vec![one.point.lerp(other.point, 0.5)],
        _ => path.vertices.iter().map(|vertex| vertex.point).collect(),
    })
}

fn centroid(outline: &Path) -> Point {
    let ring = outline.flatten(CENTROID_TOLERANCE);
    let add = |(moment, area): (Point, f64), (start, end): (Point, Point)| {
        (moment + (start + end) * start.cross(end), area + start.cross(end))
    };
    let (moment, twice_area) = edges(&ring).fold((Point::ZERO, 0.0), add);
    moment / (3.0 * twice_area)
}
